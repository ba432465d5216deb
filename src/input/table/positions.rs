//! Both sides' positions as numbers of one type.

use super::calendar::Time;
use super::cell::is_time;
use super::notation::is_number;
use super::side::TableSide;
use crate::model::grid::Row;
use crate::model::labels::{PositionKind, Scale};
use crate::number::{MAX_INTEGER, Measures, Numbers};

pub(super) struct Positions {
    pub numbers: Numbers,
    pub scale: Option<Scale>,
    /// How each side's positions were read, if not as plain numbers.
    pub remarks: [Option<String>; 2],
}

/// Subtracts an origin, the whole number at or below the least position, and returns it too. `None`
/// if the positions are still too large for the solver's integers.
pub(super) fn from_origin(units: Vec<i128>, mice: usize, decimals: u8) -> Option<(Numbers, i128)> {
    let one = 10i128.checked_pow(decimals.into())?;
    let origin = units.iter().min().map_or(0, |least| least.div_euclid(one));
    let start = origin.checked_mul(one)?;
    let offset = |at: i128| {
        Some(at.checked_sub(start).filter(|&offset| offset <= MAX_INTEGER.into())? as i64)
    };
    let offsets = Measures::split(units.into_iter().map(offset).collect::<Option<_>>()?, mice);
    Some((
        if decimals == 0 { Numbers::Integer(offsets) } else { Numbers::Fixed(offsets, decimals) },
        origin,
    ))
}

/// The kind in which both can be compared. A date among times stands for its midnight.
pub(super) fn join(one: PositionKind, other: PositionKind) -> Option<PositionKind> {
    match (one, other) {
        (PositionKind::Date, PositionKind::Local) | (PositionKind::Local, PositionKind::Date) => {
            Some(PositionKind::Local)
        }
        _ => (one == other).then_some(one),
    }
}

pub(super) fn place(side: &TableSide<'_>, row: Row<'_>) -> String {
    format!("{}: row {}", side.table.name, row.number())
}

/// Why a cell cannot join positions of the kind `others`.
pub(super) fn unfit(
    side: &TableSide<'_>,
    row: Row<'_>,
    cell: &str,
    others: PositionKind,
) -> String {
    let name = |kind| match kind {
        PositionKind::Number => "a plain number",
        PositionKind::Date => "a date",
        PositionKind::Local => "a date and time without a zone",
        PositionKind::Zoned => "a date and time with a zone",
        PositionKind::Clock => "a clock time without a date",
    };
    let own = Time::parse_somehow(cell).map(|time| time.kind);
    let without_last_word = cell.trim_end_matches(char::is_alphabetic).trim_end();
    let cause = match own.or(is_number(cell).then_some(PositionKind::Number)) {
        Some(PositionKind::Number) if others == PositionKind::Number => {
            "is not a number with the table's decimal mark (--decimal-mark)".into()
        }
        Some(own) if join(own, others).is_some() => {
            "has day and month in another order than the rest (--date-order)".into()
        }
        Some(own) => {
            format!("is {}, and cannot be compared with {} before it", name(own), name(others))
        }
        None if is_time(without_last_word) => {
            "ends in a zone's name; only UTC and offsets such as +01:00 are read".into()
        }
        None => "is not a number, nor a valid date or time".to_owned(),
    };
    let column = side.table.describe(&[side.columns.position.column]);
    format!("{}: the position {cell:?} in {column} {cause}", place(side, row))
}
