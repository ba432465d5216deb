//! Finds the units of positions and costs in the headers of their columns.

use anyhow::{Result, ensure};

use crate::input::table::cell::header_words::hints_at_a_position;
use crate::input::table::side::TableSide;
use crate::model::labels::{PositionKind, Scale};
use crate::number::Decimal;

/// Each unit of time in nanoseconds, and its spellings.
const TIME_UNITS: [(i64, &str); 8] = [
    (1, "ns nsec nanos nanosecond nanoseconds"),
    (1_000, "us µs μs usec micros microsecond microseconds"),
    (1_000_000, "ms msec millis millisecond milliseconds"),
    (1_000_000_000, "s sec secs second seconds"),
    (60_000_000_000, "min mins minute minutes"),
    (3_600_000_000_000, "h hr hrs hour hours"),
    (86_400_000_000_000, "d day days"),
    (604_800_000_000_000, "wk week weeks"),
];

/// Positions in these units are never converted, but two different units raise a doubt. Each line
/// has the spellings of one unit.
const OTHER_UNITS: [&str; 16] = [
    "m meter meters metre metres",
    "km kilometers kilometres",
    "cm",
    "mm",
    "um µm μm",
    "nm",
    "mi mile miles",
    "ft feet",
    "kg",
    "g",
    "lb lbs",
    "month months",
    "year years yr",
    "usd $",
    "eur €",
    "gbp £",
];

#[derive(Clone, Copy, PartialEq)]
enum ColumnUnit<'a> {
    /// In nanoseconds.
    Time(i64),
    Other(&'a str),
}

/// The unit in `time (ms)`, `time [ms]` or `time_ms`, and how it is written there.
fn unit(header: &str) -> Option<(ColumnUnit<'_>, &str)> {
    let bracketed = header.strip_suffix([')', ']']).and_then(|start| start.rsplit_once(['(', '[']));
    let word = match bracketed {
        Some((_, unit)) => unit.trim(),
        // In `score_m` and `score_h`, the letter could as well stand for mice and holes.
        None => header
            .rsplit(['_', ' ', '.', '/'])
            .next()
            .filter(|word| word.len() > 1 || hints_at_time(header))?,
    };
    let spells = |spellings: &str| spellings.split(' ').any(|it| it.eq_ignore_ascii_case(word));
    let time =
        TIME_UNITS.into_iter().find(|(_, it)| spells(it)).map(|(size, _)| ColumnUnit::Time(size));
    let other = OTHER_UNITS.into_iter().find(|it| spells(it));
    // A longer word in brackets is more likely a remark.
    let unknown = bracketed
        .map(|_| word)
        .filter(|word| word.chars().count() <= 4 && !word.contains(char::is_numeric));
    Some((time.or(other.or(unknown).map(ColumnUnit::Other))?, word))
}

pub(crate) fn has_unit(header: &str) -> bool {
    unit(header).is_some()
}

/// A header's unit of time in nanoseconds, and how it is written there.
pub(crate) fn time_unit(header: &str) -> Option<(i64, &str)> {
    let (ColumnUnit::Time(size), word) = unit(header)? else { return None };
    Some((size, word))
}

fn hints_at_time(header: &str) -> bool {
    let name = header.rsplit_once(['_', ' ', '.', '/']).map_or("", |(name, _)| name);
    hints_at_a_position(name) && !name.to_lowercase().contains("score")
}

/// The holes' header has another unit of time than the mice's.
pub(super) struct UnitChange {
    /// The holes' unit in nanoseconds.
    pub from: i64,
    pub remark: String,
}

impl UnitChange {
    /// `None` if there is nothing to convert. Different units that are not both of time raise a
    /// doubt instead, unless a scale has changed the holes' unit.
    pub fn between([mice, holes]: &[TableSide<'_>; 2]) -> Result<Option<Self>> {
        let units = [mice, holes].map(|side| unit(side.position_title()));
        match units {
            [Some((ColumnUnit::Time(to), to_name)), Some((ColumnUnit::Time(from), from_name))]
                if to != from =>
            {
                let remark = format!("converted from {from_name} to {to_name}");
                // A scale that says the same as the headers must not be applied on top of them.
                ensure!(
                    (holes.flags.scale)
                        .is_none_or(|it| it.times_fraction(to, from) == Some(Decimal::new(1, 0))),
                    "{}: the headers already have the positions {remark}; leave out --holes-scale, \
                     or take the unit out of this table's header",
                    holes.table.name
                );
                return Ok(Some(Self { from, remark }));
            }
            _ if is_rescaled(holes) => {}
            [Some(to), Some(from)] if to.0 != from.0 => holes.table.doubt(format!(
                "the positions are in {}, but are compared as they stand with the mice's in {}; \
                 convert them with --holes-scale, or give both headers the same unit",
                from.1, to.1
            )),
            _ => check_epochs([mice, holes]),
        }
        Ok(None)
    }
}

/// Whether a scale has taken the positions out of the unit that their header names.
fn is_rescaled(side: &TableSide<'_>) -> bool {
    side.flags.scale.is_some_and(|scale| scale.real().abs() != 1.0)
}

/// The unit of time that the distances are in, if they have one, as [`time_unit`] gives it.
pub(crate) fn of_distances<'a>(
    sides: &'a [TableSide<'_>; 2],
    scale: Option<Scale>,
) -> Option<(i64, &'a str)> {
    match scale.map_or(PositionKind::Number, |scale| scale.kind) {
        PositionKind::Number => (sides.iter().filter(|side| !is_rescaled(side)))
            .find_map(|side| time_unit(side.position_title())),
        PositionKind::Date => time_unit("days"),
        _ => time_unit("seconds"),
    }
}

/// Doubts a column of costs whose header has another unit of time than the distances.
pub(crate) fn check_costs(sides: &[TableSide<'_>; 2], scale: Option<Scale>) {
    let Some((size, name)) = of_distances(sides, scale) else { return };
    let has_other_unit = |title: &&str| time_unit(title).is_some_and(|(own, _)| own != size);
    for side in sides {
        for title in side.cost_titles().filter(has_other_unit) {
            side.table.doubt(format!(
                "{title:?} is added as it stands to distances in {name}; convert it, and end its \
                 header with \"({name})\""
            ));
        }
    }
}

/// Raises a doubt if the sides look like Unix times in different units. A present-day Unix time has
/// 10 digits in seconds, 13 in milliseconds, and so on.
fn check_epochs([mice, holes]: [&TableSide<'_>; 2]) {
    let unit_of = |side: &TableSide<'_>| {
        let is_in =
            |size: f64, cell: &str| (1e9..2.2e9).contains(&(side.mark.parse(cell).real() / size));
        let units = [(1.0, "s"), (1e3, "ms"), (1e6, "us"), (1e9, "ns")];
        let fits = |&(size, _): &(f64, &str)| side.are_all_positions(|cell| is_in(size, cell));
        units.into_iter().find(fits).map(|(_, name)| name).filter(|_| !side.rows.is_empty())
    };
    if let Some((to, from)) = unit_of(mice).zip(unit_of(holes)).filter(|(to, from)| to != from) {
        holes.table.doubt(format!(
            "the positions look like Unix times in {from}, and the mice's like such in {to}; to \
             have them converted, use the headers \"time ({from})\" and \"time ({to})\""
        ));
    }
}
