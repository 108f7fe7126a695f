//! The search path: a name as given, then with the directory in front.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result, quoted};

pub fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

pub fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

/// The current directory, or nothing if it has been removed.
pub fn current_directory() -> Vec<u8> {
    std::env::current_dir().unwrap_or_default().into_os_string().into_vec()
}

/// The paths to try, in order. `dir` is `None` for the current directory.
pub fn candidates<'a>(name: &'a [u8], dir: Option<&'a [u8]>) -> impl Iterator<Item = PathBuf> + 'a {
    // 0.33 adds no slash, and scripts use the directory as a prefix.
    let prefixed = std::iter::once_with(move || match dir {
        Some(dir) => [dir, name].concat(),
        None => [&current_directory(), name].concat(),
    });
    let as_given = std::iter::once(name.to_vec());
    let paths = as_given.chain(prefixed.filter(move |path| path != name));
    paths.map(|path| std::ffi::OsString::from_vec(path).into())
}

pub fn locate(name: &[u8], dir: Option<&[u8]>) -> Result<(PathBuf, Metadata)> {
    candidates(name, dir)
        .find_map(|path| path.metadata().ok().map(|metadata| (path, metadata)))
        .ok_or_else(|| not_found(name, dir))
}

pub(super) fn not_found(name: &[u8], dir: Option<&[u8]>) -> Error {
    let tried: Vec<_> = candidates(name, dir).collect();
    let paths: Vec<_> = tried.iter().map(|path| quoted(bytes(path))).collect();
    let message = format!("{} is not found (tried {})", quoted(name), paths.join(", "));
    let mut error = Error::new(ErrorKind::NotFound, message);
    error.tried = tried;
    error
}

/// Adds the nearest file name to the error of a missing file. That lists folders, so it waits
/// until somebody reads the error: scripts also probe for files that need not exist.
pub fn with_suggestion(mut error: Error) -> Error {
    const MOST_ENTRIES: usize = 10_000;
    let tried = std::mem::take(&mut error.tried);
    let Some(name) = tried.first().and_then(|path| path.file_name()) else { return error };
    let folders =
        tried.iter().filter_map(|path| Path::new(".").join(path.parent()?).read_dir().ok());
    let entries = folders.flatten().flatten().take(MOST_ENTRIES);
    error.suggesting(name.as_bytes(), entries.map(|entry| entry.file_name().into_vec()))
}
