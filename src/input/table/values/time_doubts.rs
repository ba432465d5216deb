//! Doubts about times: cells that fit a format, but may well mean something else.

use std::borrow::Cow;

use super::units::{has_unit, time_unit};
use crate::grid::Row;
use crate::input::table::cell::header_words::{names_a_date, names_a_time};
use crate::input::table::cell::{is_digits, is_time};
use crate::input::table::layout::Table;
use crate::input::table::settings::Settings;
use crate::input::table::side::TableSide;
use crate::input::table::time::formats::Fields;
use crate::input::table::time::{DAY, DateOrder};

/// A position that was read as a time.
pub(super) struct TimeCell<'a> {
    pub side: &'a TableSide<'a>,
    /// The index of its row in the grid.
    pub row: usize,
    pub fields: Fields,
    /// Its index among the times of both sides.
    pub index: usize,
}

impl TimeCell<'_> {
    fn row(&self) -> Row<'_> {
        self.side.table.grid.row(self.row)
    }

    fn text(&self) -> Cow<'_, str> {
        self.side.position(self.row())
    }

    fn doubt(&self, reading: &str) {
        self.side.table.doubt(format!("row {}: {:?} {reading}", self.row().number(), self.text()));
    }

    /// Whether the negative offset could be the end of a time slot, as in `09:00-09:30`. Programs
    /// that write an offset also write a T, the seconds, or four digits after a space.
    fn may_be_slot(&self) -> bool {
        let text = self.text();
        let has_t = text.as_bytes().array_windows().any(|[a, t]| a.is_ascii_digit() && *t == b'T');
        let (start, end) = text.rsplit_once('-').unwrap_or_default();
        let is_offset = start.ends_with(['C', 'T']) || (start.ends_with(' ') && end.len() == 4);
        has_offset_after_minutes(&self.fields) && !has_t && !is_offset
    }

    /// Whether the cell is like `10.05.30`, which could be a date or a clock time.
    fn may_be_dotted_clock(&self) -> bool {
        self.fields.hours.is_none()
            && self.text().matches('.').count() == 2
            && self.fields.may_start_with_year()
            && self.fields.day < 24
            && is_time(&self.text().replace('.', ":"))
    }
}

#[inline]
fn has_offset_after_minutes(fields: &Fields) -> bool {
    fields.seconds.is_none() && fields.offset.is_some_and(i32::is_negative)
}

/// Whether a cell with these fields could raise a doubt, and so must be passed to `check`.
#[inline]
pub(super) fn is_suspect(fields: &Fields) -> bool {
    fields.has_short_year
        || (fields.year.is_none() && fields.month.is_some())
        || has_offset_after_minutes(fields)
}

/// Raises the doubts about `suspects`. `times` holds all positions of both sides, in nanoseconds.
pub(super) fn check(suspects: &[TimeCell<'_>], times: &[i128], settings: &Settings) {
    let Some(first) = suspects.first() else { return };
    if let Some(slot) = suspects.iter().find(|cell| cell.may_be_slot()) {
        slot.doubt(
            "is read as a time with a zone's offset, but could be a slot from one time to \
             another; keep only a slot's start, or write the seconds before an offset",
        );
    }
    if settings.date_order.is_none() {
        let are_clocks =
            suspects.len() == times.len() && suspects.iter().all(TimeCell::may_be_dotted_clock);
        if are_clocks && !names_a_date(first.side.position_title()) {
            first.doubt(
                "is read as a date, but could be a clock time; write a clock time with colons, or \
                 give --date-order dmy",
            );
        } else {
            check_year_first(suspects, times);
        }
    }
    let is_far_off = |cell: &&TimeCell<'_>| {
        let is_year_first =
            settings.date_order == Some(DateOrder::Ymd) && cell.fields.has_open_order;
        let year = if is_year_first { Some(cell.fields.day) } else { cell.fields.year };
        cell.fields.has_short_year && year.is_some_and(|year| (40..69).contains(&year))
    };
    // If all years are from 40 to 68, they share a century, which then changes no distance.
    if let Some(cell) = suspects.iter().find(is_far_off)
        && suspects.iter().filter(is_far_off).count() < times.len()
    {
        cell.doubt("is read as after 2039, but could be a century earlier; write four digits");
    }
    let yearless = suspects.iter().filter(|cell| cell.fields.year.is_none());
    if let Some(cell) = yearless.max_by_key(|cell| times[cell.index])
        && longest_gap(times) > 183 * DAY
    {
        cell.doubt(
            "has no year, and the times have a gap of over half a year, so they could run over \
             New Year; write each with its year",
        );
    }
}

/// 24/03/14 could start with its year. That reading is only ruled out if some date is not valid in
/// it, or if it spreads the times over a far longer stretch.
fn check_year_first(suspects: &[TimeCell<'_>], times: &[i128]) {
    let open =
        || suspects.iter().filter(|cell| cell.fields.has_open_order && cell.fields.has_short_year);
    let mut rival = times.to_vec();
    for cell in open() {
        let Some(time) = cell.fields.time(DateOrder::Ymd, None) else { return };
        rival[cell.index] = time.nanoseconds;
    }
    let span = |times: &[i128]| Some(times.iter().max()? - times.iter().min()?);
    let keeps_distances = rival.iter().zip(times).all(|(a, b)| a - b == rival[0] - times[0]);
    if let Some(cell) = open().next()
        && !keeps_distances
        && span(&rival) <= span(times).map(|span| 2 * span)
    {
        cell.doubt("is read with the year last, but could start with it; give --date-order dmy, mdy or ymd");
    }
}

fn longest_gap(times: &[i128]) -> i128 {
    let mut sorted = times.to_vec();
    sorted.sort_unstable();
    sorted.array_windows().map(|[earlier, later]| later - earlier).max().unwrap_or(0)
}

/// Doubts a flag or a column of costs that has no unit, if the times look like days but count in
/// seconds. The user may then have meant days.
pub(super) fn check_bare_lengths(
    sides: &[TableSide<'_>; 2],
    bare_flag: Option<&str>,
    times: &[i128],
    has_date: bool,
) {
    let doubt = |table: &Table, length: &str, advice: &str| {
        let are_whole_days = times.iter().all(|time| (time - times[0]) % DAY == 0);
        if has_date || (are_whole_days && times.iter().any(|&time| time != times[0])) {
            table.doubt(format!(
                "{length} is read in seconds, because not all positions are plain dates, but could \
                 mean days; {advice}"
            ));
        }
    };
    if let Some(flag) = bare_flag {
        doubt(sides[0].table, flag, "give it with a unit, such as 2d or 90s");
    }
    for side in sides {
        for title in side.cost_titles().filter(|title| time_unit(title).is_none()) {
            doubt(
                side.table,
                &format!("{title:?}"),
                "if it is seconds, end its header with \"(s)\"",
            );
        }
    }
}

/// Doubts plain numbers that may stand for times, such as 0950, 09.50 and 20240301. As numbers,
/// they would be the wrong distances apart.
pub(super) fn check_numbers(side: &TableSide<'_>) {
    let (Some(first), title) = (side.positions().next(), side.position_title()) else { return };
    let are_all = |fits: fn(&str) -> bool| side.are_all_positions(fits);
    let has_leading_zero =
        || side.positions().any(|cell| cell.starts_with('0') && !cell.starts_with("0."));
    let is_titled = names_a_time(title) && !has_unit(title);
    // A few numbers with two decimals can look like clock times by chance, so ask for more signs.
    let are_likely_dotted = || {
        side.rows.len() >= 10
            || side.positions().all(|cell| {
                cell.ends_with(['0', '5']) && cell.parse().is_ok_and(|at: f64| at >= 6.0)
            })
    };
    let (what, advice) = if are_all(is_long_date)
        || ((is_titled || names_a_date(title)) && are_all(is_short_date))
    {
        ("date", "with dashes")
    } else if (are_all(is_packed_clock) && (is_titled || has_leading_zero()))
        || (are_all(is_dotted_clock) && (has_leading_zero() || (is_titled && are_likely_dotted())))
    {
        ("clock time", "with a colon")
    } else {
        return;
    };
    side.table.doubt(format!(
        "{first} is read as a plain number, but could be a {what}; write a {what} {advice}, or \
         give --decimal-mark to say that these are numbers"
    ));
}

/// 20240301, perhaps with a clock time and its decimals after it.
fn is_long_date(cell: &str) -> bool {
    let digits = cell.split('.').next().unwrap_or_default();
    is_digits(digits)
        && [8, 10, 12, 14, 17].contains(&digits.len())
        && ["19", "20"].contains(&&digits[..2])
        && is_time(&format!("{}T000000", &digits[..8]))
}

/// 240301, 01032024, 202403, 2024061 and the like.
fn is_short_date(cell: &str) -> bool {
    let is_date = |parts: [&str; 3]| is_time(&parts.join("/"));
    is_digits(cell)
        && match cell.len() {
            6 | 7 if ["19", "20"].contains(&&cell[..2]) => true,
            6 | 12 => is_date([&cell[..2], &cell[2..4], &cell[4..6]]),
            8 => {
                ["19", "20"].contains(&&cell[4..6])
                    && is_date([&cell[..2], &cell[2..4], &cell[4..]])
            }
            _ => false,
        }
}

/// 950, 0950 or 095030
fn is_packed_clock(cell: &str) -> bool {
    let hours = cell.len().saturating_sub(if cell.len() > 4 { 4 } else { 2 });
    is_digits(cell)
        && (3..=6).contains(&cell.len())
        && is_clock(&cell[..hours], &cell[hours..hours + 2])
}

fn is_dotted_clock(cell: &str) -> bool {
    cell.split_once('.').is_some_and(|(hours, minutes)| is_clock(hours, minutes))
}

/// A timetable's hours go a little past 24.
fn is_clock(hours: &str, minutes: &str) -> bool {
    hours.parse().is_ok_and(|hours: u8| hours < 30) && is_time(&format!("{hours}:{minutes}"))
}
