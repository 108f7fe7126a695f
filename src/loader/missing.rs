//! The error for a file that is not found, and the name that may have been meant.

use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use rustix::io::Errno;

use super::confine;
use super::search::{bytes, folder_of};
use crate::error::{Error, ErrorKind, Missing, push_quoted};

pub(super) struct Attempt {
    pub path: PathBuf,
    pub why: io::Error,
    /// Whether a failure at this path says nothing about the file that was meant.
    pub is_by_the_way: bool,
}

impl Attempt {
    /// The system's errno, if it says more than that nothing is there.
    fn hindrance(&self) -> Option<i32> {
        let is_plain =
            matches!(self.why.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory);
        self.why.raw_os_error().filter(|_| !is_plain && !self.is_by_the_way)
    }
}

pub(super) fn not_found(name: &[u8], attempts: Vec<Attempt>, fence: Option<Vec<PathBuf>>) -> Error {
    let mut message = String::with_capacity(128);
    push_quoted(&mut message, name);
    message.push_str(" is not found (tried ");
    for (index, attempt) in attempts.iter().enumerate() {
        message.push_str(if index > 0 { ", " } else { "" });
        push_quoted(&mut message, bytes(&attempt.path));
        if attempt.hindrance().is_some() {
            message.push_str(": ");
            message.push_str(&super::read::reason(&attempt.why));
        }
    }
    message.push(')');
    let mut error = Error::new(ErrorKind::NotFound, message);
    let last = || attempts.iter().rfind(|it| !it.is_by_the_way)?.why.raw_os_error();
    let cause = attempts.iter().rev().find_map(Attempt::hindrance).or_else(last);
    error.os_error = cause.or(Some(Errno::NOENT.raw_os_error()));
    let tried = attempts.into_iter().map(|attempt| attempt.path).collect();
    error.missing = Some(Missing { name: name.to_vec(), tried, fence });
    error
}

/// Adds the nearest file name to the error of a missing file. That lists folders, so it waits
/// until somebody reads the error: scripts also probe for files that need not exist.
pub fn with_suggestion(mut error: Error) -> Error {
    const MOST_ENTRIES: usize = 10_000;
    let Some(Missing { name, tried, fence }) = error.missing.take() else { return error };
    let wanted = last_part(&name);
    let mut known = Vec::new();
    for path in &tried {
        let folder = folder_of(bytes(path));
        // A suggestion would give away the names of files outside.
        if fence.as_ref().is_some_and(|fence| confine::admit(folder, fence).is_none()) {
            continue;
        }
        // A prefix need not end in a slash, and then only the names that start as it ends are found.
        let start = last_part(bytes(path)).strip_suffix(wanted).unwrap_or_default();
        let entries = folder.read_dir().into_iter().flatten().flatten().take(MOST_ENTRIES);
        let names = entries.map(|entry| entry.file_name().into_vec());
        known.extend(names.filter_map(|name| name.strip_prefix(start).map(<[u8]>::to_vec)));
    }
    error.suggesting(wanted, known)
}

fn last_part(path: &[u8]) -> &[u8] {
    &path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..]
}
