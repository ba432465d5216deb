//! Tells the mice from the holes in one table.

use anyhow::{Result, ensure};
use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::console::cut;
use crate::grid::Row;
use crate::input::table::cell::notation::DecimalMark;
use crate::input::table::cell::{is_among, is_missing};
use crate::input::table::distinct::Distinct;
use crate::input::table::layout::{Table, list};

pub(crate) struct Treatment<'a> {
    pub column: usize,
    /// For each different cell: `Some(true)` marks a mouse, `Some(false)` a hole, `None` neither.
    marks: IndexMap<&'a str, Option<bool>, RandomState>,
    /// How many rows are neither mice nor holes.
    pub left_out: usize,
}

impl<'a> Treatment<'a> {
    /// `by` is `COLUMN` or `COLUMN=VALUE`.
    pub fn new(table: &'a Table, by: &str, controls: &[String]) -> Result<Self> {
        let (column, value) = match by.split_once('=').filter(|_| table.find(by).is_empty()) {
            Some((column, value)) => (column, Some(value.trim())),
            None => (by, None),
        };
        let treatment = Self::of_column(table, table.column("--by", column)?, value, controls);
        table.check_formulas(treatment.column)?;
        ensure!(
            table.body.is_empty() || !treatment.values(true).is_empty(),
            "no row has {} in {}, only {}; say which marks the mice with --by {column}=VALUE",
            value.unwrap_or("1, true or yes"),
            table.describe(&[treatment.column]),
            treatment.values(false)
        );
        for control in controls {
            let is_there = treatment.marks.keys().any(|cell| is_same(cell, control));
            ensure!(
                is_there,
                "no row has {control} in {} (--controls)",
                table.describe(&[treatment.column])
            );
        }
        let holes = treatment.cells(false);
        let is_no = |cell: &str| is_among(cell, &["false", "no"]) || is_same(cell, "0");
        if let Some(first) = holes.first().filter(|_| controls.is_empty())
            && !holes.iter().all(|cell| is_same(cell, first))
            && !holes.iter().all(|cell| is_no(cell))
        {
            table.doubt(format!(
                "rows with any of {} in {} are all read as holes; list those that are meant with \
                 --controls, which leaves out the rest",
                treatment.values(false),
                table.describe(&[treatment.column])
            ));
        }
        Ok(treatment)
    }

    /// `value` marks a mouse; by default, 1, true and yes do. `controls` mark a hole; by default,
    /// all other cells do. A row without a treatment counts as a hole, so that the holes' side
    /// reports the missing cell.
    fn of_column(
        table: &'a Table,
        column: usize,
        value: Option<&str>,
        controls: &[String],
    ) -> Self {
        let mark = |cell: &'a str| {
            let is_mouse = match value {
                Some(value) => is_same(cell, value),
                None => is_among(cell, &["1", "true", "yes"]) || is_same(cell, "1"),
            };
            let is_control = controls.is_empty() || controls.iter().any(|it| is_same(cell, it));
            (cell, (is_mouse || is_control || is_missing(cell)).then_some(is_mouse))
        };
        let Distinct { values, numbers } = Distinct::cells(table.rows(), column);
        let marks: IndexMap<_, _, _> = values.into_iter().map(mark).collect();
        let left_out = numbers.iter().filter(|&&number| marks[number as usize].is_none()).count();
        Self { column, marks, left_out }
    }

    /// `None` for a row that is neither a mouse nor a hole.
    pub fn marks_mouse(&self, row: Row<'_>) -> Option<bool> {
        self.marks[row.cell(self.column)]
    }

    /// The different treatments of the mice or of the holes, listed for a message.
    pub fn values(&self, of_mice: bool) -> String {
        list(self.cells(of_mice).into_iter().map(|cell| cut(cell).into()), ", ")
    }

    fn cells(&self, of_mice: bool) -> Vec<&'a str> {
        let marks =
            self.marks.iter().filter(|(it, mark)| !is_missing(it) && **mark == Some(of_mice));
        let mut cells: Vec<&str> = marks.map(|(&cell, _)| cell).collect();
        cells.sort_unstable();
        cells
    }
}

/// The same text in any letter case, or the same number.
fn is_same(one: &str, other: &str) -> bool {
    let exact = |text| {
        DecimalMark::Point.parse(text).exact().or_else(|| DecimalMark::Comma.parse(text).exact())
    };
    let is_same_text =
        one.chars().flat_map(char::to_lowercase).eq(other.chars().flat_map(char::to_lowercase));
    is_same_text || exact(other).is_some_and(|other| exact(one) == Some(other))
}
