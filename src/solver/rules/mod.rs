//! Solves a problem that has rules. O(N log N).
//!
//! The rules give each mouse a *window* of holes that it may take. A greedy plan shows how many
//! mice can be placed, and which of them, the *crowd*, compete for too few places. The crowd and
//! the rest are then subproblems, in each of which one side is used up.

mod crowd;
mod greedy;
mod groups_only;
mod longest_walk;
mod merged_line;
mod parts;
mod penalties;
mod potentials;
mod shortage;
mod sides;
mod subproblem;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod window;

pub(super) use groups_only::GroupsOnly;

use super::coordinate::Coordinate;
use super::problem::{Options, Problem};
use super::solution::{Solution, SolveError};
use super::summary::Size;
use super::sweep::Sweep;
use crowd::CrowdMembers;
use parts::Parts;
use sides::Sides;
use window::Window;

/// Solves a valid problem. Gives up with `None` once `wanted` turns false.
pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    choose_sweep: impl Fn(Size) -> Sweep,
    wanted: &dyn Fn() -> bool,
) -> Option<Result<Solution<T>, SolveError>> {
    let (rules, checkpoint) = (&problem.rules, || wanted().then_some(()));
    let sides = Sides::sorted(problem);
    checkpoint()?;
    let mut window = Window::of(rules);
    // With penalties any mouse may stay out, so none is short of a place.
    let members = match rules.penalties {
        [] => CrowdMembers::find(&sides.mice, &sides.holes, window),
        _ => CrowdMembers::default(),
    };
    if let Some(error) = shortage::find(problem, options, &sides, window, &members) {
        return Some(Err(error));
    }

    let mut solution = Solution { unplaced: members.shortfall, ..Solution::default() };
    if rules.minimize_longest {
        let least = longest_walk::least(&sides, window, members.shortfall, wanted)?;
        if options.certificate && least > T::ZERO {
            let tighter = window.limited(least.next_lower());
            let members = CrowdMembers::find(&sides.mice, &sides.holes, tighter);
            solution.longest_crowd = members.indices(&sides.mice);
        }
        // Every largest plan keeps to the same crowd, so it holds under the tighter limit too.
        window = window.limited(least);
    }
    if options.certificate {
        solution.crowd = members.indices(&sides.mice);
    }
    let (mut crowd, rest) = members.divide(sides);
    let mut one_each_crowd = Sides::default();
    if rules.one_each_first {
        let members = CrowdMembers::find(&sides::one_each(&crowd.mice), &crowd.holes, window);
        if options.certificate {
            solution.one_each_crowd = members.indices(&crowd.mice);
        }
        (one_each_crowd, crowd) = members.divide(crowd);
        one_each_crowd.mice = sides::one_each(&one_each_crowd.mice);
    }

    let sides = [rest, crowd, one_each_crowd];
    let mut parts = Parts::solve(problem, sides, window, &choose_sweep, wanted)?;
    if options.certificate {
        checkpoint()?;
        let Some(certificate) = parts.certificate() else { return Some(Err(SolveError::Overflow)) };
        solution.certificate = Some(certificate);
    }
    if parts.add_figures(&mut solution).is_none() {
        return Some(Err(SolveError::Overflow));
    }
    if options.plan {
        checkpoint()?;
        solution.plan = Some(parts.into_plan());
    }
    Some(Ok(solution))
}
