//! Turns penalties into hole costs. O(N).
//!
//! Each mouse entry gets an *exit*: a hole at its own position, with room for all its mice beyond
//! its least count, that costs its penalty. A plan may send another mouse to that exit while the
//! entry's own mouse walks on. That costs the same as if the other mouse had walked the whole way,
//! so the exit's load is always how many of its own entry stay out.

use super::{Subproblem, hole_terms};
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;
use crate::solver::problem::Rules;
use crate::solver::rules::sides::{SidePoint, Sides};
use crate::solver::sweep::cost::Terms;

/// An exit's origin is this plus the index of its mouse in the sorted side. Every hole's origin is
/// less.
const FIRST_EXIT: u32 = 1 << 31;

/// The exit of the mouse at `index` in the sorted side.
pub(in crate::solver::rules) fn exit<T>(
    index: usize,
    room: i64,
    mouse: SidePoint<T>,
) -> SidePoint<T> {
    SidePoint { origin: FIRST_EXIT + index as u32, amount: room, ..mouse }
}

/// The index of an exit's mouse in the sorted side, or `None` for a hole.
pub(in crate::solver::rules) fn mouse_of<T>(point: &SidePoint<T>) -> Option<usize> {
    point.origin.checked_sub(FIRST_EXIT).map(|mouse| mouse as usize)
}

/// The holes and the exits in one sorted side, with their terms.
pub(in crate::solver::rules) fn with_exits<T: Coordinate>(
    rules: &Rules<'_, T>,
    Sides { mice, holes }: Sides<'_, T>,
) -> (Vec<SidePoint<T>>, Vec<Terms<T>>) {
    let of_mouse = |mouse: &SidePoint<T>| {
        let origin = mouse.origin as usize;
        (rules.penalty(origin).unwrap_or(T::ZERO), mouse.amount - rules.least_count(origin))
    };
    // In passes of their own, the scattered reads overlap.
    let (exits, terms): (Vec<_>, _) =
        (mice.iter().map(of_mouse).collect(), hole_terms(rules, holes));
    let exit = |mouse: usize| {
        let (penalty, room) = exits[mouse];
        (exit(mouse, room, mice[mouse]), Terms::new(penalty, 0))
    };
    let (mut mouse, mut hole) = (0, 0);
    let next = |_| {
        let (is_exit, next) = match (mice.get(mouse), holes.get(hole)) {
            (Some(from), Some(&to)) => {
                let is_lower = from.position < to.position;
                let is_exit = i64::from(from.group) < i64::from(to.group) + i64::from(is_lower);
                (is_exit, select(is_exit, exit(mouse), (to, terms[hole])))
            }
            (Some(_), None) => (true, exit(mouse)),
            (None, _) => (false, (holes[hole], terms[hole])),
        };
        (mouse, hole) = (mouse + usize::from(is_exit), hole + usize::from(!is_exit));
        next
    };
    (0..mice.len() + holes.len()).map(next).unzip()
}

/// How many mice of each entry get a real hole. It empties the exits in `loads`.
pub(in crate::solver::rules) fn placed<T>(
    solved: &Subproblem<'_, T>,
    loads: &mut [i64],
) -> Vec<i64> {
    let mut placed: Vec<i64> = solved.demand.iter().map(|mouse| mouse.amount).collect();
    for (point, load) in solved.supply.iter().zip(loads) {
        if let Some(mouse) = mouse_of(point) {
            placed[mouse] -= std::mem::take(load);
        }
    }
    placed
}
