//! Grids over the line, by which the sort distributes positions.

use super::number::Number;

/// Equal cells along the line.
#[derive(Clone, Copy)]
pub struct Grid<T> {
    low: T,
    /// From a distance to cells: a right shift for integers, a factor for doubles.
    scale: T,
    last: T,
    cells: usize,
}

impl<T> Grid<T> {
    pub fn cells(&self) -> usize {
        self.cells
    }
}

pub trait Gridded: Number {
    /// A grid that reaches a little past `low` and `high`, with at most 1.5 times `cells`.
    fn grid(low: Self, high: Self, cells: usize) -> Grid<Self>;

    /// Never decreases with the position; what lies outside the grid joins its first or last cell.
    fn cell(self, grid: Grid<Self>) -> u32;
}

impl Gridded for i64 {
    fn grid(low: Self, high: Self, cells: usize) -> Grid<Self> {
        let margin = (high - low) / 8 + 1;
        let (low, high) = ((low - margin).max(-Self::LIMIT), (high + margin).min(Self::LIMIT));
        let shift = 64 - ((high - low) / (cells + cells / 2) as i64).leading_zeros();
        let last = (high - low) >> shift;
        Grid { low, scale: shift.into(), last, cells: last as usize + 1 }
    }

    fn cell(self, grid: Grid<Self>) -> u32 {
        (((self - grid.low).max(0) as u64 >> grid.scale) as i64).min(grid.last) as u32
    }
}

impl Gridded for f64 {
    fn grid(low: Self, high: Self, cells: usize) -> Grid<Self> {
        let margin = (high - low) / 8.0;
        let (low, high) = ((low - margin).next_down(), (high + margin).next_up());
        let last = (cells - 1) as f64;
        Grid { low, scale: (last / (high - low)).min(f64::MAX), last, cells }
    }

    fn cell(self, grid: Grid<Self>) -> u32 {
        // Adding 2⁵² leaves the nearest integer in the low bits; unlike a cast, it vectorizes.
        let cell = ((self - grid.low) * grid.scale).greater(0.0).lesser(grid.last);
        (cell + (1u64 << 52) as f64).to_bits() as u32
    }
}
