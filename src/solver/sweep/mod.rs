//! Chooses and runs the sweep that decides how much of each supply is used.
//!
//! 1. This file chooses between the level sweep and the heap sweep, by the size of the problem.
//! 2. `trim` cuts away the supply that no demand would reach, for those two sweeps.
//! 3. One sweep decides the loads: `level` for small counts, which `units` lays out one by one;
//!    `heap` for any counts, with its `bend_queue`; `cost` for costs and least loads, with its
//!    `pieces/`; or `squares` for the squared distance.
//!
//! Under rules, `rules/subproblem/` runs the sweeps, and gives each supply point a `rank`.

mod bend_queue;
pub(super) mod cost;
pub(super) mod heap;
pub(super) mod level;
mod pieces;
pub(super) mod rank;
pub(super) mod squares;
pub(super) mod trim;
pub(super) mod units;

use super::coordinate::Coordinate;
use super::line::{LinePoint, Payload};
use super::summary::Size;

#[derive(Clone, Copy, Debug)]
pub(super) enum Sweep {
    /// Supply equals demand, so there is nothing to decide.
    None,
    /// Linear in the demand.
    Levels,
    /// Independent of the demand.
    Heap,
}

impl Sweep {
    pub fn fastest_for(size: Size) -> Self {
        if size.spare() == 0 {
            Self::None
        } else if size.has_small_demand() {
            Self::Levels
        } else {
            Self::Heap
        }
    }

    /// Cuts the supply of a line without rules down to what an optimal plan uses.
    pub fn run<T: Coordinate, L: Payload>(self, line: &mut [LinePoint<T, L>], size: Size) {
        match self {
            Self::None => {}
            Self::Levels => level::drop_unused_supply(line, size.most_spare()),
            Self::Heap => heap::drop_unused_supply(line, |_| None),
        }
    }
}
