//! The sweep for small counts. O(N + demand).
//!
//! Walk the line one unit at a time, a level down for supply and a level up for demand. On each
//! level the two alternate, and an optimal plan matches neighbours within levels. A level between
//! the walk's start and its end has one unit of supply too many; the only choice is which to drop.

use super::coordinate::Coordinate;
use super::cpu::{accelerated, in_batches, max, min, select};
use super::line::{Load, Stop};
use super::supply_bounds::{Bounds, Fence};
use super::trim::Arrivals;
use super::units;

#[derive(Clone, Copy)]
struct Level<T> {
    /// Where the last unit on this level stands.
    position: T,
    /// What that unit added to the level's least cost. Keeping it apart from the position keeps
    /// the precision of doubles local.
    change: T,
    /// The `entry` of the unit that is best dropped so far.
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

/// One mouse or one place.
#[derive(Clone, Copy, Default)]
struct Unit<T> {
    position: T,
    /// Twice the index of its entry, plus 1 for demand.
    entry: usize,
}

#[derive(Default)]
struct Walk {
    depth: i64,
    choices: Choices,
}

/// Cuts the supply down to what an optimal plan uses.
pub(super) fn drop_unused_supply<T: Coordinate, L: Load>(
    line: &mut [Stop<T, L>],
    most_spare: usize,
    fence: impl Fence,
) {
    let Some(leftmost) = line.first().map(|stop| stop.position) else { return };
    let arrivals = Arrivals::<u32>::new(line);
    // Levels with nothing to choose may share the last slot, which is never read back.
    let mut levels =
        vec![Level { position: leftmost, change: T::ZERO, dropped: 0 }; most_spare + 1];
    let (mut trim, mut walk) = (arrivals.trimmer(), Walk::default());
    let units_of = move |index, stop: &mut Stop<T, L>| {
        let amount = trim(index, stop.load.amount());
        stop.set_amount(amount);
        let entry = 2 * index + usize::from(amount > 0);
        (Unit { position: stop.position, entry }, amount.unsigned_abs() as usize)
    };
    accelerated(|| units::in_blocks(line, units_of, |units| walk.pass(units, &mut levels, &fence)));
    for level in &levels[..walk.depth as usize] {
        let stop = &mut line[level.dropped as usize / 2];
        stop.set_amount(stop.load.amount() + 1);
    }
}

impl Walk {
    // On its own, its state stays in registers.
    #[inline(never)]
    fn pass<T: Coordinate>(
        &mut self,
        units: &[Unit<T>],
        levels: &mut [Level<T>],
        fence: &impl Fence,
    ) {
        let Some(last) = levels.len().checked_sub(1) else { return };
        in_batches(
            units,
            |unit| (unit.entry, unit),
            #[inline(always)]
            |(entry, unit)| {
                let (up, position) = (entry as i64 & 1, unit.position);
                let level = &mut levels[((self.depth - up) as usize).min(last)];
                let mut change = (position - level.position).wrapping_minus(level.change);
                let mut may_stay_empty = up == 0;
                if let Some(bounds) = fence(entry / 2) {
                    let (is_settled, is_fresh) = self.choices.pass(self.depth, up == 0, bounds);
                    (change, may_stay_empty) =
                        (change.zero_if(is_fresh), may_stay_empty & !is_settled);
                }
                self.depth += 1 - 2 * up;
                *level = Level {
                    position,
                    change: change.at_most_zero_if(up == 0),
                    dropped: select(
                        may_stay_empty & (change >= T::ZERO),
                        entry as u32,
                        level.dropped,
                    ),
                };
            },
        );
    }
}
