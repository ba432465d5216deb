//! Lays a grid over positions by looking at a few of them.

use crate::solver::coordinate::{Gridded, SAMPLES};

/// A grid of about `cells` cells over `len` positions, and how many cells it has.
pub(super) fn grid<T: Gridded>(
    len: usize,
    mut position: impl FnMut(usize) -> T,
    cells: usize,
) -> (T::Grid, usize) {
    T::grid(std::array::from_fn(|sample| position(sample * (len - 1) / (SAMPLES - 1))), cells)
}
