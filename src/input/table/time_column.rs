//! Reads both sides' positions as times, in formats that agree with each other.
//!
//! They become whole days, or seconds with their exact parts.

use anyhow::{Context, Result, bail, ensure};

use super::cell::{is_digits, is_time, is_value};
use super::positions::{Positions, from_origin, join, unfit};
use super::settings::Settings;
use super::side::TableSide;
use super::time::{DAY, Order, leap_day};
use super::time_doubts::{self, TimeCell};
use super::time_formats::Fields;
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

pub(super) fn read(sides: &[TableSide<'_>; 2], settings: &Settings) -> Result<Positions> {
    let orders = orders(sides, settings.date_order)?;
    let (mut times, mut common, mut zone_name) = (Vec::new(), None::<PositionKind>, None);
    let (mut suspects, mut has_date) = (Vec::new(), false);
    for (side, order) in sides.iter().zip(orders) {
        for (row, cell) in side.rows().zip(side.positions()) {
            let fields = Fields::parse(&cell);
            let order = order.unwrap_or(Order::Dmy);
            let time = fields.and_then(|fields| fields.time(order, settings.year));
            let kind = time.and_then(|time| join(common.unwrap_or(time.kind), time.kind));
            let (Some(fields), Some(time), Some(kind)) = (fields, time, kind) else {
                bail!(unfit(side, row, &cell, common));
            };
            ensure!(
                *zone_name.get_or_insert(fields.zone_name) == fields.zone_name,
                "{}: {cell:?} is not in the zone of the times before it; a zone's name is only \
                 read if all times have the same, so write offsets such as +01:00",
                side.locate(row)
            );
            if time_doubts::is_suspect(&fields) {
                suspects.push(TimeCell { side, row, fields, index: times.len() });
            }
            (common, has_date) = (Some(kind), has_date || time.kind == PositionKind::Date);
            times.push(time.nanoseconds);
        }
    }
    let kind = common.unwrap_or(PositionKind::Date);
    if kind == PositionKind::Yearless {
        check_leap_day(&times).with_context(|| sides[0].table.name.clone())?;
    }
    time_doubts::check(&suspects, &times, settings);
    if settings.has_bare_limit && kind != PositionKind::Date {
        time_doubts::check_limit(sides[0].table, &times, has_date);
    }

    let mut decimals = 0;
    for time in &times {
        while time % 10i128.pow(9 - decimals) != 0 {
            decimals += 1;
        }
    }
    let unit = if kind == PositionKind::Date { DAY } else { 10i128.pow(9 - decimals) };
    times.iter_mut().for_each(|time| *time /= unit);
    let (numbers, origin) = from_origin(times, sides[0].rows.len(), decimals as u8)
        .context("the times are too far apart to count in such small parts of a second")?;
    let remarks = orders.map(|order| {
        let order = order.map_or("", |order| match order {
            Order::Dmy => ", day first",
            Order::Mdy => ", month first",
            Order::Ymd => ", year first",
        });
        Some(format!("in {}{order}", if kind == PositionKind::Date { "days" } else { "seconds" }))
    });
    Ok(Positions { numbers, scale: Some(Scale { kind, origin }), remarks })
}

/// Without a year, the time from February to March is only known if one of the times is on the 29th.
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
fn orders(sides: &[TableSide<'_>; 2], given: Option<Order>) -> Result<[Option<Order>; 2]> {
    let evidence = sides.each_ref().map(Evidence::of);
    let mut orders = [None; 2];
    for (index, Evidence { shown, open }) in evidence.iter().enumerate() {
        // Nobody puts the month first between dots.
        let dotted = open.as_ref().filter(|(_, cell)| is_dotted(cell)).map(|_| Order::Dmy);
        let order = given.or(*shown).or(dotted).or(evidence[1 - index].shown);
        if let (None, Some((row, cell))) = (order, open) {
            let at = sides[index].locate(*row);
            bail!("{at}: {cell:?} reads both ways; give --date-order dmy or mdy");
        }
        orders[index] =
            order.filter(|&order| shown.is_some() || open.is_some() || order == Order::Ymd);
    }
    Ok(orders)
}

/// What a table's dates tell of the order of day and month.
struct Evidence<'a> {
    /// The only order in which one of them is valid.
    shown: Option<Order>,
    /// A date that reads both ways.
    open: Option<(Row<'a>, String)>,
}

impl<'a> Evidence<'a> {
    fn of(side: &TableSide<'a>) -> Self {
        let mut open = None;
        for (row, cell) in side.rows().zip(side.positions()) {
            // A date that starts with its year has only one reading.
            if cell.get(..4).is_some_and(is_digits) {
                continue;
            }
            let fields = Fields::parse(&cell);
            match [Order::Dmy, Order::Mdy].map(|order| fields?.time(order, None)) {
                [Some(_), None] => return Self { shown: Some(Order::Dmy), open },
                [None, Some(_)] => return Self { shown: Some(Order::Mdy), open },
                [one, other] if one != other => _ = open.get_or_insert((row, cell.into())),
                _ => {}
            }
        }
        Self { shown: None, open }
    }
}

fn is_dotted(date: &str) -> bool {
    date.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.')
}
