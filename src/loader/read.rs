//! Reads a file whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::resolve::Resolver;
use super::search::{Found, bytes};
use super::stamp::Stamp;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::span::Span;

/// The file's bytes, if there are at most `limit`, and the stamp that goes with them.
pub(super) fn read(found: &Found, limit: usize) -> Result<(Vec<u8>, Stamp)> {
    // 0.33 reads as many bytes as `stat` reports, which is none for a device or a pipe.
    if !found.metadata.is_file() {
        return Ok((Vec::new(), Stamp::of(&found.metadata)));
    }
    let file = match &found.admission {
        Some(admission) => Resolver::new().reach(&admission.real, |it| open(it, OFlags::NOFOLLOW)),
        None => open(&found.path, OFlags::empty()),
    };
    let unreadable = |why| unreadable(&found.path, &why);
    let file = file.map_err(unreadable)?;
    // The size must be that of the open file: a deploy may have renamed another over the one found.
    let metadata = file.metadata().map_err(unreadable)?;
    check_size(metadata.len(), limit, &found.path)?;
    let mut contents = Vec::with_capacity(metadata.len() as usize);
    file.take(metadata.len()).read_to_end(&mut contents).map_err(unreadable)?;
    Ok((contents, Stamp::of(&metadata)))
}

/// Whether the file at `path` starts with these bytes.
pub(super) fn starts_with(path: &Path, known: &[u8]) -> bool {
    let mut contents = vec![0; known.len()];
    known.is_empty()
        || open(path, OFlags::empty()).and_then(|mut file| file.read_exact(&mut contents)).is_ok()
            && contents == known
}

/// Does not block, even if a pipe has taken the file's place.
fn open(path: &Path, flags: OFlags) -> io::Result<File> {
    let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK | OFlags::NOCTTY;
    Ok(rustix::io::retry_on_intr(|| rustix::fs::open(path, flags, Mode::empty()))?.into())
}

pub(super) fn check_size(size: u64, limit: usize, path: &Path) -> Result<()> {
    let limit = limit.min(Span::REACH);
    if size <= limit as u64 {
        return Ok(());
    }
    let mut error = Error::limit("max_template", limit);
    error.message = format!("{} by {}", error.message, quoted(bytes(path))).into();
    error.os_error = Some(Errno::FBIG.raw_os_error());
    Err(error)
}

pub(super) fn is_a_directory(path: &Path) -> Error {
    let mut error = unreadable(path, &io::Error::other("it is a directory"));
    error.os_error = Some(Errno::ISDIR.raw_os_error());
    error
}

fn unreadable(path: &Path, why: &io::Error) -> Error {
    let mut error =
        Error::new(ErrorKind::Io, format!("{} cannot be read: {why}", quoted(bytes(path))));
    error.os_error = why.raw_os_error();
    error
}

/// The system's words for a failure, without its number.
pub(super) fn reason(why: &io::Error) -> String {
    let mut text = why.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}
