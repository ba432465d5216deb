//! The sweep for small counts. O(N + demand).
//!
//! Walk the line one unit at a time, a level down for supply and a level up for demand. On each
//! level the two alternate, and an optimal plan matches neighbours within levels. A level between
//! the walk's start and its end has one unit of supply too many; the only choice is which to drop.

use super::coordinate::Coordinate;
use super::cpu::{max, min, select};
use super::fence::{Bounds, Fence};
use super::line::Stop;
use super::trim::Arrivals;
use super::units;

#[derive(Clone, Copy)]
struct Level<T> {
    /// Where the last unit on this level stands.
    position: T,
    /// What that unit added to the level's least cost. Keeping it apart from the position keeps
    /// the precision of doubles local.
    change: T,
    /// The entry whose unit is best dropped so far.
    dropped: u32,
}

/// The levels that a fence leaves a choice. Level k holds the k-th unit of supply that is dropped.
#[derive(Default)]
struct Choices {
    supply: i64,
    /// The wall has made each level before this one drop a unit already.
    settled: i64,
    /// The floor has made each level from this one on use all of its units so far.
    fresh: i64,
}

impl Choices {
    /// Passes a unit, and says whether it is supply on a settled level, or on a fresh one.
    #[inline(always)]
    fn pass(&mut self, level: i64, is_supply: bool, bounds: Bounds) -> (bool, bool) {
        let fresh = min(self.fresh, self.supply - bounds.floor);
        let verdict = (level < self.settled, is_supply & (level >= fresh));
        self.supply += i64::from(is_supply);
        self.fresh = select(is_supply, max(fresh, level + 1), self.fresh);
        self.settled = max(self.settled, select(is_supply, self.supply - bounds.wall, 0));
        verdict
    }
}

/// Cuts the supply down to what an optimal plan uses.
pub(super) fn drop_unused_supply<T: Coordinate, O: Copy + Default>(
    line: &mut [Stop<T, O>],
    most_spare: usize,
    fence: impl Fence<O>,
) {
    let Some(leftmost) = line.first().map(|stop| stop.position) else { return };
    let arrivals = Arrivals::<u32>::new(line);
    // Levels with nothing to choose may share the last slot, which is never read back.
    let mut levels =
        vec![Level { position: leftmost, change: T::ZERO, dropped: 0 }; most_spare + 1];
    let (mut depth, mut choices) = (0i64, Choices::default());
    units::for_each_unit(line, arrivals.trimmer(), |index, Stop { position, amount, origin }| {
        let (is_supply, supply_mask) = (amount < 0, amount >> 63);
        let level = &mut levels[((depth + !supply_mask) as usize).min(most_spare)];
        let mut change = (position - level.position).wrapping_minus(level.change);
        let mut may_stay_empty = is_supply;
        if let Some(bounds) = fence(origin) {
            let (is_settled, is_fresh) = choices.pass(depth, is_supply, bounds);
            (change, may_stay_empty) = (change.zero_if(is_fresh), is_supply & !is_settled);
        }
        depth -= supply_mask | 1;
        *level = Level {
            position,
            change: change.at_most_zero_if(is_supply),
            dropped: select(may_stay_empty & (change >= T::ZERO), index, level.dropped),
        };
    });
    for level in &levels[..depth as usize] {
        line[level.dropped as usize].amount += 1;
    }
}
