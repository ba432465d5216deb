//! Reads one cell as a date, a time or a duration.
//!
//! 1. `shapes.rs` reuses the format of an earlier cell that differs only in its digits (`Shapes`).
//!    It is a shortcut for reading whole columns.
//! 2. `formats.rs` lists the formats, and splits a cell into `Fields` by the first one that fits.
//! 3. This file checks the fields against the calendar, and turns them into a `Time`.
//!
//! `../values/times.rs` makes the times of whole columns agree with each other.

pub(super) mod formats;
pub(super) mod shapes;

use jiff::civil::{self, Date};

use crate::model::labels::PositionKind;
use formats::Fields;

pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const DAY: i128 = 86_400 * SECOND;

/// The year for times that have none. It is a leap year, so that 29 February is valid.
const ANY_YEAR: i32 = 2000;

/// How to read a date such as 03/04/05.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Time {
    pub kind: PositionKind,
    /// Counted from 1970, or from midnight for a clock time. In UTC if the cell has an offset.
    pub nanoseconds: i128,
}

impl Fields {
    /// `None` unless the cell is a valid time in some order of day, month and year.
    pub fn parse(cell: &str) -> Option<Self> {
        let fields = Self::of(cell, &|fields| fields.kind().is_some())?;
        let is_usual = |order| fields.time(order, None).is_some();
        let needs_flag =
            fields.has_open_order && !is_usual(DateOrder::Dmy) && !is_usual(DateOrder::Mdy);
        Some(Self { is_unusual: fields.is_unusual || needs_flag, ..fields })
    }

    pub fn kind(&self) -> Option<PositionKind> {
        let orders = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
        orders.into_iter().find_map(|order| self.time(order, None)).map(|time| time.kind)
    }

    /// `year` is the user's `--year`, for times that are written without a year.
    #[inline(always)]
    pub fn time(&self, order: DateOrder, year: Option<i16>) -> Option<Time> {
        let clock = self.clock()?;
        let Some(month) = self.month else {
            let length =
                i128::from(self.days) * DAY + if self.is_negative { -clock } else { clock };
            return Some(Time { kind: PositionKind::Clock, nanoseconds: length });
        };
        let kind = match (self.year.or(year.map(i32::from)), self.hours, self.offset) {
            (None, ..) => PositionKind::Yearless,
            (_, None, None) => PositionKind::Date,
            (_, _, None) => PositionKind::Local,
            _ => PositionKind::Zoned,
        };
        let year = self.year.or(year.map(i32::from)).unwrap_or(ANY_YEAR);
        let (year, month, day) = match order {
            _ if !self.has_open_order => (year, month, self.day),
            DateOrder::Dmy => (year, month, self.day),
            DateOrder::Mdy => (year, self.day, month),
            DateOrder::Ymd => self.may_start_with_year().then_some((self.day, month, year))?,
        };
        // As in POSIX, two digits stand for 1969 to 2068.
        let century = if !self.has_short_year {
            0
        } else if year < 69 {
            2000
        } else {
            1900
        };
        let date = Date::new((century + year) as i16, month as i8, day as i8).ok()?;
        let offset = i128::from(self.offset.unwrap_or(0)) * 60 * SECOND;
        (clock <= DAY).then(|| Time { kind, nanoseconds: midnight(date) + clock - offset })
    }

    pub fn may_start_with_year(&self) -> bool {
        self.has_open_order && self.has_short_year && self.has_padded_day
    }

    /// The clock time in nanoseconds. A leap second counts as the second before it.
    #[inline(always)]
    fn clock(&self) -> Option<i128> {
        let hours = match (self.hours.unwrap_or(0), self.is_afternoon) {
            (hours, None) => hours,
            (hours @ 1..=12, Some(is_afternoon)) => hours % 12 + 12 * i32::from(is_afternoon),
            _ => return None,
        };
        let seconds = self.seconds.unwrap_or(0);
        let whole = 3600 * i128::from(hours) + i128::from(60 * self.minutes + seconds.min(59));
        (self.minutes < 60 && seconds <= 60)
            .then_some(whole * SECOND + i128::from(self.nanoseconds))
    }
}

/// When the 29th of February starts, for times without a year.
pub(super) fn leap_day() -> i128 {
    midnight(civil::date(ANY_YEAR as i16, 2, 29))
}

#[inline(always)]
fn midnight(date: Date) -> i128 {
    date.duration_since(civil::date(1970, 1, 1)).as_nanos()
}
