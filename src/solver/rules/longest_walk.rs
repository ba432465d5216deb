//! The least limit under which as many mice are placed, by bisection. O(N) for each bit of it.

use super::greedy;
use super::sides::Sides;
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;

/// The least limit under which only `shortfall` mice stay out, as many as under `window`. Gives up
/// with `None` once `wanted` turns false.
pub(super) fn least<T: Coordinate>(
    Sides { mice, holes }: &Sides<T>,
    window: Window<T>,
    shortfall: i64,
    wanted: &dyn Fn() -> bool,
) -> Option<T> {
    let (mut low, mut high) = (T::ZERO, T::UNLIMITED);
    let mut limit = low;
    while low < high {
        wanted().then_some(())?;
        // The greedy plan only changes when the limit passes a distance that it looked at. Jumping
        // to the nearest such distance spares many rounds.
        let (mut longest, mut nearest_miss) = (T::ZERO, high);
        let left_out = greedy::place(mice, holes, window.limited(limit), shortfall, |step| {
            let distance = mice[step.mouse].distance(&holes[step.hole]);
            longest = longest.greater(distance.zero_if(step.moved == 0));
            nearest_miss = nearest_miss.lesser(select(distance > limit, distance, high));
        });
        if left_out > shortfall {
            low = nearest_miss;
        } else {
            high = longest;
        }
        limit = low.halfway_to(high);
    }
    Some(high)
}
