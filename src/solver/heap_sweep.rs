//! The sweep for any counts. O(N log N).
//!
//! Let g(y) be the least cost so far when y units of supply are used. It is convex, and only its
//! bends to the right of its minimum can matter later. They are kept by their offset from the
//! supply seen so far, so that new supply moves them all at no cost.

use super::bends::{Bend, Bends};
use super::coordinate::Coordinate;
use super::cpu::{max, min};
use super::line::Stop;
use super::trim::{Arrivals, Queue};

/// Cuts the supply down to what an optimal plan uses.
pub(super) fn drop_unused_supply<T: Coordinate, O: Copy + Default>(line: &mut [Stop<T, O>]) {
    let Some(mut previous) = line.first().map(|stop| stop.position) else { return };
    let mut slots = Arrivals::<i64>::new(line).from_right;
    let (mut queue, mut bends) = (Queue::default(), Bends::new());
    let (mut demand, mut supply) = (0, 0);
    for (stop, slot) in line.iter_mut().zip(&mut slots) {
        // Unlimited capacities would overflow the sum of the supply.
        stop.amount = queue.trim(stop.amount, *slot);
        if stop.position > previous {
            cross_gap(&mut bends, demand - supply, stop.position - previous);
        }
        previous = stop.position;
        *slot = supply + bends.lowest().map_or(0, |bend| bend.offset);
        demand += max(stop.amount, 0);
        supply -= min(stop.amount, 0);
    }

    let best_before = slots;
    let mut used = demand;
    for (stop, &best) in line.iter_mut().zip(&best_before).rev() {
        let used_before = min(max(best, used + min(stop.amount, 0)), used);
        stop.amount = max(stop.amount, 0) + used_before - used;
        used = used_before;
    }
}

/// Adds `length · |y − demand|` to g, where `offset` is the demand minus the supply.
fn cross_gap<T: Coordinate>(bends: &mut Bends<T>, offset: i64, length: T) {
    if length > T::LIMIT {
        // Twice this length would not fit.
        cross_gap(bends, offset, T::LIMIT);
        return cross_gap(bends, offset, length - T::LIMIT);
    }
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
