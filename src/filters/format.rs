//! The filter `format`: text around one `printf` conversion.

use std::iter::repeat_n;
use std::rc::Rc;

use super::numbers::push_magnitude;
use super::{Call, Literals, Outcome, Prepared};
use crate::syntax::scan::skip_while;
use crate::value::number::{Reading, fixed};
use crate::value::{Content, Origin, Slot, character_lengths};

const WIDEST: usize = 1000;
const FLAGS: &[u8] = b"-+ 0#";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Conversion {
    Text,
    Decimal,
    Fixed,
    Hex,
}

#[derive(Debug)]
struct Format {
    before: Vec<u8>,
    field: Field,
    after: Vec<u8>,
}

#[derive(Debug)]
struct Field {
    /// A bit for each of `FLAGS`.
    flags: u8,
    width: usize,
    precision: Option<usize>,
    conversion: Conversion,
}

pub(super) fn prepare(literals: Literals) -> Result<Prepared, String> {
    let format = Format::parse(literals[0].as_ref().ok_or("\"format\" takes a plain string")?)?;
    Ok(Rc::new(move |call| format.apply(call)))
}

/// Whether `format` with this argument reads its value as a number.
pub fn takes_number(argument: &[u8]) -> bool {
    Format::parse(argument).is_ok_and(|format| format.field.conversion != Conversion::Text)
}

#[inline(always)]
fn bit_of(flag: u8) -> u8 {
    FLAGS.iter().position(|&known| known == flag).map_or(0, |at| 1 << at)
}

impl Format {
    fn apply(&self, call: Call) -> Outcome {
        let field = &self.field;
        call.rewrite(|body, _, output| {
            let sign = field.convert(body);
            let length = || sign.len() + character_lengths(body.text.bytes()).count();
            let padding = if field.width == 0 { 0 } else { field.width.saturating_sub(length()) };
            let is_whole = matches!(field.conversion, Conversion::Decimal | Conversion::Hex);
            let (before, zeros, after) = match (field.has_flag(b'-'), field.has_flag(b'0')) {
                (true, _) => (0, 0, padding),
                (_, true) if !(is_whole && field.precision.is_some()) => (0, padding, 0),
                _ => (padding, 0, 0),
            };
            if self.before.len() + before + sign.len() + zeros > 0 {
                let lead = output.run(Origin::Template);
                lead.extend_from_slice(&self.before);
                lead.extend(
                    repeat_n(b' ', before).chain(sign.bytes()).chain(repeat_n(b'0', zeros)),
                );
            }
            output.push_text(&body.text);
            if after + self.after.len() > 0 {
                output.run(Origin::Template).extend(repeat_n(&b' ', after).chain(&self.after));
            }
            Ok(())
        })
    }

    fn parse(text: &[u8]) -> Result<Self, String> {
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
    /// Makes the value its digits, and returns what goes before any zeros that pad them.
    fn convert(&self, value: &mut Slot) -> &'static str {
        if self.conversion == Conversion::Text {
            let text = value.make_text();
            if let Some(most) = self.precision {
                text.truncate(character_lengths(text.bytes()).take(most).sum());
            }
            return "";
        }
        let sign = |is_negative| match (is_negative, self.has_flag(b'+'), self.has_flag(b' ')) {
            (true, ..) => "-",
            (_, true, _) => "+",
            (.., true) => " ",
            _ => "",
        };
        let (reading, is_number) = (value.reading(), matches!(value.content, Content::Number(_)));
        let (real, out) = (reading.real(), value.start_text().run(Origin::Data));
        if !real.is_finite() {
            out.extend(if real.is_nan() { b"NaN" } else { b"Inf" });
            return if real.is_nan() { "" } else { sign(real < 0.0) };
        }
        if self.conversion == Conversion::Fixed {
            let precision = self.precision.unwrap_or(6);
            fixed(real, precision, out);
            out.extend((precision == 0 && self.has_flag(b'#')).then_some(b'.'));
            return sign(real < 0.0);
        }
        // A float beyond Perl's integers counts with the digits that it prints with.
        let reading =
            if is_number && real.abs() > u64::MAX as f64 { reading.as_printed() } else { reading };
        let whole = match reading {
            Reading::Real(real) if real.abs() < i128::MAX as f64 => Reading::Whole(real as i128),
            _ => reading,
        };
        let sign = if self.conversion == Conversion::Decimal {
            push_magnitude(whole, 0, out);
            sign(real <= -1.0)
        } else {
            // As in Perl, a negative number is its 64-bit complement, and a larger one stops there.
            let whole = if let Reading::Whole(whole) = whole { whole } else { real as i128 };
            let bits = whole.clamp(i64::MIN.into(), u64::MAX.into()) as u64;
            out.extend(format!("{bits:x}").as_bytes());
            if self.has_flag(b'#') && bits != 0 { "0x" } else { "" }
        };
        match self.precision {
            Some(0) if out == b"0" => out.clear(),
            Some(least) => drop(out.splice(..0, repeat_n(b'0', least.saturating_sub(out.len())))),
            None => {}
        }
        sign
    }

    #[inline(always)]
    fn has_flag(&self, flag: u8) -> bool {
        self.flags & bit_of(flag) != 0
    }

    fn parse(text: &[u8]) -> Option<(Self, &[u8])> {
        let flags_end = skip_while(text, 0..text.len(), |byte| FLAGS.contains(&byte));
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
        Some((
            Self {
                flags: flags.iter().fold(0, |bits, &flag| bits | bit_of(flag)),
                width,
                precision,
                conversion,
            },
            &rest[1..],
        ))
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
