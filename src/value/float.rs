//! A float's decimal digits, exactly as C's `printf` rounds them, and in a fraction of its time.

use std::io::Write;

use super::number::{ZEROS, eight_digits};
use crate::vector::CHUNK;

const DIGITS: i32 = 15;
const POWERS: [u64; 20] = {
    let (mut powers, mut index) = ([1; 20], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// The magnitude times ten to the power, rounded to the nearest and a tie to even, if that is small.
#[inline(always)]
fn scaled(number: f64, power: usize) -> Option<u64> {
    let bits = number.abs().to_bits();
    let shift = 1075 - (bits >> 52) as i32;
    if !(1..128).contains(&shift) {
        return (shift > 0 && power < POWERS.len()).then_some(0);
    }
    let exact = u128::from(bits & ((1 << 52) - 1) | 1 << 52) * u128::from(*POWERS.get(power)?);
    let is_odd = exact >> shift & 1;
    u64::try_from((exact + (1 << (shift - 1)) - 1 + is_odd) >> shift).ok()
}

/// Appends the magnitude of a finite number as `%.{decimals}f` does.
pub fn fixed(number: f64, decimals: usize, out: &mut Vec<u8>) {
    let Some(scaled) =
        scaled(number, decimals).filter(|&scaled| scaled < POWERS[16] && decimals < 16)
    else {
        return write!(out, "{:.decimals$}", number.abs()).expect("a vector takes all");
    };
    let digits = sixteen_digits(scaled);
    let zeros = (digits.trailing_zeros() as usize / 8).min(15 - decimals);
    push_digits(out, digits >> (8 * zeros), 16 - decimals - zeros);
    if decimals > 0 {
        out.push(b'.');
        push_digits(out, digits >> (8 * (16 - decimals)), decimals);
    }
}

#[inline(always)]
fn sixteen_digits(number: u64) -> u128 {
    u128::from(eight_digits(number / POWERS[8]))
        | u128::from(eight_digits(number % POWERS[8])) << 64
}

#[inline(always)]
fn ascii(digits: u128) -> [u8; 16] {
    (digits | u128::from(ZEROS) | u128::from(ZEROS) << 64).to_le_bytes()
}

#[inline(always)]
fn push_digits(out: &mut Vec<u8>, digits: u128, count: usize) {
    out.reserve(2 * CHUNK);
    crate::vector::push_start(out, ascii(digits), count);
}

/// The number as Perl prints it, which is `%.15g`, and the length of that.
pub fn spell(number: f64) -> ([u8; CHUNK], usize) {
    let mut text = [0; CHUNK + 16];
    let length = spell_usual(number, &mut text).unwrap_or_else(|| spell_any(number, &mut text));
    (*text.first_chunk().expect("the array is longer"), length)
}

/// For the numbers that print without an exponent.
#[inline(always)]
fn spell_usual(number: f64, text: &mut [u8; CHUNK + 16]) -> Option<usize> {
    if !(1e-4..1e14).contains(&number.abs()) {
        return None;
    }
    // The power of ten of the first digit is this, or one more.
    let mut exponent = (((number.abs().to_bits() >> 52) as i32 - 1023) * 1233) >> 12;
    let mut digits = scaled(number, (DIGITS - 1 - exponent) as usize)?;
    if digits >= POWERS[DIGITS as usize] {
        exponent += 1;
        digits = scaled(number, (DIGITS - 1 - exponent) as usize)?;
    }
    let digits = sixteen_digits(digits) >> 8;
    let count = 16 - digits.leading_zeros() as usize / 8;
    text[0] = b'-';
    let sign = usize::from(number < 0.0);
    let mut put = |at: usize, bytes: [u8; 16]| text[sign + at..][..16].copy_from_slice(&bytes);
    if exponent < 0 {
        let start = 1 + exponent.unsigned_abs() as usize;
        put(0, *b"0.00000000000000");
        put(start, ascii(digits));
        return Some(sign + start + count);
    }
    let whole = exponent as usize + 1;
    put(0, ascii(digits));
    if count <= whole {
        return Some(sign + whole);
    }
    put(whole + 1, ascii(digits >> (8 * whole)));
    text[sign + whole] = b'.';
    Some(sign + count + 1)
}

#[cold]
fn spell_any(number: f64, text: &mut [u8]) -> usize {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    let scientific = format!("{number:.0$e}", DIGITS as usize - 1);
    let spelling = match scientific.split_once('e').map(|(digits, it)| (digits, it.parse::<i32>()))
    {
        _ if number == 0.0 => "0".to_owned(),
        Some((_, Ok(exponent @ -4..DIGITS))) => {
            trimmed(&format!("{number:.0$}", (DIGITS - 1 - exponent) as usize))
        }
        Some((digits, Ok(exponent))) => format!("{}e{exponent:+03}", trimmed(digits)),
        _ => scientific.replace("inf", "Inf"),
    };
    text[..spelling.len()].copy_from_slice(spelling.as_bytes());
    spelling.len()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn spelt(number: f64) -> String {
        let (text, length) = spell(number);
        String::from_utf8(text[..length].to_vec()).unwrap()
    }

    #[test]
    fn floats_print_as_in_perl() {
        let cases = [
            (0.1 + 0.2, "0.3"),
            (1.0 / 3.0, "0.333333333333333"),
            (-2.5, "-2.5"),
            (100.0, "100"),
            (0.0001, "0.0001"),
            (0.00001, "1e-05"),
            (1e14, "100000000000000"),
            (1e15, "1e+15"),
            (999.9999999999999, "1000"),
            (-0.0, "0"),
            (f64::MIN, "-1.79769313486232e+308"),
            (f64::NEG_INFINITY, "-Inf"),
            (f64::NAN, "NaN"),
        ];
        for (number, wanted) in cases {
            assert_eq!(spelt(number), wanted);
        }
    }

    fn numbers() -> impl Strategy<Value = f64> {
        prop_oneof![
            (-1.0..1.0f64, -8..18).prop_map(|(number, power)| number * 10f64.powi(power)),
            (0..100_000u32, 0..12).prop_map(|(whole, power)| f64::from(whole) / 2f64.powi(power)),
            (-6..17, -9..9i64).prop_map(|(power, off)| f64::from_bits(
                10f64.powi(power).to_bits().wrapping_add_signed(off)
            )),
            prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL | prop::num::f64::ZERO,
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 50_000, failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_quick_ways_round_as_the_slow_ones(number in numbers(), decimals in 0..22usize) {
            let mut text = [0; CHUNK];
            let length = spell_any(number, &mut text);
            prop_assert_eq!(spelt(number).into_bytes(), &text[..length]);
            let mut out = Vec::new();
            fixed(number, decimals, &mut out);
            prop_assert_eq!(String::from_utf8(out).unwrap(), format!("{:.decimals$}", number.abs()));
        }
    }
}
