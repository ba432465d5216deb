//! Grids over the line, by which the sort distributes positions.

use super::arithmetic::Arithmetic;

/// How many positions a grid is chosen from.
pub const SAMPLES: usize = 32;

/// A position that the sort can order.
pub trait Gridded: Copy + PartialOrd {
    type Grid: Copy + Sync;

    /// No position comes after this one.
    const LAST: Self;

    /// A grid that reaches a little past the samples, and how many cells it has. It has at most 1.5
    /// times `cells`.
    fn grid(samples: [Self; SAMPLES], cells: usize) -> (Self::Grid, usize);

    /// The cell of this position. A greater position never has an earlier cell, and positions
    /// outside the grid join its first or last cell.
    fn cell(self, grid: Self::Grid) -> u32;
}

/// Equal cells along the line.
#[derive(Clone, Copy)]
pub struct LineGrid<T> {
    low: T,
    /// Turns a distance into a number of cells: a right shift for integers, a factor for doubles.
    scale: T,
    last: T,
}

impl Gridded for i64 {
    type Grid = LineGrid<Self>;

    const LAST: Self = Self::UNLIMITED;

    #[inline]
    fn grid(samples: [Self; SAMPLES], cells: usize) -> (LineGrid<Self>, usize) {
        let (low, high) = inner_range(samples);
        let margin = (high - low) / 8 + 1;
        let (low, high) = ((low - margin).max(-Self::LIMIT), (high + margin).min(Self::LIMIT));
        let shift = 64 - ((high - low) / (cells + cells / 2) as i64).leading_zeros();
        let last = (high - low) >> shift;
        (LineGrid { low, scale: shift.into(), last }, last as usize + 1)
    }

    #[inline]
    fn cell(self, grid: LineGrid<Self>) -> u32 {
        (((self - grid.low).max(0) as u64 >> grid.scale) as i64).min(grid.last) as u32
    }
}

impl Gridded for f64 {
    type Grid = LineGrid<Self>;

    const LAST: Self = Self::UNLIMITED;

    #[inline]
    fn grid(samples: [Self; SAMPLES], cells: usize) -> (LineGrid<Self>, usize) {
        let (low, high) = inner_range(samples);
        let margin = (high - low) / 8.0;
        let (low, high) = ((low - margin).next_down(), (high + margin).next_up());
        let last = (cells - 1) as f64;
        (LineGrid { low, scale: (last / (high - low)).min(f64::MAX), last }, cells)
    }

    #[inline]
    fn cell(self, grid: LineGrid<Self>) -> u32 {
        // Adding 2⁵² leaves the nearest integer in the low bits; unlike a cast, it vectorizes.
        let cell = ((self - grid.low) * grid.scale).greater(0.0).lesser(grid.last);
        (cell + (1u64 << 52) as f64).to_bits() as u32
    }
}

/// The range without the least and the greatest sample, so that an outlier does not stretch it.
fn inner_range<T: Arithmetic>(samples: [T; SAMPLES]) -> (T, T) {
    let (mut lows, mut highs) = ([T::LIMIT; 2], [-T::LIMIT; 2]);
    for at in samples {
        lows = [lows[0].lesser(at), lows[1].lesser(lows[0].greater(at))];
        highs = [highs[0].greater(at), highs[1].greater(highs[0].lesser(at))];
    }
    (lows[1], highs[1])
}
