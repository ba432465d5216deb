//! Bisects for the least limit on the distance that leaves no more mice out. O(N) for each bit of
//! the limit.

use std::sync::Mutex;

use super::crowd::CrowdMembers;
use super::greedy;
use super::sides::{Sides, SidesMut};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;
use crate::threads;

/// The least limit under which all sections place as many mice as under `window`. Gives up with
/// `None` once `wanted` turns false.
pub(super) fn least<T: Coordinate>(
    sections: &[SidesMut<'_, T>],
    window: Window<T>,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<T> {
    // Each section first tries the greatest limit that an earlier section needed. That limit is
    // usually enough, and then the section is done after one round.
    let known = Mutex::new(T::ZERO);
    let known = || known.lock().expect("nothing panics under this lock");
    let raise = |section: &SidesMut<'_, T>| {
        let low = *known();
        let least = at_least(low, section.sides(), window, wanted)?;
        let mut known = known();
        *known = known.greater(least);
        Some(())
    };
    threads::map(sections, raise).into_iter().collect::<Option<()>>()?;
    Some(*known())
}

/// The least limit of one section. If `low` is already enough, it returns some number up to `low`.
fn at_least<T: Coordinate>(
    mut low: T,
    sides @ Sides { mice, holes }: Sides<'_, T>,
    window: Window<T>,
    wanted: &dyn Fn() -> bool,
) -> Option<T> {
    if greedy::place(mice, holes, window.limited(low), 0, |_| {}) == 0 {
        return wanted().then_some(low);
    }
    let (shortfall, mut high) = (CrowdMembers::find(sides, window).shortfall, T::UNLIMITED);
    let (mut limit, mut growth) = (low, 2.0);
    while low < high {
        wanted().then_some(())?;
        // The greedy plan only changes when the limit passes a distance that it looked at. Jumping
        // to the nearest such distance spares many rounds.
        let (mut longest, mut nearest_miss) = (T::ZERO, high);
        let left_out = greedy::place(mice, holes, window.limited(limit), shortfall, |look| {
            let distance = mice[look.mouse].distance(&holes[look.hole]);
            longest = longest.greater(distance.zero_if(look.moved == 0));
            nearest_miss = nearest_miss.lesser(select(distance > limit, distance, high));
        });
        if left_out > shortfall {
            (low, growth) = (nearest_miss, growth * growth);
        } else {
            high = longest;
        }
        // The answer is usually just above what other sections have needed.
        let near = T::near(low.approximate() * growth);
        limit = low.halfway_to(if near > low { high.lesser(near) } else { high });
    }
    Some(high)
}
