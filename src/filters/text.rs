//! The filters that work on text.

use super::{Call, Outcome, push_argument};
use crate::error::quoted;
use crate::syntax::scan::is_space;
use crate::value::{Content, Number, Origin, Slot, character_lengths};

pub(super) fn html(call: Call) -> Outcome {
    let escapes = call.escapes;
    call.rewrite(|value, _, output| {
        for (run, origin) in value.make_text().runs() {
            let is_escaped = escapes && matches!(origin, Origin::Raw | Origin::Refiltered);
            if is_escaped { origin } else { Origin::Data }.escape(run, output.run(Origin::Raw));
        }
        Ok(())
    })
}

pub(super) fn raw(call: Call) -> Outcome {
    call.value.make_text().set_origin(Origin::Raw);
    Ok(())
}

pub(super) fn upper(call: Call) -> Outcome {
    call.convert(|run, out| change_case(run, u8::to_ascii_uppercase, str::to_uppercase, out))
}

pub(super) fn lower(call: Call) -> Outcome {
    call.convert(|run, out| change_case(run, u8::to_ascii_lowercase, str::to_lowercase, out))
}

/// Bytes that are not UTF-8 stay as they are.
#[inline(always)]
fn change_case(text: &[u8], ascii: impl Fn(&u8) -> u8, any: fn(&str) -> String, out: &mut Vec<u8>) {
    if text.is_ascii() {
        return out.extend(text.iter().map(ascii));
    }
    for chunk in text.utf8_chunks() {
        out.extend(any(chunk.valid()).as_bytes());
        out.extend(chunk.invalid());
    }
}

pub(super) fn trim(call: Call) -> Outcome {
    call.rewrite(|value, _, output| {
        let input = value.make_text();
        let start = input.bytes().iter().position(|&byte| !is_space(byte)).unwrap_or(0);
        let end =
            input.bytes().iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
        output.push_part(input, start..end);
        Ok(())
    })
}

/// The argument of `filter` as a count.
pub fn whole_number(filter: &str, text: &[u8]) -> Result<usize, String> {
    let parsed = std::str::from_utf8(text).ok().and_then(|count| count.parse().ok());
    parsed.ok_or_else(|| format!("\"{filter}\" takes a whole number, not {}", quoted(text)))
}

#[inline]
pub(super) fn count(filter: &str, argument: &mut Slot) -> Result<usize, String> {
    match argument.content {
        Content::Number(Number::Integer(count @ 0..=0xFFFF_FFFF)) => Ok(count as usize),
        _ => whole_number(filter, argument.make_text().bytes()),
    }
}

pub(super) fn trunc(call: Call) -> Outcome {
    let count = count("trunc", &mut call.arguments[0])?;
    let text = call.value.make_text();
    let kept = match text.bytes().get(..count) {
        None => return Ok(()),
        Some(start) if start.is_ascii() => count,
        Some(_) => character_lengths(text.bytes()).take(count).sum(),
    };
    if kept < text.bytes().len() {
        text.truncate(kept);
        push_argument(call.arguments.get_mut(1), b"", text);
    }
    Ok(())
}

pub(super) fn default(call: Call) -> Outcome {
    std::mem::swap(call.value, &mut call.arguments[0]);
    Ok(())
}

pub(super) fn wrap(call: Call) -> Outcome {
    call.rewrite(|value, arguments, output| {
        output.push_text(arguments[0].make_text());
        output.push_text(value.make_text());
        output.push_text(arguments[1].make_text());
        Ok(())
    })
}

pub(super) fn nl2br(call: Call) -> Outcome {
    call.rewrite(|value, _, output| {
        let out = output.run(Origin::Raw);
        for (mut rest, origin) in value.make_text().runs() {
            while let Some(at) = memchr::memchr2(b'\r', b'\n', rest) {
                let end = at + if rest[at..].starts_with(b"\r\n") { 2 } else { 1 };
                origin.escape(&rest[..at], out);
                out.extend_from_slice(b"<br>");
                out.extend_from_slice(&rest[at..end]);
                rest = &rest[end..];
            }
            origin.escape(rest, out);
        }
        Ok(())
    })
}
