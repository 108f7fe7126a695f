//! Escaping for URLs, JavaScript strings and JSON. `vector` has the one for HTML.

const HEX: &[u8; 16] = b"0123456789ABCDEF";

/// What each byte is in a URL, with its length in the last place.
static IN_URL: [[u8; 4]; 256] = {
    let (mut table, mut byte) = ([[0; 4]; 256], 0);
    while byte < table.len() {
        table[byte] = match byte as u8 {
            plain @ (b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~') => {
                [plain, 0, 0, 1]
            }
            _ => [b'%', HEX[byte >> 4], HEX[byte & 15], 3],
        };
        byte += 1;
    }
    table
};

pub fn url(text: &[u8], out: &mut Vec<u8>) {
    const PART: usize = 31;
    for part in text.chunks(PART) {
        let (mut escaped, mut length) = ([0; 128 + 4], 0);
        for &byte in part {
            let entry = IN_URL[usize::from(byte)];
            escaped[length % 128..][..4].copy_from_slice(&entry);
            length += usize::from(entry[3]);
        }
        out.extend_from_slice(&escaped[..length]);
    }
}

/// The character that the text starts with and its length, if a script may not hold it as it is.
#[inline(always)]
fn unsafe_in_script(text: &[u8]) -> Option<(u16, usize)> {
    match *text {
        [byte @ (..0x20 | b'<' | b'>' | b'&' | b'\'' | b'"' | b'\\'), ..] => Some((byte.into(), 1)),
        [0xE2, 0x80, byte @ (0xA8 | 0xA9), ..] => Some((0x2028 | u16::from(byte & 1), 3)),
        _ => None,
    }
}

#[inline(always)]
fn escape_each(
    mut text: &[u8],
    out: &mut Vec<u8>,
    find: impl Fn(&[u8]) -> Option<(u16, usize)>,
    write: impl Fn(u16, &mut Vec<u8>),
) {
    while let Some((at, (code, length))) =
        (0..text.len()).find_map(|at| Some((at, find(&text[at..])?)))
    {
        out.extend_from_slice(&text[..at]);
        write(code, out);
        text = &text[at + length..];
    }
    out.extend_from_slice(text);
}

fn push_code(code: u16, digits: &[u8; 16], out: &mut Vec<u8>) {
    out.extend(b"\\u");
    out.extend([12, 8, 4, 0].map(|shift| digits[usize::from(code >> shift) & 15]));
}

pub fn js(text: &[u8], out: &mut Vec<u8>) {
    let find = |text: &[u8]| match *text {
        [byte @ (0x7F | b'`' | b'$'), ..] => Some((byte.into(), 1)),
        [0xC2, control @ 0x80..0xA0, ..] => Some((control.into(), 2)),
        _ => unsafe_in_script(text),
    };
    escape_each(text, out, find, |code, out| push_code(code, HEX, out));
}

/// A JSON string with its quotes, which is safe inside a script too.
pub fn json(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    escape_each(text, out, unsafe_in_script, |code, out| match code {
        0x22 | 0x5C => out.extend([b'\\', code as u8]),
        0x08..=0x0A | 0x0C | 0x0D => out.extend([b'\\', b"btn fr"[usize::from(code) - 8]]),
        _ => push_code(code, b"0123456789abcdef", out),
    });
    out.push(b'"');
}
