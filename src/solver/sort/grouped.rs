//! The order by group and then by position, in the form that the sort needs.

use std::cmp::Ordering;

use super::point::Point;
use crate::solver::coordinate::{Gridded, SAMPLES};

/// A point that belongs to a group.
pub(crate) trait InGroup: Point {
    fn group(self) -> i32;
}

/// Makes the sort order points by group first.
#[derive(Clone, Copy, Default)]
pub(super) struct ByGroup<P>(pub P);

impl<P: InGroup> Point for ByGroup<P> {
    type Position = Grouped<P::Position>;

    fn position(self) -> Self::Position {
        Grouped { group: self.0.group().into(), position: self.0.position() }
    }

    fn amount(self) -> i64 {
        self.0.amount()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Grouped<T> {
    pub group: i64,
    pub position: T,
}

impl<T: Gridded> PartialOrd for Grouped<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.group, self.position).partial_cmp(&(other.group, other.position))
    }

    /// The same order, but without a branch.
    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        self.group < other.group + i64::from(self.position < other.position)
    }

    #[inline(always)]
    fn gt(&self, other: &Self) -> bool {
        other < self
    }
}

/// One row of cells for each group. If the labels span too wide a range, several groups share a
/// row, which then has a single cell.
#[derive(Clone, Copy)]
pub(crate) struct GroupGrid<G> {
    first_group: i64,
    /// The right shift that turns a difference of labels into a number of rows.
    shift: u32,
    row: G,
    row_len: i64,
    last: i64,
}

impl<T: Gridded> Gridded for Grouped<T> {
    type Grid = GroupGrid<T::Grid>;

    const LAST: Self = Self { group: i32::MAX as i64, position: T::LAST };

    fn grid(samples: [Self; SAMPLES], cells: usize) -> (Self::Grid, usize) {
        let widen = |(low, high): (i64, i64), it: &Self| (low.min(it.group), high.max(it.group));
        let (low, high) = samples.iter().fold((i64::MAX, i64::MIN), widen);
        let margin = (high - low) / 16;
        let (first_group, span) = (low - margin, high - low + 2 * margin);
        let shift = 64 - (span / cells as i64).leading_zeros();
        let rows = (span >> shift) as usize + 1;
        let row_len = if shift == 0 { cells / rows } else { 1 };
        let (row, row_len) = T::grid(samples.map(|sample| sample.position), row_len);
        let last = (rows * row_len) as i64 - 1;
        (GroupGrid { first_group, shift, row, row_len: row_len as i64, last }, rows * row_len)
    }

    #[inline(always)]
    fn cell(self, grid: Self::Grid) -> u32 {
        let row = (self.group - grid.first_group) >> grid.shift;
        (row * grid.row_len + i64::from(self.position.cell(grid.row))).max(0).min(grid.last) as u32
    }
}
