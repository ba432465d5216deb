//! Turns penalties into hole costs. O(N).
//!
//! Each mouse entry gets an *exit*: a hole at its own position, with room for all its mice, that
//! costs its penalty. A plan may send another mouse to that exit while the entry's own mouse walks
//! on. That costs the same as if the other had walked the whole way, so the exit's load is always
//! how many of its own entry stay out.

use super::sides::{SidePoint, Sides};
use super::subproblem::Subproblem;
use crate::solver::coordinate::Coordinate;
use crate::solver::cost_sweep::Terms;
use crate::solver::cpu::select;
use crate::solver::problem::Rules;

/// An exit's origin is this plus the index of its mouse in the sorted side. No hole's is as great.
const FIRST_EXIT: u32 = 1 << 31;

/// The holes and the exits in one sorted side, with their terms. `terms` are those of the holes.
pub(super) fn with_exits<T: Coordinate>(
    rules: &Rules<'_, T>,
    Sides { mice, holes }: &Sides<T>,
    terms: &[Terms<T>],
) -> (Vec<SidePoint<T>>, Vec<Terms<T>>) {
    let penalty = |mouse: &SidePoint<T>| rules.penalty(mouse.origin as usize).unwrap_or(T::ZERO);
    // In a pass of their own, the scattered reads overlap.
    let penalties: Vec<T> = mice.iter().map(penalty).collect();
    let exit = |mouse: usize| {
        let point = SidePoint { origin: FIRST_EXIT + mouse as u32, ..mice[mouse] };
        (point, Terms { cost: penalties[mouse], least_load: 0 })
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

/// Takes the exits and their mice out of a solved subproblem, and returns how many those are.
pub(super) fn remove_exits<T>(solved: &mut Subproblem<T>) -> i64 {
    let Subproblem { demand, supply, loads, .. } = solved;
    let mut left_out = 0;
    loads.retain(|load| {
        let mouse = supply[load.index as usize].origin.checked_sub(FIRST_EXIT);
        if let Some(mouse) = mouse {
            demand[mouse as usize].amount -= load.count;
            left_out += load.count;
        }
        mouse.is_none()
    });
    demand.retain(|mouse| mouse.amount > 0);
    left_out
}
