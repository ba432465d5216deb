//! Reads the other variables of a study, whose balance is asked for.

use std::collections::HashSet;

use anyhow::{Context, Result};

use crate::console::cut;
use crate::input::table::cell::notation::is_number;
use crate::input::table::cell::{is_missing, long_sample_rows};
use crate::input::table::distinct::Distinct;
use crate::input::table::layout::list;
use crate::input::table::settings::Settings;
use crate::input::table::side::{TableSide, decimal_mark};
use crate::model::labels::Covariate;

/// A column of text with more different values than this has no levels.
const MOST_LEVELS: usize = 50;

/// Every column that both sides have under one title, except for the names and the column `by`.
/// Also returns a note on the columns that cannot be compared.
pub(crate) fn read(
    sides: &[TableSide<'_>; 2],
    by: Option<usize>,
    settings: &Settings,
) -> Result<(Vec<Covariate>, Option<String>)> {
    let [mice, holes] = sides.each_ref().map(|side| side.table);
    let (mut covariates, mut others, mut is_paired) =
        (Vec::new(), Vec::new(), vec![false; holes.width()]);
    // A name column was perhaps only guessed, and may then be a variable such as the sex.
    let is_name = |side: &TableSide<'_>, column| {
        let is_row_name =
            column == 0 && side.table.title(0).is_empty() && side.table.header.row.is_some();
        (is_row_name || side.columns.name == Some(column)) && !has_repeats(side, column)
    };
    for column in (0..mice.width()).filter(|&column| Some(column) != by) {
        let is_partner = |&other: &usize| match mice.title(column) {
            title if title.is_empty() || by.is_some() => {
                other == column && holes.title(other) == title
            }
            title => !is_paired[other] && holes.title(other).eq_ignore_ascii_case(title),
        };
        let partner = (0..holes.width()).find(is_partner).inspect(|&other| is_paired[other] = true);
        let is_stray =
            mice.title(column).is_empty() && mice.rows().all(|row| row.cell(column).is_empty());
        if !is_name(&sides[0], column) && !is_stray {
            let covariate = partner.map(|other| covariate(sides, [column, other], settings));
            match covariate.transpose()?.flatten() {
                Some(covariate) => covariates.push(covariate),
                None => others.push(mice.describe(&[column])),
            }
        }
    }
    let unpaired =
        (0..holes.width()).filter(|&it| !is_paired[it] && by.is_none() && !is_name(&sides[1], it));
    others.extend(unpaired.map(|column| format!("the holes' {}", holes.describe(&[column]))));
    let note = (!others.is_empty()).then(|| {
        format!(
            "--balance leaves out {}; a column must be on both sides, with numbers alone or up to \
             {MOST_LEVELS} values that repeat",
            list(others.into_iter(), ", ")
        )
    });
    Ok((covariates, note))
}

fn first_cells<'a>(side: &'a TableSide<'_>, column: usize) -> impl Iterator<Item = &'a str> {
    let cells = side.rows().take(long_sample_rows()).map(move |row| row.cell(column));
    cells.filter(|cell| !is_missing(cell))
}

fn has_repeats(side: &TableSide<'_>, column: usize) -> bool {
    let mut seen = HashSet::new();
    first_cells(side, column).any(|cell| !seen.insert(cell))
}

fn covariate(
    sides: &[TableSide<'_>; 2],
    columns: [usize; 2],
    settings: &Settings,
) -> Result<Option<Covariate>> {
    let title = sides[0].table.title_or_number(columns[0]);
    let sample = || (0..2).flat_map(|at| first_cells(&sides[at], columns[at]));
    if sample().all(is_number)
        && let Some(mice) = numbers(&sides[0], columns[0], settings)?
        && let Some(holes) = numbers(&sides[1], columns[1], settings)?
    {
        return Ok(Some(Covariate::Numbers { title, sides: [mice, holes] }));
    }
    // Numbers with a stray word among them, such as ">90", must not pass for levels.
    let seen: HashSet<&str> = sample().collect();
    if seen.len() > MOST_LEVELS
        || seen.iter().filter(|cell| is_number(cell)).count() > MOST_LEVELS / 5
    {
        return Ok(None);
    }
    let [mut mice, holes] = [0, 1].map(|at| Distinct::cells(sides[at].rows(), columns[at]));
    let holes = mice.include(holes.values, holes.numbers);
    let has_few =
        mice.values.len() <= MOST_LEVELS && mice.values.len() < mice.numbers.len() + holes.len();
    let levels = mice.values.iter().map(|&cell| (!is_missing(cell)).then(|| cut(cell).into()));
    Ok(has_few.then(|| Covariate::Levels {
        title,
        levels: levels.collect(),
        sides: [mice.numbers, holes],
    }))
}

/// `None` if some cell is neither a number nor missing.
fn numbers(side: &TableSide<'_>, column: usize, settings: &Settings) -> Result<Option<Vec<f64>>> {
    let place = || format!("{}: {}", side.table.name, side.table.describe(&[column]));
    side.table.check_formulas(column).with_context(place)?;
    let read = |number: &(dyn Fn(&str) -> f64 + Sync)| {
        side.rows().read(|row| {
            let (cell, number) = (row.cell(column), number(row.cell(column)));
            (number.is_finite() || is_missing(cell)).then_some(number).context("not a number")
        })
    };
    // Whole numbers have no decimal mark, and the search for one would read the column once more.
    if let Ok(numbers) = read(&|cell| cell.parse::<i64>().map_or(f64::NAN, |whole| whole as f64)) {
        return Ok(Some(numbers));
    }
    let mark = decimal_mark(side.table, &[column], settings.decimal_mark).with_context(place)?;
    Ok(read(&|cell| mark.parse_bare(cell).unwrap_or_else(|| mark.parse(cell)).real()).ok())
}
