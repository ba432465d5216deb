//! A span of time as it is typed, such as `1h30m` or `1.5 days`.

use jiff::{Span, SpanRelativeTo};

use crate::number::Decimal;

/// Each unit in nanoseconds, and its spellings. Months and years have no fixed length.
const UNITS: [(i64, &str); 8] = [
    (1, "ns nsec nsecs nano nanos nanosecond nanoseconds"),
    (1_000, "us µs μs usec usecs µsec µsecs micro micros microsecond microseconds"),
    (1_000_000, "ms msec msecs milli millis millisecond milliseconds"),
    (1_000_000_000, "s sec secs second seconds"),
    (60_000_000_000, "m min mins minute minutes"),
    (3_600_000_000_000, "h hr hrs hour hours"),
    (86_400_000_000_000, "d D day days"),
    (604_800_000_000_000, "w W wk wks week weeks"),
];

/// The span in seconds. `tests/spans.txt` lists the forms, which the Python package takes too.
pub(super) fn seconds(text: &str) -> Option<Decimal> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let attoseconds = sum_of_parts(unsigned).map(|sum| sign * sum).or_else(|| {
        // jiff knows ISO 8601 and clock times, but allows a fraction only for hours and less.
        let span: Span = text.parse().ok()?;
        let duration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        Some(duration.as_nanos() * 1_000_000_000)
    })?;
    Decimal::parse(&format!("{attoseconds}e-18"))
}

/// Adds up numbers that each have a unit, in attoseconds.
fn sum_of_parts(mut text: &str) -> Option<i128> {
    let mut sum = None;
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let (word, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let &(size, _) = UNITS.iter().find(|(_, words)| words.split(' ').any(|it| it == word))?;
        let number = Decimal::parse(number.trim()).filter(|it| !it.is_negative())?;
        let decimals = u8::try_from(number.decimals()).ok().filter(|&it| it <= 18)?;
        let scaled =
            i128::from(number.scaled(decimals)?).checked_mul(i128::from(size) * 1_000_000_000)?;
        let part = scaled / 10i128.pow(decimals.into());
        (sum, text) = (Some(part.checked_add(sum.unwrap_or(0))?), rest.trim_end());
    }
    sum
}

#[test]
fn each_listed_span_has_its_length() {
    for line in include_str!("../../tests/spans.txt").lines().filter(|line| !line.starts_with('#'))
    {
        let (span, expected) = line.split_once(" = ").unwrap();
        assert_eq!(seconds(span), Decimal::parse(expected), "{span}");
    }
}
