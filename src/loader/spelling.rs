//! The bytes that a name may have on disk. Under `encoding` a name may have come as characters or
//! as bytes, and the way here does not tell which.

use encoding_rs::{Encoding, mem};

use super::search::folder_of;

/// The spellings to try after the name's own.
pub(super) fn others(name: &[u8], encoding: Option<&'static Encoding>) -> Vec<Vec<u8>> {
    let Some(encoding) = encoding.filter(|_| !name.is_ascii()) else { return Vec::new() };
    let mut spellings = Vec::new();
    if let Ok(text) = std::str::from_utf8(name) {
        // Bytes that were taken for characters, or a name in a Latin-1 file system.
        if mem::is_str_latin1(text) {
            spellings.push(mem::encode_latin1_lossy(text).into_owned());
        }
        if let (bytes, _, false) = encoding.encode(text) {
            spellings.push(bytes.into_owned());
        }
    } else {
        // Perl keeps characters below 256 as single bytes when it can.
        spellings.push(mem::decode_latin1(name).into_owned().into_bytes());
    }
    spellings.retain(|spelling| spelling != name);
    spellings.dedup();
    spellings
}

/// The first spelling of a prefix that points into a folder, or else its own.
pub(super) fn of_prefix(prefix: &[u8], encoding: Option<&'static Encoding>) -> Vec<u8> {
    let others = others(prefix, encoding);
    let depth = |prefix: &[u8]| (folder_of(prefix).is_dir(), super::search::path(prefix).is_dir());
    let is_better = |other: &Vec<u8>| depth(other) > depth(prefix);
    others.into_iter().find(is_better).unwrap_or_else(|| prefix.to_vec())
}
