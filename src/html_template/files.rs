//! Reads template files through the loader's cache, as Perl's `open` would read them.

use std::io::Read;
use std::path::Path;
use std::rc::Rc;

use rustix::io::Errno;

use crate::dialect::Text;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::loader::{Decoding, FileCache, FileRequest, Search, search};

/// What `open_mode` asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reading {
    #[default]
    Bytes,
    Utf8,
    /// Layers that only Perl has.
    ByHost,
}

impl Reading {
    pub fn of_mode(mode: &[u8]) -> Self {
        let is_among =
            |modes: &[&str]| modes.iter().any(|it| mode.eq_ignore_ascii_case(it.as_bytes()));
        match mode {
            b"" | b"<" | b"<:raw" => Self::Bytes,
            _ if is_among(&["<:encoding(utf8)", "<:encoding(utf-8)", "<:utf8"]) => Self::Utf8,
            _ => Self::ByHost,
        }
    }
}

pub(super) enum Contents {
    Absent,
    Text(Rc<Text>),
    /// Only Perl knows what this file reads as, or how it fails: a pipe, say, or bad UTF-8.
    ForHost,
}

pub(super) fn read(
    cache: &mut FileCache<Text>,
    path: &[u8],
    reading: Reading,
    limit: usize,
) -> Result<Contents> {
    let for_host =
        || if search::path(path).exists() { Contents::ForHost } else { Contents::Absent };
    if reading == Reading::ByHost {
        return Ok(for_host());
    }
    let utf8 = reading == Reading::Utf8;
    let request = FileRequest {
        name: path,
        search: Search::after(Some(b"")),
        decoding: Decoding { keep_mark: true, ..Decoding::default() },
        limit,
        variant: [&[utf8.into()], b"", b""],
    };
    let loaded = cache.load(&request, |bytes, path| {
        // A pipe or a device has read as empty.
        if bytes.is_empty() || is_utf16(path) || (utf8 && std::str::from_utf8(&bytes).is_err()) {
            return Err(Error::new(ErrorKind::Io, "left to the host"));
        }
        Ok(Text { bytes, utf8 })
    });
    match loaded {
        Ok(text) => Ok(Contents::Text(text)),
        Err(error) if error.cause == Cause::Limit => Err(error),
        Err(error) if error.os_error == Some(Errno::NOENT.raw_os_error()) => Ok(Contents::Absent),
        Err(_) => Ok(for_host()),
    }
}

/// The loader decodes such a file, and HTML::Template does not.
fn is_utf16(path: &Path) -> bool {
    let mut start = [0; 2];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && matches!(start, [0xFF, 0xFE] | [0xFE, 0xFF])
}
