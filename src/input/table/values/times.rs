//! Reads both sides' positions as times, in formats that agree with each other.
//!
//! Plain dates become whole days. All other times become seconds, with their exact decimals.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::positions::{Positions, from_origin, join, unfit};
use super::time_doubts::{self, TimeCell};
use crate::grid::Row;
use crate::input::table::cell::{is_digits, is_time, is_value};
use crate::input::table::rows::Rows;
use crate::input::table::settings::Settings;
use crate::input::table::side::TableSide;
use crate::input::table::time::shapes::Shapes;
use crate::input::table::time::{DAY, DateOrder, SECOND, leap_day};
use crate::model::Length;
use crate::model::labels::{PositionKind, Scale};
use crate::number::{Numbers, WideDecimal};
use crate::threads;

/// A scale or a shift may give a time this many decimals, and move it this many nanoseconds from
/// 1970, which is 30,000 years. Within these bounds, a plot's axis can still be counted in `i128`.
const MOST_DECIMALS: u32 = 15;
const FARTHEST: i128 = 10i128.pow(21);

/// Whether the first position that can be read is a time.
pub(super) fn are_meant(sides: &[TableSide<'_>; 2]) -> bool {
    sides
        .iter()
        .flat_map(TableSide::positions)
        .find(|cell| is_value(cell))
        .is_some_and(|cell| is_time(&cell))
}

/// What the times that were read so far have in common. All further times must agree with it.
#[derive(Clone, Copy, PartialEq)]
struct Common {
    kind: PositionKind,
    zone_name: Option<&'static str>,
}

impl Common {
    fn join(self, other: Self) -> Option<Self> {
        let kind = join(self.kind, other.kind).filter(|_| self.zone_name == other.zone_name)?;
        Some(Self { kind, ..self })
    }
}

/// The times of some rows.
#[derive(Default)]
struct PartTimes<'a> {
    /// In nanoseconds.
    times: Vec<i128>,
    suspects: Vec<TimeCell<'a>>,
    /// What these rows have in common, including the rows above if `read` was told about them.
    common: Option<Common>,
    has_date: bool,
    /// How many decimals the seconds need.
    decimals: u32,
}

impl<'a> PartTimes<'a> {
    fn read(
        side: &'a TableSide<'a>,
        rows: Rows<'_>,
        (order, year): (DateOrder, Option<i16>),
        common: Option<Common>,
    ) -> Result<Self> {
        let times = Vec::with_capacity(rows.indices.len());
        let (mut part, mut shapes) = (Self { times, common, ..Self::default() }, Shapes::default());
        let mut unit = SECOND as i32;
        for row in rows {
            let cell = side.position(row);
            let unfit = || unfit(side, row, &cell, part.common.map(|it| it.kind));
            let Some((fields, time)) = shapes.read(&cell, order, year) else { bail!(unfit()) };
            let own = Common { kind: time.kind, zone_name: fields.zone_name };
            if part.common != Some(own) {
                let above = part.common.unwrap_or(own);
                ensure!(join(above.kind, own.kind).is_some(), unfit());
                part.common = Some(above.join(own).with_context(|| {
                    format!(
                        "{}: {cell:?} is not in the zone of the times before it; a zone's name is \
                         only read if all times have the same, so write offsets such as +01:00",
                        side.locate(row)
                    )
                })?);
            }
            if time_doubts::is_suspect(&fields) {
                let (row, index) = (row.index, part.times.len());
                part.suspects.push(TimeCell { side, row, fields, index });
            }
            while fields.nanoseconds % unit != 0 {
                (unit, part.decimals) = (unit / 10, part.decimals + 1);
            }
            part.has_date |= time.kind == PositionKind::Date;
            part.times.push(time.nanoseconds);
        }
        Ok(part)
    }

    /// Appends the next part. Returns `None` if its times differ in kind or in their zone's name.
    fn append(&mut self, below: Self) -> Option<()> {
        let own = below.common?;
        self.common = Some(self.common.unwrap_or(own).join(own)?);
        let moved = |cell: TimeCell<'a>| TimeCell { index: self.times.len() + cell.index, ..cell };
        self.suspects.extend(below.suspects.into_iter().map(moved));
        self.times.extend(below.times);
        self.has_date |= below.has_date;
        self.decimals = self.decimals.max(below.decimals);
        Some(())
    }
}

/// The times of both sides, as they were typed.
pub(super) struct Times {
    /// In nanoseconds. The mice come first.
    times: Vec<i128>,
    kind: PositionKind,
    /// How many decimals the seconds need.
    decimals: u32,
    remarks: [Option<String>; 2],
}

impl Times {
    /// The positions after the holes' scale and `shift`.
    pub fn positions(
        &self,
        sides: &[TableSide<'_>; 2],
        shift: Option<Length>,
    ) -> Result<Positions> {
        let (kind, mice, scale) = (self.kind, sides[0].rows.len(), sides[1].flags.scale);
        let unit = if kind == PositionKind::Date { DAY } else { SECOND };
        let step = unit / 10i128.pow(self.decimals);
        let (numbers, origin) = if shift.is_none() && scale.is_none() {
            from_origin(&self.times, mice, step, self.decimals as u8)
                .context("the times are too far apart to count in such small parts of a second")?
        } else {
            ensure!(
                scale.is_none() || kind == PositionKind::Clock,
                "--holes-scale needs numbers or durations, since a date has no zero to count from"
            );
            let shift = shift.unwrap_or_default().in_nanoseconds(Some(unit as i64))?;
            let shift = shift.over((unit as i64).into());
            let shift = shift.context("the positions are plain dates, so give --shift in days")?;
            self.moved(mice, step, scale.map_or(1.into(), Into::into), shift).context(
                "after --shift or --holes-scale, the times have too many digits to count exactly",
            )?
        };
        Ok(Positions {
            numbers,
            scale: Some(Scale { kind, origin }),
            remarks: self.remarks.clone(),
        })
    }

    /// Like `from_origin`, with each hole multiplied by `scale`, less `shift`. `step` is the number
    /// of nanoseconds in the last digit of the times.
    fn moved(
        &self,
        mice: usize,
        step: i128,
        scale: WideDecimal,
        shift: WideDecimal,
    ) -> Option<(Numbers, i128)> {
        let decimals = (self.decimals + scale.decimals()).max(shift.decimals());
        (decimals <= MOST_DECIMALS).then_some(())?;
        let more = decimals - self.decimals;
        let (one, scale, shift) = (10i128.pow(more), scale.scaled(more)?, shift.scaled(decimals)?);
        let farthest = (FARTHEST / step * one).unsigned_abs();
        let mut counts = Vec::with_capacity(self.times.len());
        counts.extend(self.times[..mice].iter().map(|time| time / step * one));
        for time in &self.times[mice..] {
            let count = (time / step).checked_mul(scale)?.checked_sub(shift)?;
            counts.push((count.unsigned_abs() <= farthest).then_some(count)?);
        }
        from_origin(&counts, mice, 1, decimals as u8)
    }
}

pub(super) fn read(sides: &[TableSide<'_>; 2], settings: &Settings) -> Result<Times> {
    let orders = orders(sides, settings.date_order)?;
    let mut all = PartTimes::default();
    all.times.reserve_exact(sides[0].rows.len() + sides[1].rows.len());
    for (side, order) in sides.iter().zip(orders) {
        let calendar = (order.unwrap_or(DateOrder::Dmy), settings.year);
        let read = |rows, common| PartTimes::read(side, rows, calendar, common);
        side.rows().in_parts(
            |rows| read(rows, None),
            |rows, alone| match alone.ok().and_then(|part| all.append(part)) {
                Some(()) => Ok(()),
                // Read the part again, since its first fault depends on the rows above.
                None => all.append(read(rows, all.common)?).context("the times do not agree"),
            },
        )?;
    }
    let PartTimes { times, suspects, common, has_date, decimals } = all;
    let kind = common.map_or(PositionKind::Date, |it| it.kind);
    if kind == PositionKind::Yearless {
        check_leap_day(&times).with_context(|| sides[0].table.name.clone())?;
    }
    time_doubts::check(&suspects, &times, settings);
    if kind != PositionKind::Date {
        time_doubts::check_bare_lengths(sides, settings.bare_length, &times, has_date);
    }

    let remarks = orders.map(|order| {
        let order = order.map_or("", |order| match order {
            DateOrder::Dmy => ", day first",
            DateOrder::Mdy => ", month first",
            DateOrder::Ymd => ", year first",
        });
        Some(format!("in {}{order}", if kind == PositionKind::Date { "days" } else { "seconds" }))
    });
    Ok(Times { times, kind, decimals, remarks })
}

/// Fails if times without a year lie on both sides of the end of February, whose length is unknown.
/// A time on 29 February settles the length.
fn check_leap_day(times: &[i128]) -> Result<()> {
    let leap_day = leap_day();
    let [before, on, after] = [-1, 0, 1]
        .map(|side| times.iter().any(|time| (time - leap_day).div_euclid(DAY).signum() == side));
    ensure!(
        on || !(before && after),
        "the times have no year, and lie on both sides of the end of February; give --year"
    );
    Ok(())
}

/// The order of day and month on each side, or `None` where no date depends on it.
fn orders(sides: &[TableSide<'_>; 2], given: Option<DateOrder>) -> Result<[Option<DateOrder>; 2]> {
    let evidence = sides.each_ref().map(Evidence::of);
    let mut orders = [None; 2];
    for (index, own) in evidence.iter().enumerate() {
        let order = own.order(given, evidence[1 - index].shown);
        orders[index] =
            order.map_err(|(row, question)| anyhow!("{}: {question}", sides[index].locate(row)))?;
    }
    Ok(orders)
}

/// What a table's dates tell of the order of day and month. `At` says where a cell is.
pub(super) struct Evidence<At> {
    /// The order that some date proves by being valid only in that order, such as 25/04/2024.
    pub shown: Option<DateOrder>,
    /// A date that reads both ways.
    open: Option<(At, String)>,
}

impl<'a> Evidence<Row<'a>> {
    fn of(side: &'a TableSide<'_>) -> Self {
        let mut all = Self { shown: None, open: None };
        let of_part = |rows: Rows<'a>| Self::of_cells(rows.map(|row| (row, side.position(row))));
        for part in threads::map(side.rows().parts(), of_part) {
            all = Self { shown: part.shown, open: all.open.or(part.open) };
            if all.shown.is_some() {
                break;
            }
        }
        all
    }
}

impl<At: Copy> Evidence<At> {
    pub fn of_cells<'a>(cells: impl Iterator<Item = (At, Cow<'a, str>)>) -> Self {
        let (mut open, mut shapes) = (None, Shapes::default());
        for (at, cell) in cells {
            // A date that starts with its year has only one reading.
            if cell.get(..4).is_some_and(is_digits) {
                continue;
            }
            match [DateOrder::Dmy, DateOrder::Mdy]
                .map(|order| Some(shapes.read(&cell, order, None)?.1))
            {
                [Some(_), None] => return Self { shown: Some(DateOrder::Dmy), open },
                [None, Some(_)] => return Self { shown: Some(DateOrder::Mdy), open },
                [one, other] if one != other => _ = open.get_or_insert((at, cell.into())),
                _ => {}
            }
        }
        Self { shown: None, open }
    }

    /// The table's order, or `None` if no date depends on it. `other` is what the other table
    /// shows. If nothing settles the order, the error has a cell and a message about it.
    pub fn order(
        &self,
        given: Option<DateOrder>,
        other: Option<DateOrder>,
    ) -> Result<Option<DateOrder>, (At, String)> {
        let Self { shown, open } = self;
        // Nobody puts the month first between dots.
        let dotted = open.as_ref().filter(|(_, cell)| is_dotted(cell)).map(|_| DateOrder::Dmy);
        let order = given.or(*shown).or(dotted).or(other);
        if let (None, Some((at, cell))) = (order, open) {
            return Err((*at, format!("{cell:?} reads both ways; give --date-order dmy or mdy")));
        }
        Ok(order.filter(|&order| shown.is_some() || open.is_some() || order == DateOrder::Ymd))
    }
}

fn is_dotted(date: &str) -> bool {
    date.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.')
}
