//! Positions that are times, as whole days or as seconds and their exact parts.

use anyhow::{Context, Result, bail};

use super::calendar::{DAY, Order, Time};
use super::cell::{is_digits, is_time, is_value};
use super::positions::{Positions, from_origin, join, place, unfit};
use super::side::TableSide;
use crate::model::grid::Row;
use crate::model::labels::{PositionKind, Scale};

/// Whether the first position that can be read is a time.
pub(super) fn are_meant(sides: &[TableSide<'_>; 2]) -> bool {
    sides
        .iter()
        .flat_map(TableSide::positions)
        .find(|cell| is_value(cell))
        .is_some_and(|cell| is_time(&cell))
}

pub(super) fn read(sides: &[TableSide<'_>; 2], given: Option<Order>) -> Result<Positions> {
    let evidence = sides.each_ref().map(evidence);
    let (mut units, mut common) = (Vec::new(), None::<PositionKind>);
    let mut orders = [None; 2];
    for (index, side) in sides.iter().enumerate() {
        let shown = |index: usize| evidence[index].shown;
        // Nobody puts the month first between dots.
        let dotted = evidence[index].doubtful.as_ref().filter(|(_, cell)| is_dotted(cell));
        let order = given.or(shown(index)).or(dotted.map(|_| Order::DayFirst)).or(shown(1 - index));
        if let (None, Some((row, cell))) = (order, &evidence[index].doubtful) {
            bail!("{}: {cell:?} reads both ways; give --date-order dmy or mdy", place(side, *row));
        }
        orders[index] =
            order.filter(|_| shown(index).is_some() || evidence[index].doubtful.is_some());
        for (row, cell) in side.rows().zip(side.positions()) {
            let time = Time::parse(&cell, order.unwrap_or(Order::DayFirst));
            let joined = time.and_then(|time| join(common.unwrap_or(time.kind), time.kind));
            let (Some(time), Some(kind)) = (time, joined) else {
                bail!(unfit(side, row, &cell, common.unwrap_or(PositionKind::Local)));
            };
            common = Some(kind);
            units.push(time.nanoseconds);
        }
    }
    let kind = common.unwrap_or(PositionKind::Date);
    let mut decimals = 0;
    for time in &units {
        while time % 10i128.pow(9 - decimals) != 0 {
            decimals += 1;
        }
    }
    let unit = if kind == PositionKind::Date { DAY } else { 10i128.pow(9 - decimals) };
    units.iter_mut().for_each(|time| *time /= unit);
    let (numbers, origin) = from_origin(units, sides[0].rows.len(), decimals as u8)
        .context("the times are too far apart to count in such small parts of a second")?;
    let remarks = orders.map(|order| {
        let order = order.map_or("", |order| match order {
            Order::DayFirst => ", day first",
            Order::MonthFirst => ", month first",
        });
        Some(format!("in {}{order}", if kind == PositionKind::Date { "days" } else { "seconds" }))
    });
    Ok(Positions { numbers, scale: Some(Scale { kind, origin }), remarks })
}

/// What a table's dates tell of the order of day and month.
struct Evidence<'a> {
    shown: Option<Order>,
    /// A date that reads both ways.
    doubtful: Option<(Row<'a>, String)>,
}

fn evidence<'a>(side: &TableSide<'a>) -> Evidence<'a> {
    let mut evidence = Evidence { shown: None, doubtful: None };
    for (row, cell) in side.rows().zip(side.positions()) {
        // A date that starts with its year has only one reading.
        if cell.get(..4).is_some_and(is_digits) {
            continue;
        }
        match [Order::DayFirst, Order::MonthFirst].map(|order| Time::parse(&cell, order)) {
            [Some(_), None] => return Evidence { shown: Some(Order::DayFirst), ..evidence },
            [None, Some(_)] => return Evidence { shown: Some(Order::MonthFirst), ..evidence },
            [one, other] if one != other => _ = evidence.doubtful.get_or_insert((row, cell.into())),
            _ => {}
        }
    }
    evidence
}

fn is_dotted(date: &str) -> bool {
    date.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.')
}
