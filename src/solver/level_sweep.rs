//! The sweep for small counts. O(N + demand).
//!
//! Walk the line one unit at a time, a level down for supply and a level up for demand. On each
//! level the two alternate, and an optimal plan matches neighbours within levels. A level between
//! the walk's start and its end has one unit of supply too many; the only choice is which to drop.

use super::coordinate::Coordinate;
use super::cpu::{accelerated, in_batches, max, min, select};
use super::line::{LinePoint, Payload};
use super::supply_bounds::{Bounds, BoundsOf};
use super::trim::Arrivals;
use super::units;

#[derive(Clone, Copy)]
struct Level<T> {
    /// Where the last unit on this level stands.
    position: T,
    /// What that unit added to the level's least cost. It is kept apart from the position, so that
    /// large positions cost doubles no precision.
    change: T,
    /// The `tag` of the unit that is best dropped so far.
    dropped: u32,
}

/// Tracks which levels the [`Bounds`] still leave a choice. Level k decides the k-th unit of supply
/// that is dropped.
#[derive(Default)]
struct Choices {
    supply: i64,
    /// The levels before this one have had to drop a unit already, to stay under the ceiling.
    settled: i64,
    /// The levels from this one on have had to use all their units so far, to reach the floor.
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
        self.settled = max(self.settled, select(is_supply, self.supply - bounds.ceiling, 0));
        verdict
    }
}

/// One mouse or one place.
#[derive(Clone, Copy, Default)]
struct Unit<T> {
    position: T,
    /// Twice the index of its point, plus 1 for demand.
    tag: usize,
}

#[derive(Default)]
struct Walk {
    depth: i64,
    choices: Choices,
}

/// Cuts the supply down to what an optimal plan uses.
pub(super) fn drop_unused_supply<T: Coordinate, L: Payload>(
    line: &mut [LinePoint<T, L>],
    most_spare: usize,
    bounds_of: impl BoundsOf,
) {
    let Some(leftmost) = line.first().map(|point| point.position) else { return };
    let arrivals = Arrivals::<u32>::new(line);
    // Levels with nothing to choose may share the last slot, which is never read back.
    let mut levels =
        vec![Level { position: leftmost, change: T::ZERO, dropped: 0 }; most_spare + 1];
    let (mut trim, mut walk) = (arrivals.trimmer(), Walk::default());
    let units_of = move |index, point: &mut LinePoint<T, L>| {
        let amount = trim(index, point.payload.amount());
        point.set_amount(amount);
        let tag = 2 * index + usize::from(amount > 0);
        (Unit { position: point.position, tag }, amount.unsigned_abs() as usize)
    };
    accelerated(|| {
        units::in_blocks(line, units_of, |units| walk.pass(units, &mut levels, &bounds_of))
    });
    for level in &levels[..walk.depth as usize] {
        let point = &mut line[level.dropped as usize / 2];
        point.set_amount(point.payload.amount() + 1);
    }
}

impl Walk {
    // Kept out of line, so that its state stays in registers.
    #[inline(never)]
    fn pass<T: Coordinate>(
        &mut self,
        units: &[Unit<T>],
        levels: &mut [Level<T>],
        bounds_of: &impl BoundsOf,
    ) {
        let Some(last) = levels.len().checked_sub(1) else { return };
        in_batches(
            units,
            |unit| (unit.tag, unit),
            #[inline(always)]
            |(tag, unit)| {
                let (up, position) = (tag as i64 & 1, unit.position);
                let level = &mut levels[((self.depth - up) as usize).min(last)];
                let mut change = (position - level.position).wrapping_minus(level.change);
                let mut may_stay_empty = up == 0;
                if let Some(bounds) = bounds_of(tag / 2) {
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
                        tag as u32,
                        level.dropped,
                    ),
                };
            },
        );
    }
}
