//! Tells the mice from the holes in one table.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::cell::{is_among, is_missing};
use super::layout::{Table, list};
use super::notation::DecimalMark;

pub(super) struct Treatment<'a> {
    pub column: usize,
    /// What marks a mouse, if not 1, true or yes.
    value: Option<&'a str>,
    /// What marks a hole. Empty means everything else.
    controls: &'a [String],
}

impl<'a> Treatment<'a> {
    /// `by` is `COLUMN` or `COLUMN=VALUE`.
    pub fn new(table: &Table, by: &'a str, controls: &'a [String]) -> Result<Self> {
        let (column, value) = match by.split_once('=').filter(|_| table.find(by).is_empty()) {
            Some((column, value)) => (column, Some(value.trim())),
            None => (by, None),
        };
        let treatment = Self { column: table.column("--by", column)?, value, controls };
        table.check_formulas(treatment.column)?;
        ensure!(
            table.body.is_empty() || !treatment.values(table, true).is_empty(),
            "no row has {} in {}, only {}; say which marks the mice with --by {column}=VALUE",
            value.unwrap_or("1, true or yes"),
            table.describe(&[treatment.column]),
            treatment.values(table, false)
        );
        for control in controls {
            let is_there = table.rows().any(|row| is_same(row.cell(treatment.column), control));
            ensure!(
                is_there,
                "no row has {control} in {} (--controls)",
                table.describe(&[treatment.column])
            );
        }
        let holes = treatment.cells(table, false);
        let is_no = |cell: &str| is_among(cell, &["false", "no"]) || is_same(cell, "0");
        if let Some(first) = holes.first().filter(|_| controls.is_empty())
            && !holes.iter().all(|cell| is_same(cell, first))
            && !holes.iter().all(|cell| is_no(cell))
        {
            table.doubt(format!(
                "rows with any of {} in {} are all read as holes; list those that are meant with \
                 --controls, which leaves out the rest",
                treatment.values(table, false),
                table.describe(&[treatment.column])
            ));
        }
        Ok(treatment)
    }

    /// `None` for a row that is neither. One without a treatment counts as a hole, so that it is
    /// reported as missing there.
    pub fn marks_mouse(&self, cell: &str) -> Option<bool> {
        let is_mouse = match self.value {
            Some(value) => is_same(cell, value),
            None => is_among(cell, &["1", "true", "yes"]) || is_same(cell, "1"),
        };
        let is_control =
            self.controls.is_empty() || self.controls.iter().any(|it| is_same(cell, it));
        (is_mouse || is_control || is_missing(cell)).then_some(is_mouse)
    }

    /// The different cells of the mice or of the holes, as a list.
    pub fn values(&self, table: &Table, of_mice: bool) -> String {
        list(self.cells(table, of_mice).into_iter().map(Into::into), ", ")
    }

    fn cells<'t>(&self, table: &'t Table, of_mice: bool) -> Vec<&'t str> {
        let cells: BTreeSet<&str> = table.rows().map(|row| row.cell(self.column)).collect();
        let wanted = |cell: &&str| !is_missing(cell) && self.marks_mouse(cell) == Some(of_mice);
        cells.into_iter().filter(wanted).collect()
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
