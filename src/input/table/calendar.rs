//! Dates and times, as people and programs spell them.

use jiff::civil::{self, Date};

use crate::model::labels::PositionKind;

pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const DAY: i128 = 86_400 * SECOND;

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// How to read a date such as 03/04/2024.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Time {
    pub kind: PositionKind,
    /// From 1970 or from midnight, and in UTC if there is a zone.
    pub nanoseconds: i128,
}

impl Time {
    pub fn parse(cell: &str, order: Order) -> Option<Self> {
        let text = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(cell);
        let mut scanner = Scanner(text.as_bytes());
        let time = scanner
            .attempt(|scanner| scanner.moment(order))
            .or_else(|| Some(Self { kind: PositionKind::Clock, nanoseconds: scanner.clock(999)? }));
        time.filter(|_| scanner.0.is_empty())
    }

    /// In either order of day and month.
    pub fn parse_somehow(cell: &str) -> Option<Self> {
        Self::parse(cell, Order::DayFirst).or_else(|| Self::parse(cell, Order::MonthFirst))
    }
}

/// The text that is still to be read. After a failure it stands anywhere, except under `attempt`.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    fn moment(&mut self, order: Order) -> Option<Time> {
        self.attempt(|scanner| scanner.name_among(WEEKDAYS).inspect(|_| _ = scanner.gap()));
        let date = self
            .attempt(Self::year_first)
            .or_else(|| self.attempt(|scanner| scanner.year_last(order)))
            .or_else(|| self.with_month_name())?;
        let midnight = date.duration_since(civil::date(1970, 1, 1)).as_nanos();
        if self.0.is_empty() {
            return Some(Time { kind: PositionKind::Date, nanoseconds: midnight });
        }
        self.one_of(b"Tt_:, ")?;
        self.spaces();
        let clock = self.attempt(|scanner| scanner.clock(24)).or_else(|| self.compact_clock());
        let local = midnight + clock.filter(|&clock| clock <= DAY)?;
        self.spaces();
        if self.0.is_empty() {
            return Some(Time { kind: PositionKind::Local, nanoseconds: local });
        }
        Some(Time { kind: PositionKind::Zoned, nanoseconds: local - self.offset()? })
    }

    /// 2024-03-01, 2024/3/1, and 20240301 before a T.
    fn year_first(&mut self) -> Option<Date> {
        if let Some(digits) = self.attempt(|scanner| scanner.number(8, 8)) {
            self.0.starts_with(b"T").then_some(())?;
            return date(digits / 10_000, digits / 100 % 100, digits % 100);
        }
        let (year, separator) = (self.number(4, 4)?, self.one_of(b"-/.")?);
        let month = self.attempt(|scanner| scanner.number(1, 2)).or_else(|| self.month())?;
        self.one_of(&[separator])?;
        date(year, month, self.number(1, 2)?)
    }

    /// 1/3/2024, 01-03-2024, 1/3/24 and 01.03.24, but not a version such as 1.3.24.
    fn year_last(&mut self, order: Order) -> Option<Date> {
        let length = self.0.len();
        let (first, separator, second) =
            (self.number(1, 2)?, self.one_of(b"-/.")?, self.number(1, 2)?);
        self.one_of(&[separator])?;
        let may_be_short = separator == b'/' || (separator == b'.' && length - self.0.len() == 6);
        let year = if may_be_short { self.year()? } else { self.number(4, 4)? };
        match order {
            Order::DayFirst => date(year, second, first),
            Order::MonthFirst => date(year, first, second),
        }
    }

    /// 1 March 2024, 01-Mar-24, 01MAR2024 and March 1st, 2024.
    fn with_month_name(&mut self) -> Option<Date> {
        let (month, day) = match self.attempt(Self::month) {
            Some(month) => (month, self.gap().day()?),
            None => {
                let day = self.day()?;
                (self.gap().month()?, day)
            }
        };
        date(self.gap().year()?, month, day)
    }

    fn day(&mut self) -> Option<i32> {
        let day = self.number(1, 2)?;
        self.word_among(&["st", "nd", "rd", "th"]);
        Some(day)
    }

    fn month(&mut self) -> Option<i32> {
        self.name_among(MONTHS).map(|index| index as i32 + 1)
    }

    /// Two digits stand for 1969 to 2068, as in POSIX.
    fn year(&mut self) -> Option<i32> {
        let short = self.attempt(|scanner| scanner.number(2, 2));
        short.map(|year| year + if year < 69 { 2000 } else { 1900 }).or_else(|| self.number(4, 4))
    }

    /// 8:05, 08:05:30.25, 8:05 PM and 8pm.
    fn clock(&mut self, most_hours: i32) -> Option<i128> {
        let mut hours = self.number(1, 3)?;
        let minutes = self.attempt(Self::sixtieths);
        let seconds = self.attempt(Self::sixtieths);
        let fraction = if seconds.is_some() { self.fraction()? } else { 0 };
        let half =
            self.attempt(|scanner| scanner.spaces().word_among(&["am", "pm", "a.m.", "p.m."]));
        match half {
            Some(half) if (1..=12).contains(&hours) => hours = hours % 12 + 12 * (half as i32 % 2),
            None if minutes.is_some() && hours <= most_hours => {}
            _ => return None,
        }
        Some(nanoseconds(hours, minutes.unwrap_or(0), seconds.unwrap_or(0))? + fraction)
    }

    fn compact_clock(&mut self) -> Option<i128> {
        let digits = self.number(6, 6)?;
        Some(nanoseconds(digits / 10_000, digits / 100 % 100, digits % 100)? + self.fraction()?)
    }

    fn sixtieths(&mut self) -> Option<i32> {
        self.one_of(b":")?;
        self.number(2, 2)
    }

    /// In nanoseconds. Finer digits are refused, not rounded.
    fn fraction(&mut self) -> Option<i128> {
        if self.one_of(b".,").is_none() {
            return Some(0);
        }
        let length = self.0.len();
        let digits = self.number(1, 9)?;
        Some(i128::from(digits) * 10i128.pow((9 + self.0.len() - length) as u32))
    }

    /// Z, UTC, +02, +0200, GMT+2 and +02:00[Europe/Paris].
    fn offset(&mut self) -> Option<i128> {
        if self.word_among(&["z", "utc", "gmt"]).is_some() && self.0.is_empty() {
            return Some(0);
        }
        let sign = if self.one_of(b"+-")? == b'-' { -1 } else { 1 };
        let (hours, minutes) = match self.attempt(|scanner| scanner.number(4, 4)) {
            Some(digits) => (digits / 100, digits % 100),
            None => (self.number(1, 2)?, self.attempt(Self::sixtieths).unwrap_or(0)),
        };
        // A zone's name adds nothing to its offset.
        if matches!(self.spaces().0, [b'[', .., b']']) || self.0.iter().all(u8::is_ascii_uppercase)
        {
            self.0 = &[];
        }
        Some(sign * nanoseconds(hours, minutes, 0).filter(|&offset| offset < DAY)?)
    }

    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = read(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    fn run(&mut self, holds: impl Fn(&u8) -> bool) -> &'a [u8] {
        let run;
        (run, self.0) = self.0.split_at(self.0.iter().take_while(|byte| holds(byte)).count());
        run
    }

    fn number(&mut self, fewest_digits: usize, most_digits: usize) -> Option<i32> {
        let digits = self.run(u8::is_ascii_digit);
        let value = || digits.iter().fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0'));
        (fewest_digits..=most_digits).contains(&digits.len()).then(value)
    }

    fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| bytes.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    fn word_among(&mut self, words: &[&str]) -> Option<usize> {
        let is_next = |word: &&str| {
            self.0.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word.as_bytes()))
        };
        let index = words.iter().position(is_next)?;
        self.0 = &self.0[words[index].len()..];
        Some(index)
    }

    /// A name, or three or more of its first letters.
    fn name_among(&mut self, names: &str) -> Option<usize> {
        let word = Some(self.run(u8::is_ascii_alphabetic)).filter(|word| word.len() >= 3)?;
        names.split(' ').position(|name| {
            name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        })
    }

    /// Also the no-break spaces that are put before AM and PM.
    fn spaces(&mut self) -> &mut Self {
        while self.word_among(&[" ", "\u{a0}", "\u{202f}"]).is_some() {}
        self
    }

    fn gap(&mut self) -> &mut Self {
        self.run(|byte| b" ,.-/".contains(byte));
        self
    }
}

fn date(year: i32, month: i32, day: i32) -> Option<Date> {
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// A leap second counts as the second before it.
fn nanoseconds(hours: i32, minutes: i32, seconds: i32) -> Option<i128> {
    let whole = 3600 * hours + 60 * minutes + seconds.min(59);
    (minutes < 60 && seconds <= 60).then_some(i128::from(whole) * SECOND)
}
