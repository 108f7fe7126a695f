//! Escaping for HTML, URLs and JavaScript strings.

const HEX: &[u8; 16] = b"0123456789ABCDEF";

const fn entity(byte: u8) -> &'static [u8] {
    match byte {
        b'&' => b"&amp;",
        b'<' => b"&lt;",
        b'>' => b"&gt;",
        b'"' => b"&quot;",
        b'\'' => b"&#39;",
        _ => b"",
    }
}

static HAS_ENTITY: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = !entity(byte as u8).is_empty();
        byte += 1;
    }
    table
};

#[inline]
pub(super) fn needs_html(text: &[u8]) -> bool {
    text.iter().fold(false, |found, &byte| found | HAS_ENTITY[byte as usize])
}

pub(super) fn html(mut text: &[u8], out: &mut Vec<u8>) {
    while let Some(at) = text.iter().position(|&byte| HAS_ENTITY[byte as usize]) {
        out.extend_from_slice(&text[..at]);
        out.extend_from_slice(entity(text[at]));
        text = &text[at + 1..];
    }
    out.extend_from_slice(text);
}

pub(super) fn url(text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            out.push(byte);
        } else {
            out.extend([b'%', HEX[usize::from(byte >> 4)], HEX[usize::from(byte & 15)]]);
        }
    }
}

pub(super) fn js(text: &[u8], out: &mut Vec<u8>) {
    for chunk in text.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() || "<>&'\"\\\u{2028}\u{2029}".contains(c) {
                out.extend(b"\\u");
                out.extend([12, 8, 4, 0].map(|shift| HEX[(c as usize >> shift) & 15]));
            } else {
                out.extend(c.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        out.extend(chunk.invalid());
    }
}
