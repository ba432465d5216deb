//! What a user's tables say about the mice and the holes, beside the problem.

use std::borrow::Cow;
use std::sync::Arc;

use crate::grid::{Grid, Row};

pub(crate) struct Labels {
    /// The mice, then the holes.
    pub sides: [SideLabels; 2],
    /// The text of each group, by its number, cut short enough for a message.
    pub groups: Vec<String>,
    /// The variables whose balance is asked for.
    pub covariates: Vec<Covariate>,
}

/// A column that both sides have, with a value for each of their entries.
pub(crate) enum Covariate {
    /// A missing number is NaN.
    Numbers { title: String, sides: [Vec<f64>; 2] },
    /// Each value is an index into `levels`. The level of a missing cell is `None`.
    Levels { title: String, levels: Vec<Option<String>>, sides: [Vec<i32>; 2] },
}

/// The rows behind one side of a problem.
pub(crate) struct SideLabels {
    /// What the user would call this side: a file's name, or a treatment such as `treat = 1`.
    pub title: String,
    pub position_title: String,
    pub grid: Arc<Grid>,
    /// For each entry, the index of its row in the grid. The indices ascend, unless shuffled.
    pub rows: Vec<u32>,
    pub position: PositionColumns,
    pub name: Option<usize>,
    /// The header of each column, or else `column_3` and the like.
    pub titles: Vec<String>,
    /// The columns to add to the plan.
    pub kept: Vec<usize>,
}

impl SideLabels {
    #[inline(always)]
    pub fn row(&self, entry: usize) -> Row<'_> {
        self.grid.row(self.rows[entry] as usize)
    }

    #[inline]
    pub fn name(&self, entry: usize) -> Cow<'_, str> {
        let row = self.row(entry);
        let name = self.name.map(|column| row.cell(column)).filter(|name| !name.is_empty());
        name.map_or_else(|| format!("row {}", row.number()).into(), Cow::from)
    }
}

/// Where a row has its position.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PositionColumns {
    pub column: usize,
    /// The column with the time of day, if `column` has only the date.
    pub clock: Option<usize>,
}

impl PositionColumns {
    #[inline(always)]
    pub fn text(self, row: Row<'_>) -> Cow<'_, str> {
        let cell = row.cell(self.column);
        match self.clock {
            None => cell.into(),
            Some(clock) => [cell, row.cell(clock)].join(" ").into(),
        }
    }

    #[inline]
    pub fn columns(self) -> impl Iterator<Item = usize> {
        [self.column].into_iter().chain(self.clock)
    }
}

/// What positions stand for. They count from an origin near them, so that they fit into integers.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub kind: PositionKind,
    /// The value of position 0: a whole number, or days or seconds from 1970. Clock times count
    /// from midnight.
    pub origin: i128,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PositionKind {
    Number,
    /// Counts in days. All other times count in seconds.
    Date,
    /// A date and a time without a zone.
    Local,
    Zoned,
    /// A day of the year and a time, counted in some leap year.
    Yearless,
    /// A time of day, or a duration.
    Clock,
}
