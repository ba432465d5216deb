//! Chooses and runs the sweep that decides how much of each supply is used.

mod bend_queue;
pub(super) mod cost;
pub(super) mod heap;
pub(super) mod level;
mod pieces;
pub(super) mod rank;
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

    /// Leaves the used amounts in a line without rules.
    pub fn run<T: Coordinate, L: Payload>(self, line: &mut [LinePoint<T, L>], size: Size) {
        match self {
            Self::None => {}
            Self::Levels => level::drop_unused_supply(line, size.most_spare()),
            Self::Heap => heap::drop_unused_supply(line, |_| None),
        }
    }
}
