//! The `format` filter.

use super::number;
use super::text::{Origin, Text, character_lengths};
use crate::syntax::format::{Conversion, Field, Format};

pub(super) fn format(format: &Format, input: &Text, output: &mut Text) {
    let field = &format.field;
    let (sign, body) = convert(field, input);
    let padding = field.width.saturating_sub(sign.len() + character_lengths(body.bytes()).count());
    let is_whole = matches!(field.conversion, Conversion::Decimal | Conversion::Hex);
    let (before, zeros, after) = match (field.has_flag(b'-'), field.has_flag(b'0')) {
        (true, _) => (0, 0, padding),
        (_, true) if !(is_whole && field.precision.is_some()) => (0, padding, 0),
        _ => (padding, 0, 0),
    };
    let lead = format!("{}{sign}{}", " ".repeat(before), "0".repeat(zeros));
    output.push(&format.before, Origin::Template);
    output.push(lead.as_bytes(), Origin::Template);
    output.push_text(&body);
    output.push(" ".repeat(after).as_bytes(), Origin::Template);
    output.push(&format.after, Origin::Template);
}

/// What goes before any zeros that pad the field, and the rest.
fn convert(field: &Field, input: &Text) -> (&'static str, Text) {
    let sign = |is_negative| match (is_negative, field.has_flag(b'+'), field.has_flag(b' ')) {
        (true, ..) => "-",
        (_, true, _) => "+",
        (.., true) => " ",
        _ => "",
    };
    let padded = |digits: String| match field.precision {
        Some(0) if digits == "0" => String::new(),
        precision => format!("{digits:0>0$}", precision.unwrap_or(0)),
    };
    let (exact, real) = (number::exact(input.bytes()), number::real(input.bytes()));
    let mut body = Text::default();
    let (sign, number) = match field.conversion {
        Conversion::Text => {
            let kept = character_lengths(input.bytes()).take(field.precision.unwrap_or(usize::MAX));
            body.push_part(input, 0..kept.sum());
            return ("", body);
        }
        _ if real.is_infinite() => (sign(real < 0.0), "Inf".to_owned()),
        Conversion::Decimal => {
            let digits = match exact {
                Some(whole) => whole.unsigned_abs().to_string(),
                None => format!("{:.0}", real.abs().trunc()),
            };
            (sign(real <= -1.0), padded(digits))
        }
        Conversion::Hex => {
            // As in Perl, a negative number is its 64-bit complement, and a larger one stops there.
            let whole = exact.unwrap_or(real as i128);
            let bits = whole.clamp(i64::MIN.into(), u64::MAX.into()) as u64;
            let prefix = if field.has_flag(b'#') && bits != 0 { "0x" } else { "" };
            (prefix, padded(format!("{bits:x}")))
        }
        Conversion::Fixed => {
            let precision = field.precision.unwrap_or(6);
            let point = if precision == 0 && field.has_flag(b'#') { "." } else { "" };
            (sign(real < 0.0), format!("{:.precision$}{point}", real.abs()))
        }
    };
    body.push(number.as_bytes(), Origin::Data);
    (sign, body)
}
