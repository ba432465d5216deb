//! The sweep for small counts. O(N + demand).
//!
//! Walk the line one unit at a time, a level down for supply and a level up for demand. On each
//! level the two alternate, and an optimal plan matches neighbours within levels. A level between
//! the walk's start and its end has one unit of supply too many; the only choice is which to drop.

use super::trim::Arrivals;
use super::units;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::{accelerated, in_batches, select};
use crate::solver::line::{LinePoint, Payload};

#[derive(Clone, Copy)]
pub(crate) struct Level<T> {
    /// Where the last unit on this level stands.
    position: T,
    /// What the last unit added to the level's least cost. It is kept apart from the position, so
    /// that large positions cost doubles no precision.
    change: T,
    /// The tag of the unit that is best dropped so far.
    pub dropped: u32,
}

/// What a unit may do on its level.
#[derive(Clone, Copy)]
pub(crate) struct Role {
    pub is_supply: bool,
    pub may_be_dropped: bool,
    /// Whether the units before this one must all be used, so that its level starts afresh.
    pub is_first_choice: bool,
}

impl<T: Coordinate> Level<T> {
    /// The levels of a line that starts at `leftmost`, with at most `most_spare` units to drop.
    /// Levels with nothing to choose may share the last slot, which is never read back.
    pub fn all(leftmost: T, most_spare: usize) -> Vec<Self> {
        vec![Self { position: leftmost, change: T::ZERO, dropped: 0 }; most_spare + 1]
    }

    /// Takes the next unit on this level.
    #[inline(always)]
    pub fn pass(&mut self, position: T, tag: u32, role: Role) {
        let change = (position - self.position).wrapping_minus(self.change);
        let change = change.zero_if(role.is_first_choice);
        *self = Self {
            position,
            change: change.at_most_zero_if(role.is_supply),
            dropped: select(role.may_be_dropped & (change >= T::ZERO), tag, self.dropped),
        };
    }
}

/// One mouse or one place.
#[derive(Clone, Copy, Default)]
struct Unit<T> {
    position: T,
    /// Twice the index of its point, plus 1 for demand.
    tag: usize,
}

/// Cuts the supply down to what an optimal plan uses.
pub(crate) fn drop_unused_supply<T: Coordinate, L: Payload>(
    line: &mut [LinePoint<T, L>],
    most_spare: usize,
) {
    let Some(leftmost) = line.first().map(|point| point.position) else { return };
    let arrivals = Arrivals::<u32>::new(line);
    let (mut levels, mut trim, mut depth) =
        (Level::all(leftmost, most_spare), arrivals.trimmer(), 0);
    let units_of = move |index, point: &mut LinePoint<T, L>| {
        let amount = trim(index, point.payload.amount());
        point.set_amount(amount);
        let tag = 2 * index + usize::from(amount > 0);
        (Unit { position: point.position, tag }, amount.unsigned_abs() as usize)
    };
    accelerated(|| {
        units::in_blocks(line, units_of, |units| depth = pass(units, &mut levels, depth))
    });
    for level in &levels[..depth as usize] {
        let point = &mut line[level.dropped as usize / 2];
        point.set_amount(point.payload.amount() + 1);
    }
}

/// Passes the units, and returns the walk's depth after them. Kept out of line, so that its state
/// stays in registers.
#[inline(never)]
fn pass<T: Coordinate>(units: &[Unit<T>], levels: &mut [Level<T>], mut depth: i64) -> i64 {
    let Some(last) = levels.len().checked_sub(1) else { return depth };
    in_batches(
        units,
        |unit| (unit.tag, unit),
        #[inline(always)]
        |(tag, unit)| {
            let up = tag as i64 & 1;
            let role = Role { is_supply: up == 0, may_be_dropped: up == 0, is_first_choice: false };
            levels[((depth - up) as usize).min(last)].pass(unit.position, tag as u32, role);
            depth += 1 - 2 * up;
        },
    );
    depth
}
