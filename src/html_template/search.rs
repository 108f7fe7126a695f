//! Where a template file is looked for.

/// `HTML_TEMPLATE_ROOT` and the `path` option.
#[derive(Debug, Default)]
pub struct SearchPath {
    pub root: Option<Vec<u8>>,
    pub folders: Vec<Vec<u8>>,
}

impl SearchPath {
    /// The paths to try, in order. `beside` is the including file.
    pub(super) fn candidates<'a>(
        &'a self,
        name: &'a [u8],
        beside: Option<&'a [u8]>,
    ) -> impl Iterator<Item = Vec<u8>> + 'a {
        let alone = [None, None];
        let beside = beside.map(|file| [memchr::memrchr(b'/', file).map(|at| &file[..at]), None]);
        let folders = self.folders.iter().map(|folder| Some(&folder[..]));
        let root = self.root.as_deref();
        let prefixes = (name.starts_with(b"/").then_some(alone).into_iter())
            .chain(beside)
            .chain(root.map(|_| [root, None]))
            .chain(folders.clone().map(|folder| [folder, None]))
            .chain([alone])
            .chain(folders.filter(move |_| root.is_some()).map(move |folder| [root, folder]));
        prefixes.map(move |prefix| tidy(prefix.into_iter().flatten().chain([name])))
    }

    /// The search path as part of a cache's key.
    pub(super) fn fingerprint(&self) -> Vec<u8> {
        let all = self.root.iter().chain(&self.folders);
        all.flat_map(|folder| folder.iter().copied().chain([0])).collect()
    }
}

/// Joins the parts as File::Spec does: without empty steps, `.`, or `..` at the root.
fn tidy<'a>(parts: impl Iterator<Item = &'a [u8]> + Clone) -> Vec<u8> {
    let mut path = Vec::with_capacity(parts.clone().map(|part| part.len() + 1).sum());
    for (index, step) in parts.flat_map(|part| part.split(|&byte| byte == b'/')).enumerate() {
        match step {
            b"" if index == 0 => path.push(b'/'),
            b"" | b"." => {}
            b".." if path == b"/" => {}
            _ => {
                path.extend(path.last().is_some_and(|&last| last != b'/').then_some(b'/'));
                path.extend_from_slice(step);
            }
        }
    }
    if path.is_empty() { b".".to_vec() } else { path }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_html_template() {
        let search = SearchPath { root: Some(b"/r/".into()), folders: vec![b"./p".into(), vec![]] };
        let paths: Vec<_> = search.candidates(b"./a", Some(b"d/page")).collect();
        assert_eq!(paths.join(&b' '), b"d/a /r/a p/a /a a /r/p/a /r/a");
    }
}
