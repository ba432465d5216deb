//! The sweep for any counts, by the "slope trick". O(N log N).
//!
//! Let g(y) be the least cost so far when y units of supply are used. It is convex and piecewise
//! linear, and only the bends right of its minimum can matter later. A bend's *offset* is its y
//! less the supply seen so far, so new supply moves all bends without touching them.

use super::bend_queue::{Bend, BendQueue, MAX_DEPTH};
use super::rank::Rank;
use super::trim::{Arrivals, Waiting};
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::{max, min};
use crate::solver::line::{LinePoint, Payload};
use crate::threads;

/// Cuts the supply down to what an optimal plan uses. Under rules, `rank_of` takes an index on the
/// line, and gives the rank of the supply point there, counted in units. Its result for a demand
/// point is ignored.
pub(crate) fn drop_unused_supply<T: Coordinate, L: Payload>(
    line: &mut [LinePoint<T, L>],
    rank_of: impl Fn(usize) -> Option<Rank>,
) {
    let Some(mut previous) = line.first().map(|point| point.position) else { return };
    let mut slots = Arrivals::<i64>::new(line).from_right;
    let (mut queue, mut bends) = (Waiting::default(), BendQueue::new(threads::part_len(MAX_DEPTH)));
    let (mut demand, mut supply) = (0, 0);
    // The greatest offset allowed. It never rises, so bends past it need not be removed.
    let mut ceiling = 0;
    for (index, (point, slot)) in line.iter_mut().zip(&mut slots).enumerate() {
        // Unlimited capacities would overflow the sum of the supply.
        let amount = queue.trim(point.payload.amount(), *slot);
        point.set_amount(amount);
        let mut gap = point.position - previous;
        while gap > T::ZERO {
            // A weight is up to twice the length, so a longer gap is crossed in steps.
            let length = gap.lesser(T::LIMIT);
            cross_gap(&mut bends, demand - supply, length);
            gap = gap - length;
        }
        previous = point.position;
        if let Some(rank) = rank_of(index).filter(|_| amount < 0) {
            raise_floor(&mut bends, rank.floor - supply, ceiling);
            *slot = supply + bends.lowest().map_or(ceiling, |bend| min(bend.offset, ceiling));
            ceiling = min(ceiling, rank.ceiling - supply + amount);
        } else {
            *slot = supply + bends.lowest().map_or(0, |bend| bend.offset);
        }
        demand += max(amount, 0);
        supply -= min(amount, 0);
    }

    // Each slot now holds the best y before its point. Read the loads off from the right.
    let best_before = slots;
    let mut used = demand;
    for (point, &best) in line.iter_mut().zip(&best_before).rev() {
        let amount = point.payload.amount();
        let used_before = min(max(best, used + min(amount, 0)), used);
        point.set_amount(max(amount, 0) + used_before - used);
        used = used_before;
    }
}

/// Rules out the offsets below `floor`, and keeps the slope of g above it.
fn raise_floor<T: Coordinate>(bends: &mut BendQueue<T>, floor: i64, ceiling: i64) {
    let mut weight = None;
    while let Some(lowest) = bends.lowest().filter(|bend| bend.offset < floor) {
        // Where floor and ceiling meet, the slope no longer matters, and its sum might overflow.
        weight = (floor < ceiling).then(|| weight.unwrap_or(T::ZERO) + lowest.weight);
        bends.pop_lowest();
    }
    if let Some(weight) = weight {
        bends.push(Bend { offset: floor, weight });
    }
}

/// Adds `length · |y − demand|` to g, where `offset` is the demand minus the supply.
#[inline(always)]
fn cross_gap<T: Coordinate>(bends: &mut BendQueue<T>, offset: i64, length: T) {
    let mut left = length;
    while let Some(lowest) = bends.lowest().filter(|bend| bend.offset < offset) {
        if lowest.weight > left {
            bends.lighten_lowest(left);
            left = T::ZERO;
            break;
        }
        left = left - lowest.weight;
        bends.pop_lowest();
    }
    // No more than the supply can be used, so bends at or past it never matter.
    if offset < 0 {
        bends.push(Bend { offset, weight: length + (length - left) });
    }
}
