//! Selects and checks the rows of the mice or of the holes, and reads their amounts and rules.
//! `values/` reads their positions and groups.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::cell::notation::DecimalMark;
use super::cell::{
    is_among, is_missing, is_missing_position, is_sound, is_spreadsheet_error, is_summary,
    long_sample_rows,
};
use super::columns::Columns;
use super::columns::treatment::Treatment;
use super::layout::Table;
use super::rows::Rows;
use super::settings::{RuleColumn, RuleList, Settings, SideFlags};
use crate::grid::Row;
use crate::model::labels::SideLabels;
use crate::number::{Decimal, Number, OwnedRules};
use crate::threads;

pub(super) struct TableSide<'a> {
    pub table: &'a Table,
    pub flags: &'a SideFlags,
    pub columns: Columns,
    pub mark: DecimalMark,
    /// The indices of this side's rows in the table's grid.
    pub rows: Vec<u32>,
    /// The indices of the rows that `--skip-missing` left out.
    pub skipped: Vec<u32>,
}

impl<'a> TableSide<'a> {
    /// `treatment` is set if the table has both sides. Its `bool` is true to take the rows of the
    /// mice, and false to take the rows of the holes.
    pub fn new(
        table: &'a Table,
        flags: &'a SideFlags,
        columns: Columns,
        treatment: Option<(&Treatment<'_>, bool)>,
        settings: &Settings,
    ) -> Result<Self> {
        table.check_rows_above(columns.position.column, &flags.header.flag)?;
        let by = treatment.map(|(treatment, _)| treatment.column);
        let named = columns.name.filter(|_| flags.name.value.is_some());
        let used = columns
            .position
            .columns()
            .chain(columns.amount)
            .chain(columns.rules.iter().map(|&(_, column)| column))
            .chain(by)
            .chain(named);
        let used: Vec<usize> = used.chain(columns.groups.iter().copied()).collect();
        used.iter().try_for_each(|&column| table.check_formulas(column))?;
        let numeric =
            [columns.position.column].into_iter().chain(columns.amount).chain(columns.costs());
        let mark = decimal_mark(table, &numeric.collect::<Vec<_>>(), settings.decimal_mark)?;
        let mut side = Self { table, flags, columns, mark, rows: Vec::new(), skipped: Vec::new() };
        let (mut rows, mut skipped) = (Vec::with_capacity(table.body.len()), Vec::new());
        table.rows().in_parts(
            |part| side.select(part, &used, treatment, settings.skip_missing),
            |_, selected| {
                let [own, lacking] = selected?;
                rows.extend(own);
                skipped.extend(lacking);
                Ok(())
            },
        )?;
        (side.rows, side.skipped) = (rows, skipped);
        if settings.shows_names && flags.name.value.is_none() {
            side.check_names();
        }
        Ok(side)
    }

    /// Checks the rows. Returns the indices of this side's complete rows, and of its skipped rows.
    fn select(
        &self,
        rows: Rows<'_>,
        used: &[usize],
        treatment: Option<(&Treatment<'_>, bool)>,
        skips_missing: bool,
    ) -> Result<[Vec<u32>; 2]> {
        let (mut whole, mut skipped) = (Vec::with_capacity(rows.indices.len()), Vec::new());
        let by = treatment.map(|(treatment, _)| treatment.column);
        let mut watched = [used, &[0, self.columns.name.unwrap_or(0)]].concat();
        watched.sort_unstable();
        watched.dedup();
        for row in rows {
            let is_other =
                treatment.is_some_and(|(it, wants_mice)| it.marks_mouse(row) != Some(wants_mice));
            if row.len() == self.table.width() && watched.iter().all(|&it| is_sound(row.cell(it))) {
                if !is_other {
                    whole.push(row.index as u32);
                }
                continue;
            }
            self.check_shape(row).with_context(|| format!("row {}", row.number()))?;
            // In a row of the other side, only the treatment is checked here.
            for &column in used.iter().filter(|&&column| !is_other || Some(column) == by) {
                let cell = row.cell(column);
                ensure!(
                    !is_spreadsheet_error(cell) || is_missing(cell),
                    "row {}: {cell:?} in {} is a spreadsheet's error",
                    row.number(),
                    self.table.describe(&[column])
                );
            }
            match self.missing(row, by) {
                _ if is_other => {}
                None => whole.push(row.index as u32),
                Some(_) if skips_missing => skipped.push(row.index as u32),
                Some((what, column)) => bail!(
                    "row {}: the {what} is {} in {}; --skip-missing leaves out such rows",
                    row.number(),
                    match row.cell(column) {
                        "" => "empty".into(),
                        cell => format!("missing ({cell})"),
                    },
                    self.table.describe(&[column])
                ),
            }
        }
        Ok([whole, skipped])
    }

    fn check_names(&self) {
        let (Some(column), mut seen) = (self.columns.name, HashSet::new()) else { return };
        let mut names = self.rows().take(long_sample_rows()).map(|row| row.cell(column));
        if names.any(|name| !name.is_empty() && !seen.insert(name)) {
            self.table.doubt(format!(
                "the names are taken from {}, whose cells repeat; choose a \
                 column with --name, or give --name none for row numbers",
                self.table.describe(&[column])
            ));
        }
    }

    pub fn rows(&self) -> Rows<'_> {
        Rows { grid: &self.table.grid, indices: &self.rows }
    }

    #[inline(always)]
    pub fn position<'r>(&self, row: Row<'r>) -> Cow<'r, str> {
        self.columns.position.text(row)
    }

    pub fn positions(&self) -> impl Iterator<Item = Cow<'_, str>> + Clone {
        self.rows().map(|row| self.position(row))
    }

    pub fn are_all_positions(&self, fits: impl Fn(&str) -> bool + Sync) -> bool {
        let are_all = |mut rows: Rows<'_>| rows.all(|row| fits(&self.position(row)));
        // The first position usually decides, and then no thread is needed.
        self.positions().take(1).all(|first| fits(&first))
            && !threads::map(self.rows().parts(), are_all).contains(&false)
    }

    /// The header of the position's column.
    pub fn position_title(&self) -> &'a str {
        self.table.title(self.columns.position.column)
    }

    /// The table and the row, for a message.
    pub fn locate(&self, row: Row<'_>) -> String {
        format!("{}: row {}", self.table.name, row.number())
    }

    fn check_shape(&self, row: Row<'_>) -> Result<()> {
        let columns = self.table.width();
        if self.table.delimiter == Some(b' ') {
            ensure!(
                row.len() == columns,
                "it has {} cells, but the table has {columns} columns; among spaces, no cell may \
                 be empty, and one with a space needs quotes",
                row.len()
            );
        }
        ensure!(
            row.len() <= columns || row.width() <= columns,
            "it has {} cells, but the table has {columns} columns; is a comma not in quotes?",
            row.width()
        );
        // A row of totals has its label in the first column, even if the names are in another.
        let labels =
            [self.columns.name, Some(0).filter(|first| !self.columns.groups.contains(first))];
        match labels.into_iter().flatten().map(|at| row.cell(at)).find(|label| is_summary(label)) {
            Some(label) => {
                bail!("{label:?} looks like a summary of the other rows; delete or rename it")
            }
            None => Ok(()),
        }
    }

    /// Finds a cell that the row needs but lacks. Returns the job of its column, and the index.
    fn missing(&self, row: Row<'_>, by: Option<usize>) -> Option<(&'static str, usize)> {
        let lacks = |&column: &usize| is_missing(row.cell(column));
        let Columns { position, groups, .. } = &self.columns;
        let position = position.columns().find(|&column| is_missing_position(row.cell(column)));
        (by.filter(lacks).map(|column| ("treatment", column)))
            .or(position.map(|column| ("position", column)))
            .or(groups.iter().copied().find(lacks).map(|column| ("group", column)))
    }

    /// Each row's count or capacity, times `ratio`. Empty if all are 1.
    pub fn amounts(&self, ratio: i64) -> Result<Vec<i64>> {
        let Some(column) = self.columns.amount else {
            return Ok(if ratio == 1 { Vec::new() } else { vec![ratio; self.rows.len()] });
        };
        let read = |row: Row<'_>| {
            let cell = row.cell(column);
            let is_unlimited = is_among(cell, &["unlimited", "inf", "∞"]);
            let amount = if is_unlimited { Some(i64::MAX) } else { self.mark.parse(cell).whole() };
            let amount = amount.filter(|&amount| amount >= 0).with_context(|| {
                format!(
                    "row {}: the count or capacity {cell:?} is not a whole number from 0 up; {} \
                     none ignores {}, and --mice-weight and --holes-weight take fractions",
                    row.number(),
                    self.flags.amount.flag,
                    self.table.describe(&[column])
                )
            })?;
            let too_many = || format!("row {}: {cell} times --ratio is too many", row.number());
            amount.checked_mul(ratio).with_context(too_many)
        };
        self.rows().read(read)
    }

    pub fn cost_titles(&self) -> impl Iterator<Item = &str> {
        self.columns.costs().map(|column| self.table.title(column))
    }

    /// Fills the lists of the rules that have a column on this side.
    pub fn read_rules(&self, rules: &mut OwnedRules<Decimal>) -> Result<()> {
        let cost_from_zero = |number: Number| number.decimal().filter(|cost| !cost.is_negative());
        let count = |number: Number| number.whole().filter(|&count| count >= 0);
        for &(RuleColumn { name, list }, column) in &self.columns.rules {
            let (any, from_zero) = (format!("a {name}"), format!("a {name} from 0 up"));
            match list {
                RuleList::Costs(of) => *of(rules) = self.numbers(column, &any, Number::decimal)?,
                RuleList::CostsFromZero(of) => {
                    *of(rules) = self.numbers(column, &from_zero, cost_from_zero)?
                }
                RuleList::Counts(of) => *of(rules) = self.numbers(column, &from_zero, count)?,
            }
        }
        Ok(())
    }

    /// Reads a number from each row. `expected` describes those that `convert` takes.
    pub fn numbers<T: Send>(
        &self,
        column: usize,
        expected: &str,
        convert: impl Fn(Number) -> Option<T> + Sync,
    ) -> Result<Vec<T>> {
        let read = |row: Row<'_>| {
            let cell = row.cell(column);
            convert(self.mark.parse(cell)).with_context(|| {
                let place = self.table.describe(&[column]);
                format!("{}: {cell:?} in {place} is not {expected}", self.locate(row))
            })
        };
        self.rows().read(read)
    }

    /// `kept` are the columns to add to the plan.
    pub fn into_labels(self, title: String, kept: Vec<usize>) -> SideLabels {
        let Columns { position, name, .. } = self.columns;
        let titles: Vec<&str> = position.columns().map(|column| self.table.title(column)).collect();
        SideLabels {
            title,
            position_title: titles.join(" ").trim().into(),
            grid: Arc::clone(&self.table.grid),
            rows: self.rows,
            position,
            name,
            titles: (0..self.table.width()).map(|it| self.table.title_or_number(it)).collect(),
            kept,
        }
    }
}

/// The decimal mark that these columns have in common.
pub(super) fn decimal_mark(
    table: &Table,
    columns: &[usize],
    given: Option<DecimalMark>,
) -> Result<DecimalMark> {
    let cells = |rows| cells(rows, columns);
    table.decimal_mark(cells(table.rows()), given, || {
        let of_parts = threads::map(table.rows().parts(), |it| DecimalMark::telling(cells(it)));
        DecimalMark::telling(of_parts.into_iter().flatten())
    })
}

fn cells<'a>(rows: Rows<'a>, columns: &[usize]) -> impl Iterator<Item = &'a str> {
    rows.flat_map(move |row| columns.iter().map(move |&column| row.cell(column)))
}
