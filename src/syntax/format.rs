//! The argument of the `format` filter: text around one `printf` conversion.

use super::scan::skip_while;

const WIDEST: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    Text,
    Decimal,
    Fixed,
    Hex,
}

#[derive(Debug)]
pub struct Format {
    pub before: Vec<u8>,
    pub field: Field,
    pub after: Vec<u8>,
}

#[derive(Debug)]
pub struct Field {
    flags: Vec<u8>,
    pub width: usize,
    pub precision: Option<usize>,
    pub conversion: Conversion,
}

impl Format {
    pub(super) fn parse(text: &[u8]) -> Result<Self, String> {
        let malformed = || "\"format\" takes exactly one of %s, %d, %f and %x".to_owned();
        let (before, Some(rest)) = plain_text(text) else { return Err(malformed()) };
        let (field, rest) = Field::parse(rest).ok_or_else(malformed)?;
        let (after, None) = plain_text(rest) else { return Err(malformed()) };
        if field.width.max(field.precision.unwrap_or(0)) > WIDEST {
            return Err(format!("\"format\" is at most {WIDEST} wide"));
        }
        Ok(Self { before, field, after })
    }
}

impl Field {
    pub fn has_flag(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn parse(text: &[u8]) -> Option<(Self, &[u8])> {
        let flags_end = skip_while(text, 0..text.len(), |byte| b"-+ 0#".contains(&byte));
        let (flags, rest) = text.split_at(flags_end);
        let (width, rest) = number(rest);
        let (precision, rest) = match rest.strip_prefix(b".").map(number) {
            Some((precision, rest)) => (Some(precision), rest),
            None => (None, rest),
        };
        let conversion = match rest.first()? {
            b's' => Conversion::Text,
            b'd' => Conversion::Decimal,
            b'f' => Conversion::Fixed,
            b'x' => Conversion::Hex,
            _ => return None,
        };
        Some((Self { flags: flags.to_vec(), width, precision, conversion }, &rest[1..]))
    }
}

fn number(text: &[u8]) -> (usize, &[u8]) {
    let (digits, rest) = text.split_at(skip_while(text, 0..text.len(), |b| b.is_ascii_digit()));
    let add = |sum: usize, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    (digits.iter().fold(0, add), rest)
}

/// The text before the first conversion, and what follows that conversion's `%`.
fn plain_text(mut text: &[u8]) -> (Vec<u8>, Option<&[u8]>) {
    let mut plain = Vec::new();
    loop {
        text = match text {
            [] => return (plain, None),
            [byte @ b'%', b'%', rest @ ..] => {
                plain.push(*byte);
                rest
            }
            [b'%', rest @ ..] => return (plain, Some(rest)),
            [byte, rest @ ..] => {
                plain.push(*byte);
                rest
            }
        };
    }
}
