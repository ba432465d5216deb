//! What each column holds, by its header and its first cells.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::input::table::cell::header_words::{Meaning, meaning};
use crate::input::table::cell::notation::{is_amount, is_number};
use crate::input::table::cell::{is_digits, is_missing_position, is_value, long_sample_rows};
use crate::input::table::layout::Table;
use crate::input::table::rows::Rows;
use crate::input::table::time::formats::Fields;
use crate::model::labels::PositionKind;

#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    pub meaning: Option<Meaning>,
    /// `Number` if any cell is a number other than money. Otherwise the kind of the first time in a
    /// usual format.
    pub kind: Option<PositionKind>,
    /// The column has no `kind`, but holds money or times in an unusual format. Unless its title
    /// names a position, it is chosen only if no other column fits.
    pub is_unusual: bool,
    pub is_empty: bool,
    /// All cells are whole numbers from 0 up.
    pub is_whole: bool,
    pub is_unique: bool,
    /// The cells count up by one from 1.
    pub is_counter: bool,
}

impl Column {
    pub fn is(&self, meanings: &[Meaning]) -> bool {
        self.meaning.is_some_and(|meaning| meanings.contains(&meaning))
    }

    pub fn has_numbers(&self) -> bool {
        self.kind == Some(PositionKind::Number)
    }

    pub fn has_times(&self) -> bool {
        self.kind.is_some() && !self.has_numbers()
    }
}

pub(super) fn survey(table: &Table) -> Vec<Column> {
    let (mut columns, mut indices) = (Vec::new(), Cow::from(&table.body));
    for index in 0..table.width() {
        let mut short_rows = 0;
        let rows = Rows { grid: &table.grid, indices: &indices };
        let rows = rows.inspect(|row| short_rows += usize::from(row.len() <= index));
        columns.push(survey_column(table, index, rows.map(|row| row.cell(index))));
        // Under a wide header, each further column would search the same short rows again.
        if short_rows > long_sample_rows() {
            indices.to_mut().retain(|&row| table.grid.row(row as usize).len() > index);
        }
    }
    let has_others = columns.iter().skip(1).any(|column| {
        column.kind.is_some() && !column.is(&[Meaning::Count, Meaning::Capacity, Meaning::Label])
    });
    if let Some(first) = columns.first_mut() {
        let is_untitled = table.header.row.is_some() && table.title(0).is_empty();
        let is_read_back = is_x_without_y(table) && first.is_counter && has_others;
        let could_be_names = first.is_whole || first.kind.is_none();
        if table.header.has_row_names || is_read_back || (is_untitled && could_be_names) {
            first.meaning = Some(Meaning::Index);
        }
    }
    columns
}

/// Whether the first column is `X` and there is no `Y`. R calls its row numbers `X` when it reads
/// its own file back.
pub(super) fn is_x_without_y(table: &Table) -> bool {
    table.title(0) == "X" && !table.header.titles.iter().any(|title| title == "Y")
}

fn survey_column<'a>(table: &Table, index: usize, cells: impl Iterator<Item = &'a str>) -> Column {
    let mut is_empty = true;
    let cells = cells.inspect(|cell| is_empty &= cell.is_empty());
    let cells: Vec<&str> =
        cells.filter(|cell| !is_missing_position(cell)).take(long_sample_rows()).collect();
    let times = || cells.iter().filter_map(|cell| Fields::parse(cell));
    let time = || times().find(|fields| !fields.is_unusual)?.kind();
    let kind = cells
        .iter()
        .any(|cell| is_number(cell) && !is_amount(cell))
        .then_some(PositionKind::Number)
        .or_else(time);
    let is_unusual = kind.is_none() && cells.iter().any(|cell| is_value(cell));
    let is_whole = cells.iter().all(|cell| is_digits(cell));
    let is_index = is_whole || kind.is_none();
    Column {
        index,
        meaning: meaning(table.title(index))
            .filter(|&meaning| meaning != Meaning::Index || is_index),
        kind,
        is_unusual,
        is_empty,
        is_whole,
        is_unique: cells.iter().collect::<HashSet<_>>().len() == cells.len(),
        is_counter: cells.iter().zip(1usize..).all(|(cell, number)| cell.parse() == Ok(number)),
    }
}
