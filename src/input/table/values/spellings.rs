//! Finds the groups that two tables spell differently, such as `$1,250.00` and `1250`.
//!
//! A cell is read as a position would be. Cells with the same text are always one group.

use std::collections::{HashMap, HashSet};
use std::ptr;

use foldhash::fast::RandomState;

use super::positions::join;
use super::times::Evidence;
use crate::input::table::cell::is_missing;
use crate::input::table::cell::notation::{DecimalMark, currency, is_amount};
use crate::input::table::distinct::Distinct;
use crate::input::table::layout::Table;
use crate::input::table::settings::Settings;
use crate::input::table::side::TableSide;
use crate::input::table::time::DateOrder::{self, *};
use crate::input::table::time::shapes::Shapes;
use crate::model::labels::PositionKind;
use crate::number::{Decimal, Number};

/// The mice's spelling of a group, by the holes' spelling.
type Respellings<'a> = HashMap<&'a str, &'a str, RandomState>;

/// What a cell means.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum CellValue {
    /// It has a currency sign only if the tables have several.
    Number(Decimal, Option<char>),
    /// The `PositionKind`, the zone's name, and the nanoseconds.
    Time(u8, Option<&'static str>, i128),
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Numbers(DecimalMark),
    Times(DateOrder),
}

/// `distinct` has each side's cells in one column of groups. `at` is its index among those columns.
pub(super) fn respellings<'a>(
    sides: &'a [TableSide<'_>; 2],
    distinct: [&Distinct<&'a str>; 2],
    at: usize,
    settings: &Settings,
) -> Respellings<'a> {
    let [mice, holes] = distinct.map(|it| &it.values);
    if ptr::eq(sides[0].table, sides[1].table) || mice.is_subset(holes) || holes.is_subset(mice) {
        return Respellings::default();
    }
    let cells = [0, 1].map(|index| {
        let side = &sides[index];
        let skipped = side.skipped.iter().map(|&index| side.table.grid.row(index as usize));
        let skipped = skipped.map(|row| row.cell(side.columns.groups[at]));
        distinct[index].values.iter().copied().chain(skipped.filter(|it| !is_missing(it))).collect()
    });
    let [mice_notations, holes_notations] = notations(sides, &cells, settings);
    let read = |choice: usize| {
        let notations = [mice_notations.choices[choice], holes_notations.choices[choice]];
        let values = values(&cells, notations, settings.year);
        (pairs(&cells, &values), values)
    };
    let are_alone = |&(hole, mouse): &(&str, &str)| !mice.contains(hole) && !holes.contains(mouse);
    let respelled = |pairs: &[(&'a str, &'a str)]| -> Respellings<'a> {
        pairs.iter().copied().filter(are_alone).collect()
    };

    let (mut pairs, mut values) = read(0);
    if let Some((table, question)) = mice_notations.question.or(holes_notations.question) {
        let (rival, rival_values) = read(1);
        // Numbers do not agree by chance under the wrong mark, but dates do under the wrong order.
        let is_open =
            rival.len() == pairs.len() || matches!(mice_notations.choices[0], Notation::Times(_));
        if is_open && respelled(&rival) != respelled(&pairs) {
            table.doubt(format!("the group {question}"));
        }
        if rival.len() > pairs.len() {
            (pairs, values) = (rival, rival_values);
        }
    }
    let has_two_values = |&(cell, value): &(&&str, &Option<CellValue>)| {
        let of_mice = || values[0][mice.get_index_of(*cell)?];
        value.is_some_and(|value| of_mice().is_some_and(|other| other != value))
    };
    if let Some((cell, _)) = holes.iter().zip(&values[1]).find(has_two_values) {
        sides[1].table.doubt(format!(
            "the group {cell:?} is matched by its text, but means something else in the other \
             table; write the groups of both tables in one format"
        ));
    }
    respelled(&pairs)
}

/// How one table may have written its groups.
struct Notations<'a> {
    /// The likelier notation and its rival. They are the same if the cells or a flag settle it.
    choices: [Notation; 2],
    /// If the choices differ: a cell that reads both ways, and the flag that chooses.
    question: Option<(&'a Table, String)>,
}

fn notations<'a>(
    sides: &'a [TableSide<'_>; 2],
    cells: &[Vec<&str>; 2],
    settings: &Settings,
) -> [Notations<'a>; 2] {
    let dates = cells.each_ref().map(|cells| {
        let mut shapes = Shapes::default();
        let is_time =
            |cell: &&str| [Dmy, Mdy, Ymd].iter().any(|&it| shapes.read(cell, it, None).is_some());
        cells
            .iter()
            .all(is_time)
            .then(|| Evidence::of_cells(cells.iter().map(|&it| ((), it.into()))))
    });
    [0, 1].map(|index| {
        let (table, cells) = (sides[index].table, || cells[index].iter().copied());
        let choices = match &dates[index] {
            Some(own) => {
                let other = dates[1 - index].as_ref().and_then(|other| other.shown);
                let order = own.order(settings.date_order, other);
                let order = order.map(|order| Notation::Times(order.unwrap_or(Dmy)));
                order.map_err(|(_, question)| ([Dmy, Mdy].map(Notation::Times), question))
            }
            None => {
                let telling = || DecimalMark::telling(cells());
                // The cells have only the mark that is unusual with this delimiter.
                let mark = if table.delimiter == Some(b';') {
                    DecimalMark::Point
                } else {
                    DecimalMark::Comma
                };
                let both = [mark, mark.other()].map(Notation::Numbers);
                let found = table.decimal_mark(cells(), settings.decimal_mark, telling);
                found.map(Notation::Numbers).map_err(|question| (both, question.to_string()))
            }
        };
        match choices {
            Ok(only) => Notations { choices: [only; 2], question: None },
            Err((choices, question)) => Notations { choices, question: Some((table, question)) },
        }
    })
}

/// What each cell means, if it is a number or a time.
fn values(
    cells: &[Vec<&str>; 2],
    notations: [Notation; 2],
    year: Option<i16>,
) -> [Vec<Option<CellValue>>; 2] {
    let signs = cells.iter().flatten().filter_map(|it| currency(it).filter(|_| is_amount(it)));
    let has_several_signs = signs.collect::<HashSet<char>>().len() > 1;
    [0, 1].map(|side| {
        let mut shapes = Shapes::default();
        let value = |cell: &&str| match notations[side] {
            Notation::Numbers(mark) => {
                let number = mark.parse_or_other(cell).exact()?;
                Some(CellValue::Number(number, has_several_signs.then(|| currency(cell)).flatten()))
            }
            Notation::Times(order) => {
                let (fields, time) = shapes.read(cell, order, year)?;
                let kind = join(time.kind, PositionKind::Local).unwrap_or(time.kind);
                Some(CellValue::Time(kind as u8, fields.zone_name, time.nanoseconds))
            }
        };
        cells[side].iter().map(value).collect()
    })
}

/// Each cell of the holes with the cell of the mice that has its value.
///
/// If a table spells one value in two ways, only plain numbers are paired. If it spells a plain
/// number in two ways, such as `007` and `7`, its cells are codes and none is paired.
fn pairs<'a>(
    cells: &[Vec<&'a str>; 2],
    values: &[Vec<Option<CellValue>>; 2],
) -> Vec<(&'a str, &'a str)> {
    let by_value = |side: usize, takes_all: bool| {
        let is_plain = |cell: &str| Number::parse(&cell.replace(',', ".")) != Number::Invalid;
        let mut by_value = HashMap::<_, _, RandomState>::default();
        for (&cell, value) in cells[side].iter().zip(&values[side]) {
            let value = value.filter(|_| takes_all || is_plain(cell));
            if value.is_some_and(|value| *by_value.entry(value).or_insert(cell) != cell) {
                return None;
            }
        }
        Some(by_value)
    };
    let both = |takes_all| Some((by_value(0, takes_all)?, by_value(1, takes_all)?));
    let (mice, holes) = both(true).or_else(|| both(false)).unwrap_or_default();
    holes.into_iter().filter_map(|(value, cell)| Some((cell, *mice.get(&value)?))).collect()
}
