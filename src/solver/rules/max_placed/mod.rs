//! Places at most a given number of mice, at the least cost.
//!
//! The least cost is convex in the number of mice placed. So some penalty, the same for all mice,
//! makes a plan with just that number optimal.
//!
//! 1. `choices` holds what is still open in one section, and tries a penalty on it.
//! 2. `search` looks for that penalty, and so chooses the mice.
//! 3. This file has the pipeline place the chosen mice, and then finds the certificate.

mod choices;
mod search;

use super::crowd::CrowdMembers;
use super::pipeline::{Halt, Pipeline};
use super::sides::OwnedSides;
use super::window::Window;
use super::{cuts, shortage};
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Problem, Rules};
use crate::solver::solution::{Solution, SolveError};

pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    max_placed: i64,
    pipeline: Pipeline<'_>,
) -> Result<Solution<T>, Halt> {
    let pipeline = Pipeline { options: pipeline.options.allow_partial(true), ..pipeline };
    let (rules, mut sorted) = (&problem.rules, OwnedSides::sorted(problem));
    let (sides, mice) = (sorted.sides(), sorted.mice.iter().map(|it| it.amount).sum::<i64>());
    if !shortage::meets_least_amounts(rules, sides) {
        return Err(Halt::Failed(shortage::explain(problem, pipeline.options, sides)));
    }
    let least_placed = shortage::least_placed(rules, sides);
    if least_placed > max_placed {
        let shortfall = least_placed - max_placed;
        return Err(Halt::Failed(SolveError::Capped { least_placed, shortfall }));
    }
    if mice - CrowdMembers::find(sides, Window::of(rules)).shortfall <= max_placed {
        drop(sorted);
        return pipeline.solve(problem);
    }
    let sections = cuts::sections(&mut sorted, rules);
    let (counts, found) =
        search::choose(problem, &sections, least_placed, max_placed, pipeline.wanted)?;
    drop(sorted);

    let chosen = problem.mouse_counts(&counts).least_counts(&[]);
    let mut solution = Solution { unplaced: mice - max_placed, ..pipeline.solve(&chosen)? };
    if let Some(certificate) = solution.certificate.take() {
        let is_free = |&(mouse, _): &(usize, T)| counts[mouse] > rules.least_count(mouse);
        let free = certificate.mouse_potentials.into_iter().enumerate().filter(is_free);
        let dearest = free.map(|(_, potential)| potential).reduce(T::greater);
        let penalty = [modest(found, dearest, rules, solution.total_distance)];
        // The potentials of any optimal plan under that penalty prove this plan too.
        solution.certificate =
            pipeline.potentials(&problem.rules(Rules { penalties: &penalty, ..*rules }))?;
        solution.penalty = Some(penalty[0]);
    }
    Ok(solution)
}

/// The search may have `found` a penalty far from zero, whose potentials would drown the distances
/// in their rounding. This gives one as good, but of the size of the plan's own figures.
///
/// `dearest` is the most that leaving out one more mouse would save, if one may stay out.
fn modest<T: Coordinate>(found: T, dearest: Option<T>, rules: &Rules<'_, T>, walked: T) -> T {
    // No further mouse could be placed for less than this.
    let cheapest = rules.hole_costs.iter().copied().fold(T::ZERO, T::lesser);
    let lowest = T::narrow(cheapest.exact_minus(walked)).unwrap_or(found);
    let penalty = found.lesser(dearest.unwrap_or(T::ZERO)).greater(lowest);
    // Rounding must not draw in mice that tie with the dearest, since there may be very many.
    T::LEEWAYS.first().map_or(penalty, |&leeway| penalty - penalty.magnitude() * leeway)
}
