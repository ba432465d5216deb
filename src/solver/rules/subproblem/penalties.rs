//! Turns penalties into hole costs. O(N).
//!
//! Each mouse entry gets an *exit*: a hole at its own position, with room for all its mice, that
//! costs its penalty. A plan may send another mouse to that exit while the entry's own mouse walks
//! on. That costs the same as if the other mouse had walked the whole way, so the exit's load is
//! always how many of its own entry stay out.

use super::Subproblem;
use crate::solver::build::plan::PlanRow;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;
use crate::solver::problem::Rules;
use crate::solver::rules::sides::{SidePoint, Sides};
use crate::solver::rules::subproblem;
use crate::solver::sweep::cost::Terms;

/// An exit's origin is this plus the index of its mouse in the sorted side. Every hole's origin is
/// less.
const FIRST_EXIT: u32 = 1 << 31;

/// The holes and the exits in one sorted side, with their terms. `terms` has the holes' terms.
pub(in crate::solver::rules) fn with_exits<T: Coordinate>(
    rules: &Rules<'_, T>,
    Sides { mice, holes }: Sides<'_, T>,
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

/// The rows of the mice that get a real hole, and the number of mice that take an exit.
pub(in crate::solver::rules) fn without_exits<T>(
    solved: &Subproblem<'_, T>,
    mut loads: Vec<i64>,
) -> (Vec<PlanRow>, i64) {
    let mut placed: Vec<i64> = solved.demand.iter().map(|mouse| mouse.amount).collect();
    let mut left_out = 0;
    for (point, load) in solved.supply.iter().zip(&mut loads) {
        if let Some(mouse) = point.origin.checked_sub(FIRST_EXIT) {
            placed[mouse as usize] -= *load;
            left_out += std::mem::take(load);
        }
    }
    (subproblem::pair_up(placed.into_iter(), &loads), left_out)
}
