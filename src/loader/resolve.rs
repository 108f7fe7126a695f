//! Resolves symbolic links. Unlike `realpath`, this works beneath a parent of the current
//! directory that may not be searched, which is where a server is once it drops its privileges.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

pub(super) struct Resolver {
    /// `None` if the current directory has been removed.
    here: Option<PathBuf>,
}

impl Resolver {
    pub fn new() -> Self {
        Self { here: std::env::current_dir().ok() }
    }

    /// The absolute path without links, `.` or `..`, if it leads anywhere.
    pub fn real(&self, path: &Path) -> Option<PathBuf> {
        const MOST_LINKS: usize = 40;
        let start = if path.is_absolute() { PathBuf::new() } else { self.here.clone()? };
        self.follow(start, path, &mut { MOST_LINKS })
    }

    fn follow(&self, mut real: PathBuf, path: &Path, links_left: &mut usize) -> Option<PathBuf> {
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => _ = real.pop(),
                step => {
                    real.push(step);
                    if let Some(target) = self.target_of(&real).ok()? {
                        *links_left = links_left.checked_sub(1)?;
                        real.pop();
                        real = self.follow(real, &target, links_left)?;
                    }
                }
            }
        }
        Some(real)
    }

    /// What `path` points to, if it is a link.
    fn target_of(&self, path: &Path) -> io::Result<Option<PathBuf>> {
        if self.here.as_ref().is_some_and(|here| here.starts_with(path)) {
            return Ok(None);
        }
        match self.reach(path, Path::read_link) {
            Err(why) if why.kind() == ErrorKind::InvalidInput => Ok(None),
            target => target.map(Some),
        }
    }

    /// Calls `access` with a real path, and if that is denied, with the way there from here.
    pub fn reach<T>(&self, real: &Path, access: impl Fn(&Path) -> io::Result<T>) -> io::Result<T> {
        match (access(real), &self.here) {
            (Err(why), Some(here)) if why.kind() == ErrorKind::PermissionDenied => {
                let shared = here.iter().zip(real).take_while(|(a, b)| a == b).count();
                let up = here.iter().skip(shared).map(|_| "..".as_ref());
                access(
                    &Path::new(".")
                        .iter()
                        .chain(up)
                        .chain(real.iter().skip(shared))
                        .collect::<PathBuf>(),
                )
            }
            (result, _) => result,
        }
    }
}

/// The path without `.`, and with each `..` taken against the name before it.
pub(super) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => _ = tidied.pop(),
            other => tidied.push(other),
        }
    }
    tidied
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn agrees_with_the_system() {
        let top = tempfile::tempdir().unwrap();
        let at = |name: &str| top.path().join(name);
        std::fs::create_dir_all(at("a/b")).unwrap();
        std::fs::write(at("a/file"), "").unwrap();
        for (link, target) in
            [("deep", "a/b"), ("a/b/up", "../file"), ("loop", "loop"), ("dead", "x")]
        {
            symlink(target, at(link)).unwrap();
        }
        symlink(at("deep"), at("absolute")).unwrap();
        let names =
            ["deep/../file", "deep/up", "absolute/./up", "loop", "dead", "a//b/", "no/../a"];
        for path in
            names.map(at).into_iter().chain([".", "src/../Cargo.toml", "/.."].map(Into::into))
        {
            assert_eq!(Resolver::new().real(&path), path.canonicalize().ok(), "{path:?}");
        }
    }
}
