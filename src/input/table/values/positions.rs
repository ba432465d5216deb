//! Both sides' positions as numbers of one type.

use crate::grid::Row;
use crate::input::table::cell::is_time;
use crate::input::table::cell::notation::is_number;
use crate::input::table::rows::PART_ROWS;
use crate::input::table::side::TableSide;
use crate::input::table::time::formats::Fields;
use crate::model::labels::{PositionKind, Scale};
use crate::number::{MAX_INTEGER, Measures, Numbers};
use crate::threads;

pub(crate) struct Positions {
    pub numbers: Numbers,
    pub scale: Option<Scale>,
    /// How each side's positions were read, if not as plain numbers.
    pub remarks: [Option<String>; 2],
}

/// Turns positions into small integers, and returns them with their origin. The first `mice`
/// positions are the mice's.
///
/// Each position must be a multiple of `unit`. It becomes a count of `unit`s from the origin, whose
/// last `decimals` digits are decimals. The origin is the whole number at or below the least
/// position. Returns `None` if a count is still too large for the solver's integers.
pub(super) fn from_origin(
    positions: &[i128],
    mice: usize,
    unit: i128,
    decimals: u8,
) -> Option<(Numbers, i128)> {
    let one = 10i128.checked_pow(decimals.into())?.checked_mul(unit)?;
    let origin = positions.iter().min().map_or(0, |least| least.div_euclid(one));
    let (start, part_len) = (origin.checked_mul(one)?, threads::part_len(4 * PART_ROWS));
    let offset = |at: &i128| {
        let offset = at.checked_sub(start)? / unit;
        (offset <= MAX_INTEGER.into()).then_some(offset as i64)
    };
    let offsets = |side: &[i128]| {
        let mut offsets = vec![0; side.len()];
        let parts = side.chunks(part_len).zip(offsets.chunks_mut(part_len));
        let done = threads::map(parts, |(part, offsets)| {
            part.iter().zip(offsets).try_for_each(|(at, slot)| offset(at).map(|it| *slot = it))
        });
        (!done.contains(&None)).then_some(offsets)
    };
    let offsets = Measures::new(offsets(&positions[..mice])?, offsets(&positions[mice..])?);
    Some((
        if decimals == 0 { Numbers::Integer(offsets) } else { Numbers::Fixed(offsets, decimals) },
        origin,
    ))
}

/// The kind in which two kinds of position can be compared. A date among times is its midnight.
#[inline]
pub(super) fn join(one: PositionKind, other: PositionKind) -> Option<PositionKind> {
    match (one, other) {
        (PositionKind::Date, PositionKind::Local) | (PositionKind::Local, PositionKind::Date) => {
            Some(PositionKind::Local)
        }
        _ => (one == other).then_some(one),
    }
}

/// The error message for a cell that does not fit the positions before it, whose kind is `others`.
pub(super) fn unfit(
    side: &TableSide<'_>,
    row: Row<'_>,
    cell: &str,
    others: Option<PositionKind>,
) -> String {
    use PositionKind::*;
    let name = |kind| match kind {
        Number => "a plain number",
        Date => "a date",
        Local => "a date and time without a zone",
        Zoned => "a date and time with a zone",
        Yearless => "a time without a year (--year)",
        Clock => "a clock time without a date",
    };
    let own = Fields::parse(cell).and_then(|fields| fields.kind());
    let without_last_word = cell.trim_end_matches(char::is_alphabetic).trim_end();
    let cause = match (own.or(is_number(cell).then_some(Number)), others) {
        (Some(Number), Some(Number)) => {
            "is not a number with the table's decimal mark (--decimal-mark)".into()
        }
        (Some(Yearless), None | Some(Local)) => "is no day of the year that --year gives".into(),
        (Some(own), Some(others)) if join(own, others).is_none() => {
            format!("is {}, and cannot be compared with {} before it", name(own), name(others))
        }
        (Some(_), _) => {
            "has day, month and year in another order than expected (--date-order)".into()
        }
        (None, _) if is_time(without_last_word) => {
            "ends in a word that is no known zone; write UTC or an offset such as +01:00".into()
        }
        (None, _) => "is not a number, nor a valid date or time in a known format".to_owned(),
    };
    let column = side.table.describe(&[side.columns.position.column]);
    format!("{}: the position {cell:?} in {column} {cause}", side.locate(row))
}
