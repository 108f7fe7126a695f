//! A file's bytes to the bytes that are scanned.

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use crate::error::{Error, ErrorKind, Place, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decoding {
    /// The encoding of a file without a byte-order mark. With none, its bytes stay as they are.
    pub encoding: Option<&'static Encoding>,
    /// Whether a UTF-8 mark stays, as it does at the top of a page when no encoding is set.
    pub keep_mark: bool,
}

/// Decodes to UTF-8 where a byte-order mark or `decoding` names an encoding.
pub fn decode(mut bytes: Vec<u8>, decoding: Decoding, file: &str) -> Result<Vec<u8>> {
    let (encoding, mark_length) = match (Encoding::for_bom(&bytes), decoding.encoding) {
        (Some((marked, length)), None) if marked == UTF_8 => {
            bytes.drain(..if decoding.keep_mark { 0 } else { length });
            return Ok(bytes);
        }
        (Some(marked), _) => marked,
        (None, Some(encoding)) => (encoding, 0),
        (None, None) => return Ok(bytes),
    };
    let input = &bytes[mark_length..];
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(input.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    match decoder.decode_to_string_without_replacement(input, &mut text, true).0 {
        DecoderResult::InputEmpty => {
            text.shrink_to_fit();
            Ok(text.into_bytes())
        }
        _ => {
            let place = Place::new(file, text.as_bytes(), text.len());
            let message = format!("line {} is not valid {}", place.line, encoding.name());
            Err(Error::new(ErrorKind::Parse, message).at(place))
        }
    }
}
