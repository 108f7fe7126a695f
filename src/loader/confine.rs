//! Which files may be read: under the option `confine`, and when data asks for one.
//!
//! Both checks return the path with its symbolic links resolved, and that is the one to open.

use std::path::{Path, PathBuf};

use super::search::{self, bytes, path};
use crate::error::{Cause, Error, ErrorKind, Result, quoted};

const TEMPLATE_EXTENSIONS: [&str; 5] = ["tmpl", "tpl", "html", "htm", "shtml"];

/// The real folder that a prefix given to `set_dir` points into.
fn folder_of(prefix: &[u8]) -> Option<PathBuf> {
    let folder = memchr::memrchr(b'/', prefix).map_or(&b"."[..], |slash| &prefix[..=slash]);
    path(folder).canonicalize().ok()
}

/// The first file on the search path that lies beneath the directory given to `set_dir`, or
/// beneath the current one if none was.
pub fn locate_confined(name: &[u8], given_dir: Option<&[u8]>) -> Result<PathBuf> {
    // Scripts also give a directory without its final slash, and start each name with one.
    let prefix = given_dir.unwrap_or_default();
    let root =
        path(prefix).canonicalize().ok().filter(|real| real.is_dir()).or_else(|| folder_of(prefix));
    let mut existing =
        search::candidates(name, given_dir).filter_map(|path| path.canonicalize().ok()).peekable();
    if existing.peek().is_none() {
        let mut error = search::not_found(name, given_dir);
        // A suggestion would give away the names of files outside.
        let is_inside =
            |folder: PathBuf| root.as_ref().is_some_and(|root| folder.starts_with(root));
        error.tried.retain(|tried| folder_of(bytes(tried)).is_some_and(is_inside));
        return Err(error);
    }
    existing.find(|real| root.as_ref().is_some_and(|root| real.starts_with(root))).ok_or_else(
        || {
            let message = format!("{} lies outside the template directory (confine)", quoted(name));
            Error::new(ErrorKind::Io, message).caused_by(Cause::Refusal)
        },
    )
}

/// What tells a site's templates from its other files.
pub struct Site<'a> {
    /// The file of the top-level template.
    pub top_level: Option<&'a Path>,
    /// The directory given to `set_dir`.
    pub given_dir: Option<&'a [u8]>,
}

impl Site<'_> {
    /// The real path of `file`, if that looks like one of the site's templates.
    pub fn admit(&self, file: &Path, name: &[u8]) -> Result<PathBuf> {
        let real = file.canonicalize().ok();
        real.filter(|real| self.has_template_extension(real) && self.holds(real)).ok_or_else(|| {
            let message = format!(
                "data may not include {}, which is not one of the site's templates; \
                 the option values => 'trusted' lifts this rule",
                quoted(name)
            );
            Error::new(ErrorKind::Io, message).caused_by(Cause::Refusal)
        })
    }

    fn has_template_extension(&self, real: &Path) -> bool {
        real.extension().is_some_and(|extension| {
            TEMPLATE_EXTENSIONS.iter().any(|known| extension == *known)
                || self.top_level.and_then(Path::extension) == Some(extension)
        })
    }

    fn holds(&self, real: &Path) -> bool {
        let prefixes = [Some(&b""[..]), self.top_level.map(bytes), self.given_dir];
        let mut folders = prefixes.into_iter().flatten().filter_map(folder_of);
        folders.any(|folder| folder.parent().is_some() && real.starts_with(folder))
    }
}
