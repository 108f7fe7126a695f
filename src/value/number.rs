//! Numbers: read from text, computed and printed, all as Perl does.

use std::cmp::Ordering;

use super::float;
use crate::syntax::Operator;
use crate::syntax::scan::{is_space, skip_while};
use crate::vector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    /// Above the largest `Integer`.
    Unsigned(u64),
    Float(f64),
}

impl Number {
    #[inline(always)]
    pub fn print(self, out: &mut Vec<u8>) {
        if !self.print_small(out) {
            self.print_any(out);
        }
    }

    /// Prints a small integer, if the output has room as it is. Says whether it has.
    #[inline(always)]
    pub fn print_small(self, out: &mut Vec<u8>) -> bool {
        let Self::Integer(number @ 0..=MOST_IN_A_WORD) = self else { return false };
        let (digits, length) = digits_of(number as u64);
        vector::push_start(out, digits, length)
    }

    /// `None` where `Reading::compute` has to think: at an overflow, a zero or a large float.
    #[inline(always)]
    pub fn compute_plainly(self, operator: Operator, other: Self) -> Option<Self> {
        let real = |number| match number {
            Self::Integer(whole) => Some(whole as f64),
            Self::Float(real) => Some(real),
            Self::Unsigned(_) => None,
        };
        let result = match (self, other, operator) {
            (Self::Integer(left), Self::Integer(right), Operator::Add) => {
                return left.checked_add(right).map(Self::Integer);
            }
            (Self::Integer(left), Self::Integer(right), Operator::Subtract) => {
                return left.checked_sub(right).map(Self::Integer);
            }
            (Self::Integer(left), Self::Integer(right), Operator::Multiply) => {
                return left.checked_mul(right).map(Self::Integer);
            }
            (Self::Integer(left @ 0..), Self::Integer(right @ 1..), Operator::Remainder) => {
                return Some(Self::Integer(left % right));
            }
            (.., Operator::Remainder) => return None,
            (.., Operator::Add) => real(self)? + real(other)?,
            (.., Operator::Subtract) => real(self)? - real(other)?,
            (.., Operator::Multiply) => real(self)? * real(other)?,
            (.., Operator::Divide) => real(self)? / real(other)?,
        };
        // Below this, a float has every whole number, and prints it as one.
        let is_small = |number: f64| number.abs() < 1e15;
        (is_small(result) && is_small(real(self)?) && is_small(real(other)?))
            .then_some(Self::Float(result))
    }

    /// The number, if the text is only a few digits with at most one point: an identifier or a price
    /// as a database gives it. The digits and the power of ten are both exact as floats, so their
    /// quotient is rounded rightly.
    #[inline(always)]
    pub fn of_plain(text: &[u8]) -> Option<Self> {
        const POWERS: [f64; 15] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
        const SAFE_DIGITS: usize = 18;
        let add_digits = |mut sum: i64, rest: &mut &[u8]| {
            while let [digit @ b'0'..=b'9', after @ ..] = *rest {
                (sum, *rest) = (sum * 10 + i64::from(digit - b'0'), after);
            }
            sum
        };
        let mut rest = Some(text).filter(|text| text.len() <= SAFE_DIGITS)?;
        let whole = add_digits(0, &mut rest);
        let [point, fraction @ ..] = rest else { return Some(Self::Integer(whole)) };
        let scale = POWERS
            .get(fraction.len())
            .filter(|_| *point == b'.' && text.len() <= POWERS.len() + 1)?;
        rest = fraction;
        let digits = add_digits(whole, &mut rest);
        rest.is_empty().then(|| Self::Float(digits as f64 / scale))
    }

    #[inline(never)]
    fn print_any(self, out: &mut Vec<u8>) {
        out.reserve(2 * vector::CHUNK);
        match self {
            Self::Integer(number) => out.extend(itoa::Buffer::new().format(number).as_bytes()),
            Self::Unsigned(number) => out.extend(itoa::Buffer::new().format(number).as_bytes()),
            Self::Float(number) => {
                let (digits, length) = float::spell(number);
                vector::push_start(out, digits, length);
            }
        }
    }

    #[inline(always)]
    pub fn is_true(self) -> bool {
        self != Self::Integer(0) && self != Self::Float(0.0)
    }
}

pub use float::{fixed, spell as spell_float};

/// The largest number that `digits_of` takes.
pub const MOST_IN_A_WORD: i64 = 99_999_999;

/// Makes all eight digits in one word. Reading back digits that were stored singly, as `itoa`
/// stores them, stalls the processor.
#[inline(always)]
pub fn digits_of(number: u64) -> ([u8; 8], usize) {
    if number < 10 {
        return ((u64::from(b'0') + number).to_le_bytes(), 1);
    }
    let digits = eight_digits(number);
    let zeros = digits.trailing_zeros() / 8;
    (((digits | ZEROS) >> (8 * zeros)).to_le_bytes(), 8 - zeros as usize)
}

pub(super) const ZEROS: u64 = 0x3030_3030_3030_3030;

/// A byte for each digit, with the first in the lowest.
#[inline(always)]
pub(super) fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let twos = hundreds | ((fours - hundreds * 100) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((twos - tens * 10) << 8)
}

/// A value as a number. Whole ones stay so, so that long identifiers keep every digit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Whole(i128),
    Real(f64),
}

impl From<Number> for Reading {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Integer(whole) => Self::Whole(whole.into()),
            Number::Unsigned(whole) => Self::Whole(whole.into()),
            Number::Float(real) => Self::Real(real),
        }
    }
}

impl From<Reading> for Number {
    #[inline(always)]
    fn from(reading: Reading) -> Self {
        let Reading::Whole(whole) = reading else { return Self::Float(reading.real()) };
        let integer = i64::try_from(whole).map(Self::Integer);
        integer
            .or_else(|_| u64::try_from(whole).map(Self::Unsigned))
            .unwrap_or_else(|_| Self::Float(reading.real()))
    }
}

/// As much of a text as looks like a decimal number.
fn numeric_prefix(text: &[u8]) -> &[u8] {
    let text = &text[skip_while(text, 0..text.len(), is_space)..];
    let after =
        |at: usize, bytes: &[u8]| at + usize::from(text.get(at).is_some_and(|b| bytes.contains(b)));
    let digits = |at: usize| skip_while(text, at..text.len(), |byte| byte.is_ascii_digit());
    let mut end = digits(after(0, b"+-"));
    end = digits(after(end, b"."));
    if after(end, b"eE") > end {
        let exponent = after(end + 1, b"+-");
        if digits(exponent) > exponent {
            end = digits(exponent);
        }
    }
    &text[..end]
}

/// Whether the text starts with a number.
pub fn looks_like_number(text: &[u8]) -> bool {
    let prefix = std::str::from_utf8(numeric_prefix(text));
    prefix.is_ok_and(|prefix| prefix.parse::<f64>().is_ok())
}

/// The number that prints as this very text, if one does.
pub fn canonical(text: &[u8]) -> Option<Number> {
    let (number, mut printed) = (Number::from(Reading::of(text)), Vec::new());
    number.print(&mut printed);
    (printed == text).then_some(number)
}

impl Reading {
    /// As far as the text looks like a number, or else 0.
    #[inline(always)]
    pub fn of(text: &[u8]) -> Self {
        Number::of_plain(text).map_or_else(|| Self::of_prefix(text), Self::from)
    }

    #[inline(never)]
    fn of_prefix(text: &[u8]) -> Self {
        let prefix = std::str::from_utf8(numeric_prefix(text)).unwrap_or_default();
        prefix.parse().map_or_else(|_| Self::Real(prefix.parse().unwrap_or(0.0)), Self::Whole)
    }

    #[inline(always)]
    pub fn real(self) -> f64 {
        match self {
            // The wide conversion is a call.
            Self::Whole(whole) => {
                i64::try_from(whole).map_or_else(|_| wide_real(whole), |it| it as f64)
            }
            Self::Real(real) => real,
        }
    }

    /// `None` if either is not a number (NaN).
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Whole(left), Self::Whole(right)) => Some(left.cmp(&right)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }

    /// The same for numbers as they print, with 15 digits. That is how a context compares them.
    #[inline(always)]
    pub fn compare_as_printed(self, other: Self) -> Option<Ordering> {
        let is_whole = matches!((self, other), (Self::Whole(_), Self::Whole(_)));
        if is_whole || (self.real() - other.real()).abs() > self.real().abs() * 1e-13 {
            return self.compare(other);
        }
        self.as_printed().compare(other.as_printed())
    }

    #[inline(never)]
    pub fn as_printed(self) -> Self {
        match self {
            Self::Real(real) if real.is_finite() => {
                let (digits, length) = float::spell(real);
                Self::of(&digits[..length])
            }
            _ => self,
        }
    }

    /// `None` is a division by zero.
    #[inline(always)]
    pub fn compute(self, operator: Operator, other: Self) -> Option<Self> {
        if let (Some(left), Some(right)) = (self.small(), other.small()) {
            let (wide_left, wide_right) = (i128::from(left), i128::from(right));
            match operator {
                Operator::Add => return Some(Self::Whole(wide_left + wide_right)),
                Operator::Subtract => return Some(Self::Whole(wide_left - wide_right)),
                Operator::Multiply => return Some(Self::Whole(wide_left * wide_right)),
                Operator::Remainder if right > 0 => {
                    return Some(Self::Whole(left.rem_euclid(right).into()));
                }
                Operator::Remainder | Operator::Divide => {}
            }
        }
        self.compute_any(operator, other)
    }

    #[inline(always)]
    fn small(self) -> Option<i64> {
        if let Self::Whole(whole) = self { whole.try_into().ok() } else { None }
    }

    /// Perl computes with integers for as long as it loses nothing by that.
    fn whole(self) -> Option<i128> {
        const EXACT: f64 = (1u64 << 53) as f64;
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(real) => {
                (real.abs() < EXACT && real as i64 as f64 == real).then(|| (real as i64).into())
            }
        }
    }

    #[inline(never)]
    fn compute_any(self, operator: Operator, other: Self) -> Option<Self> {
        let (left, right) = (self.real(), other.real());
        let either = |whole: fn(i128, i128) -> Option<i128>, real: f64| {
            let whole =
                self.whole().zip(other.whole()).and_then(|(left, right)| whole(left, right));
            Some(whole.map_or(Self::Real(real), Self::Whole))
        };
        match operator {
            Operator::Add => either(i128::checked_add, left + right),
            Operator::Subtract => either(i128::checked_sub, left - right),
            Operator::Multiply => either(i128::checked_mul, left * right),
            Operator::Divide if right == 0.0 => None,
            // Only a quotient beyond a float's digits gains from whole numbers, which are slow.
            Operator::Divide if left.abs() < 1e15 => Some(Self::Real(left / right)),
            Operator::Divide => either(
                |left, right| (left.checked_rem(right)? == 0).then(|| left / right),
                left / right,
            ),
            Operator::Remainder => {
                let cut =
                    |it: Self| it.whole().or((it.real().abs() < 1e38).then(|| it.real() as i128));
                match (cut(self), cut(other)) {
                    (_, Some(0)) => None,
                    (Some(left), Some(right)) => {
                        let rest = left.wrapping_rem(right);
                        Some(Self::Whole(if rest != 0 && (rest < 0) != (right < 0) {
                            rest + right
                        } else {
                            rest
                        }))
                    }
                    _ => {
                        let rest = left % right;
                        Some(Self::Real(if rest != 0.0 && (rest < 0.0) != (right < 0.0) {
                            rest + right
                        } else {
                            rest
                        }))
                    }
                }
            }
        }
    }
}

#[cold]
fn wide_real(whole: i128) -> f64 {
    whole as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_spelt_right() {
        let halves = (0..10_000).flat_map(|n| [n, n * 10_000, n * 10_000 + 9_999 - n]);
        for number in halves.chain([MOST_IN_A_WORD, MOST_IN_A_WORD + 1, -1, i64::MIN]) {
            let mut printed = Vec::new();
            Number::Integer(number).print(&mut printed);
            assert_eq!(printed, number.to_string().as_bytes());
        }
    }

    proptest::proptest! {
        #[test]
        fn decimals_are_read_as_any_number_is(text in "([0-9]{1,20}|[0-9]{0,17}[.][0-9]{0,17})[e .]?[0-9]?") {
            proptest::prop_assert_eq!(Reading::of(text.as_bytes()), Reading::of_prefix(text.as_bytes()));
        }
    }
}
