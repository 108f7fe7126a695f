//! The filter `number`: rounded, with its thousands set apart.

use super::text::count;
use super::{Call, Outcome};
use crate::value::number::{Reading, fixed};
use crate::value::{Number, Origin, Slot, Text};

const MOST_DECIMALS: usize = 100;

pub(super) fn number(call: Call) -> Outcome {
    let decimals =
        call.arguments.first_mut().map_or(Ok(0), |decimals| count("number", decimals))?;
    if decimals > MOST_DECIMALS {
        return Err(format!("\"number\" has at most {MOST_DECIMALS} decimals"));
    }
    if call.value.is_empty() {
        return Ok(());
    }
    call.rewrite(|value, arguments, output| {
        let reading = value.reading();
        if !reading.real().is_finite() {
            Number::from(reading).print(output.run(Origin::Data));
            return Ok(());
        }
        let digits = value.start_text().run(Origin::Data);
        push_magnitude(reading, decimals, digits);
        if reading.real() < 0.0 && digits.iter().any(|digit| *digit > b'0') {
            output.push(b"-", Origin::Data);
        }
        let (whole, fraction) =
            digits.split_at(digits.len() - decimals - usize::from(decimals > 0));
        let (first, groups) = whole.split_at((whole.len() - 1) % 3 + 1);
        output.push(first, Origin::Data);
        for group in groups.chunks_exact(3) {
            push_mark(arguments.get_mut(1), b',', output);
            output.run(Origin::Data).extend([group[0], group[1], group[2]]);
        }
        if let [_, fraction @ ..] = fraction {
            push_mark(arguments.get_mut(2), b'.', output);
            output.push(fraction, Origin::Data);
        }
        Ok(())
    })
}

#[inline(always)]
fn push_mark(argument: Option<&mut Slot>, otherwise: u8, output: &mut Text) {
    match argument {
        Some(argument) => output.push_text(argument.make_text()),
        None => output.run(Origin::Data).push(otherwise),
    }
}

/// Appends a finite number without its sign. A whole one keeps every digit.
pub(super) fn push_magnitude(reading: Reading, decimals: usize, out: &mut Vec<u8>) {
    let Reading::Whole(whole) = reading else { return fixed(reading.real(), decimals, out) };
    match i64::try_from(whole.unsigned_abs()) {
        Ok(small) => Number::Integer(small).print(out),
        Err(_) => out.extend(itoa::Buffer::new().format(whole.unsigned_abs()).as_bytes()),
    }
    if decimals > 0 {
        out.push(b'.');
        out.extend(std::iter::repeat_n(b'0', decimals));
    }
}
