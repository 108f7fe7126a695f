//! `ESCAPE=URL` and `ESCAPE=JS`, as filters. `ESCAPE=HTML` is the executor's own.

use crate::dialect::Str;
use crate::filters::{Call, Outcome};
use crate::value::Origin;

/// The result is raw, or it would be escaped for HTML too.
fn convert(call: Call, convert: impl Fn(&[u8], &mut Vec<u8>)) -> Outcome {
    call.rewrite(|value, _, output| {
        convert(value.make_text().bytes(), output.run(Origin::Raw));
        Ok(())
    })
}

/// The value is in UTF-8. A character above U+00FF is left out, as in HTML::Template 2.97.
pub(super) fn url(call: Call) -> Outcome {
    const HEX: &[u8; 16] = b"0123456789ABCDEF";
    convert(call, |bytes, out| {
        for (character, _) in (Str { bytes, utf8: true }).chars() {
            match u8::try_from(character) {
                Ok(byte) if byte.is_ascii_alphanumeric() || b"_.-".contains(&byte) => {
                    out.push(byte)
                }
                Ok(byte) => {
                    out.extend([b'%', HEX[usize::from(byte >> 4)], HEX[usize::from(byte & 15)]])
                }
                Err(_) => {}
            }
        }
    })
}

/// The argument is 1 if the value is in UTF-8, and 0 if each byte is a character.
pub(super) fn js(call: Call) -> Outcome {
    let is_wide = call.arguments[0].reading().real() != 0.0;
    convert(call, |mut text, out| {
        while let [byte, rest @ ..] = text {
            text = rest;
            match (byte, rest) {
                (b'\\' | b'\'' | b'"', _) => out.extend([b'\\', *byte]),
                (b'\n', _) => out.extend(b"\\n"),
                (b'\r', _) => out.extend(b"\\r"),
                // The line separator, and the paragraph separator.
                (0xE2, [0x80, last @ (0xA8 | 0xA9), rest @ ..]) if is_wide => {
                    out.extend_from_slice(if *last == 0xA8 { b"\\n" } else { b"\\n\\n" });
                    text = rest;
                }
                _ => out.push(*byte),
            }
        }
    })
}
