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
    let digits = field.precision.unwrap_or(1);
    let mut body = Text::default();
    let (sign, number) = match field.conversion {
        Conversion::Text => {
            let kept = character_lengths(input.bytes()).take(field.precision.unwrap_or(usize::MAX));
            body.push_part(input, 0..kept.sum());
            return ("", body);
        }
        Conversion::Decimal => {
            let whole = number::whole(input.bytes());
            (sign(whole < 0), format!("{:0digits$}", whole.unsigned_abs()))
        }
        Conversion::Hex => {
            let bits = number::whole(input.bytes()) as u64;
            (if field.has_flag(b'#') && bits != 0 { "0x" } else { "" }, format!("{bits:0digits$x}"))
        }
        Conversion::Fixed => {
            let real = number::real(input.bytes());
            (sign(real < 0.0), format!("{:.*}", field.precision.unwrap_or(6), real.abs()))
        }
    };
    body.push(number.as_bytes(), Origin::Data);
    (sign, body)
}
