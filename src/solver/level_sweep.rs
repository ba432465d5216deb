//! The sweep for small counts. O(N + demand).
//!
//! Walk the line one unit at a time, a level down for supply and a level up for demand. On each
//! level the two alternate, and an optimal plan matches neighbours within levels. A level between
//! the walk's start and its end has one unit of supply too many; the only choice is which to drop.

use super::coordinate::Coordinate;
use super::cpu::select;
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

/// Cuts the supply down to what an optimal plan uses.
pub(super) fn drop_unused_supply<T: Coordinate, O: Copy + Default>(
    line: &mut [Stop<T, O>],
    most_spare: usize,
) {
    let Some(leftmost) = line.first().map(|stop| stop.position) else { return };
    let arrivals = Arrivals::<u32>::new(line);
    // Levels with nothing to choose may share the last slot, which is never read back.
    let mut levels =
        vec![Level { position: leftmost, change: T::ZERO, dropped: 0 }; most_spare + 1];
    let mut depth = 0i64;
    units::for_each_unit(line, arrivals.trimmer(), |index, Stop { position, amount, .. }| {
        let supply_mask = amount >> 63;
        let level = &mut levels[((depth + !supply_mask) as usize).min(most_spare)];
        depth -= supply_mask | 1;
        let change = (position - level.position).wrapping_minus(level.change);
        let stays_empty = (amount < 0) & (change >= T::ZERO);
        *level = Level {
            position,
            change: change.at_most_zero_if(amount < 0),
            dropped: select(stays_empty, index, level.dropped),
        };
    });
    for level in &levels[..depth as usize] {
        line[level.dropped as usize].amount += 1;
    }
}
