//! The filter `date`: seconds since 1970, or an ISO 8601 date or time, through a `strftime` pattern.

use std::rc::Rc;

use chrono::format::{Fixed, Item, StrftimeItems};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};

use super::{Call, Literals, Outcome, Prepared};
use crate::error::quoted;
use crate::value::number::looks_like_number;
use crate::value::{Origin, Slot};

type Pattern = Vec<Item<'static>>;

pub(super) fn prepare(literals: Literals) -> Result<Prepared, String> {
    let Some(literal) = &literals[0] else {
        return Ok(Rc::new(|call| {
            let pattern = pattern(call.arguments[0].make_text().bytes())?;
            write(call, &pattern, Origin::Data)
        }));
    };
    let pattern = pattern(literal)?;
    Ok(Rc::new(move |call| write(call, &pattern, Origin::Template)))
}

fn pattern(text: &[u8]) -> Result<Pattern, String> {
    // Each byte stands for itself, so that the pattern's own text may be in any encoding.
    let bytes = encoding_rs::mem::decode_latin1(text);
    let items = StrftimeItems::new(&bytes).parse_to_owned();
    items
        .map_err(|_| format!("\"date\" takes a pattern such as \"%d %b %Y\", not {}", quoted(text)))
}

fn write(call: Call, pattern: &Pattern, origin: Origin) -> Outcome {
    if call.value.is_empty() {
        return Ok(());
    }
    call.rewrite(|value, _, output| {
        let Some((time, offset)) = read(value) else {
            let found = quoted(value.make_text().bytes());
            return Err(format!(
                "\"date\" takes seconds since 1970 or a date such as 2026-01-31, not {found}"
            ));
        };
        let mut out = Bytes(output.run(origin));
        let zoned = || time.and_local_timezone(offset).single().ok_or(std::fmt::Error);
        let mut write = |item: &Item| {
            let items = std::iter::once(item);
            match item {
                Item::Fixed(Fixed::TimezoneName) if offset.local_minus_utc() == 0 => {
                    out.0.extend(b"UTC")
                }
                // These need no zone, and adding one costs more than they do.
                Item::OwnedLiteral(_)
                | Item::OwnedSpace(_)
                | Item::Literal(_)
                | Item::Space(_)
                | Item::Fixed(
                    Fixed::ShortMonthName
                    | Fixed::LongMonthName
                    | Fixed::ShortWeekdayName
                    | Fixed::LongWeekdayName,
                ) => {
                    time.format_with_items(items).write_to(&mut out)?;
                }
                Item::Numeric(what, _) if *what != chrono::format::Numeric::Timestamp => {
                    time.format_with_items(items).write_to(&mut out)?;
                }
                _ => zoned()?.format_with_items(items).write_to(&mut out)?,
            }
            Ok::<(), std::fmt::Error>(())
        };
        pattern
            .iter()
            .try_for_each(&mut write)
            .map_err(|_| "\"date\" cannot write this date so".to_owned())
    })
}

/// Turns the characters of `pattern` back into the bytes that they stand for.
struct Bytes<'a>(&'a mut Vec<u8>);

impl std::fmt::Write for Bytes<'_> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        text.chars().try_for_each(|c| self.write_char(c))
    }

    fn write_char(&mut self, c: char) -> std::fmt::Result {
        self.0.push(c as u8);
        Ok(())
    }
}

/// The time as it is written, and its zone: UTC unless the value names another.
fn read(value: &Slot) -> Option<(NaiveDateTime, FixedOffset)> {
    let is_seconds = |text: &[u8]| {
        let digits = text.strip_prefix(b"-").unwrap_or(text);
        let mut parts = digits.splitn(2, |&byte| byte == b'.');
        parts.all(|part| part.iter().all(u8::is_ascii_digit)) && looks_like_number(text)
    };
    if let Some(text) = value.bytes().map(<[u8]>::trim_ascii).filter(|text| !is_seconds(text)) {
        return Iso(text).moment();
    }
    let seconds = Some(value.reading().real()).filter(|seconds| seconds.is_finite())?;
    let whole = seconds.floor();
    let time = DateTime::from_timestamp(whole as i64, ((seconds - whole) * 1e6) as u32 * 1000)?;
    Some((time.naive_utc(), FixedOffset::east_opt(0)?))
}

/// The rest of an ISO 8601 text. chrono reads one fixed form at a time, and databases write many.
struct Iso<'a>(&'a [u8]);

impl Iso<'_> {
    fn moment(mut self) -> Option<(NaiveDateTime, FixedOffset)> {
        let is_time_alone = self.take(b"T") || self.0.get(2) == Some(&b':');
        let date = if is_time_alone { NaiveDate::default() } else { self.date()? };
        let time = if is_time_alone || self.take(b"Tt ") { self.time()? } else { NaiveTime::MIN };
        let offset = FixedOffset::east_opt(self.zone()?)?;
        self.0.is_empty().then(|| (date.and_time(time), offset))
    }

    fn date(&mut self) -> Option<NaiveDate> {
        let (year, month) = (self.digits(4)?, self.field(b"-")?);
        NaiveDate::from_ymd_opt(year as i32, month, self.field(b"-").unwrap_or(1))
    }

    fn time(&mut self) -> Option<NaiveTime> {
        let (hour, minute, second) =
            (self.digits(2)?, self.field(b":")?, self.field(b":").unwrap_or(0));
        let (mut nanoseconds, mut unit) = (0, 1_000_000_000);
        if self.take(b".,") {
            while let Some(digit) = self.digits(1) {
                unit /= 10;
                nanoseconds += digit * unit;
            }
        }
        // chrono has a leap second as the second half of second 59.
        let leap = u32::from(second == 60);
        NaiveTime::from_hms_nano_opt(
            hour,
            minute,
            second - leap,
            nanoseconds + leap * 1_000_000_000,
        )
    }

    /// Seconds east of UTC.
    fn zone(&mut self) -> Option<i32> {
        self.take(b" ");
        let sign = if self.0.starts_with(b"-") { -1 } else { 1 };
        if !self.take(b"+-") {
            self.take(b"Zz");
            return Some(0);
        }
        Some(sign * 60 * (self.digits(2)? * 60 + self.field(b":").unwrap_or(0)) as i32)
    }

    /// Two digits, which the separator may precede.
    fn field(&mut self, separator: &[u8]) -> Option<u32> {
        let mut ahead = Iso(self.0);
        ahead.take(separator);
        let number = ahead.digits(2)?;
        self.0 = ahead.0;
        Some(number)
    }

    fn digits(&mut self, count: usize) -> Option<u32> {
        let (digits, rest) = self.0.split_at_checked(count)?;
        let number = digits
            .iter()
            .try_fold(0, |sum, &digit| Some(sum * 10 + char::from(digit).to_digit(10)?))?;
        self.0 = rest;
        Some(number)
    }

    fn take(&mut self, any_of: &[u8]) -> bool {
        let is_there = self.0.first().is_some_and(|byte| any_of.contains(byte));
        self.0 = &self.0[usize::from(is_there)..];
        is_there
    }
}
