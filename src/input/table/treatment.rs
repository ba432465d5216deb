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
}

impl<'a> Treatment<'a> {
    /// `by` is `COLUMN` or `COLUMN=VALUE`.
    pub fn new(table: &Table, by: &'a str) -> Result<Self> {
        let (column, value) = match by.split_once('=').filter(|_| table.find(by).is_empty()) {
            Some((column, value)) => (column, Some(value.trim())),
            None => (by, None),
        };
        let treatment = Self { column: table.column("--by", column)?, value };
        ensure!(
            table.body.is_empty() || !treatment.values(table, true).is_empty(),
            "no row has {} in {}, only {}; say which marks the mice with --by {column}=VALUE",
            value.unwrap_or("1, true or yes"),
            table.describe(&[treatment.column]),
            treatment.values(table, false)
        );
        Ok(treatment)
    }

    pub fn is_mouse(&self, cell: &str) -> bool {
        let is_number = |value: &str| {
            let exact = |mark: DecimalMark, text| mark.parse(text).exact();
            let value = exact(DecimalMark::Point, value);
            value.is_some()
                && exact(DecimalMark::Point, cell).or_else(|| exact(DecimalMark::Comma, cell))
                    == value
        };
        match self.value {
            Some(value) => cell.to_lowercase() == value.to_lowercase() || is_number(value),
            None => is_among(cell, &["1", "true", "yes"]) || is_number("1"),
        }
    }

    /// The different cells of the mice or of the holes, as a list.
    pub fn values(&self, table: &Table, of_mice: bool) -> String {
        let cells: BTreeSet<&str> = table.rows().map(|row| row.cell(self.column)).collect();
        let wanted = |cell: &&str| !is_missing(cell) && self.is_mouse(cell) == of_mice;
        list(cells.into_iter().filter(wanted).map(Into::into), ", ")
    }
}
