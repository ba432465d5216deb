//! Solves a problem that has rules. O(N log N).
//!
//! The rules give each mouse a *window* of holes that it may take. A greedy plan shows how many
//! mice can be placed, and which of them, the *crowd*, compete for too few places. The crowd and
//! the rest are then two subproblems, in each of which one side is used up.

mod crowd;
mod greedy;
mod groups_only;
mod longest_walk;
mod merged_line;
mod potentials;
mod sides;
mod subproblem;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod window;

pub(super) use groups_only::GroupsOnly;

use super::coordinate::{Coordinate, Sum};
use super::plan;
use super::problem::{Options, Problem, Size};
use super::solution::{Certificate, Solution, SolveError};
use super::sweep::Sweep;
use crowd::CrowdMembers;
use sides::Sides;
use subproblem::Subproblem;
use window::Window;

/// Solves a valid problem. Gives up with `None` between passes once `wanted` turns false.
pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    choose_sweep: impl Fn(Size) -> Sweep,
    wanted: &dyn Fn() -> bool,
) -> Option<Result<Solution<T>, SolveError>> {
    let checkpoint = || wanted().then_some(());
    let sides = Sides::sorted(problem);
    checkpoint()?;
    let mut window = Window::of(problem);
    let members = CrowdMembers::find(&sides, window);
    if members.shortfall > 0 && !options.allow_partial {
        return Some(Err(members.refusal(problem, &sides, window)));
    }
    let mut solution = Solution { unplaced: members.shortfall, ..Solution::default() };
    if problem.rules.minimize_longest {
        let least = longest_walk::least(&sides, window, members.shortfall, wanted)?;
        if options.certificate && least > T::ZERO {
            let tighter = window.limited(least.next_lower());
            solution.longest_crowd = CrowdMembers::find(&sides, tighter).crowd(&sides);
        }
        // Every largest plan keeps to the same crowd, so it holds under the tighter limit too.
        window = window.limited(least);
    }
    if options.certificate {
        solution.crowd = members.crowd(&sides);
    }

    let (crowd, rest) = members.divide(sides);
    let rest = Subproblem::solve(rest.mice, rest.holes, window, &choose_sweep);
    checkpoint()?;
    let crowd = Subproblem::solve(crowd.holes, crowd.mice, window.mirrored(), &choose_sweep);
    let (total, longest) = crowd.add_walks(rest.add_walks(Default::default()));
    let Some(total) = total.value() else { return Some(Err(SolveError::Overflow)) };
    (solution.total_distance, solution.longest_distance) = (total, Some(longest));
    if options.certificate {
        checkpoint()?;
        let mut mice = vec![T::ZERO; problem.mice.len()];
        let mut holes = vec![T::ZERO; problem.holes.len()];
        potentials::write(&rest, &mut mice, &mut holes);
        potentials::write(&crowd, &mut holes, &mut mice);
        solution.certificate = Some(Certificate { mouse_potentials: mice, hole_potentials: holes });
    }
    if options.plan {
        checkpoint()?;
        let ([mut mice, mut holes], [full_holes, crowd]) =
            (rest.into_shares(), crowd.into_shares());
        mice.extend(crowd);
        holes.extend(full_holes);
        solution.plan = Some(plan::from_shares(mice, holes, problem.mice.len()));
    }
    Some(Ok(solution))
}
