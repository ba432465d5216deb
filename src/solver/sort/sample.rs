//! Lays a grid over positions by looking at a few of them.

use crate::solver::coordinate::{Grid, Gridded};

const SAMPLES: usize = 32;

/// The grid leaves out the least and the greatest sample, so that an outlier does not stretch it.
pub(super) fn grid<T: Gridded>(
    len: usize,
    mut position: impl FnMut(usize) -> T,
    cells: usize,
) -> Grid<T> {
    let (mut lows, mut highs) = ([T::LIMIT; 2], [-T::LIMIT; 2]);
    for sample in 0..SAMPLES {
        let at = position(sample * (len - 1) / (SAMPLES - 1));
        lows = [lows[0].lesser(at), lows[1].lesser(lows[0].greater(at))];
        highs = [highs[0].greater(at), highs[1].greater(highs[0].lesser(at))];
    }
    T::grid(lows[1], highs[1], cells)
}
