//! Checks a claim that a problem has no solution. An error carries no proof, so one is made here.

use super::problem::{Options, Problem, Rules};
use super::{Coordinate, solve, verify};

/// What stands in the way of a plan that places every mouse. Both are 0 if nothing does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shortage {
    /// The mice that cannot be placed; 0 with penalties, which let any mouse stay out.
    pub shortfall: i64,
    /// The places of least loads that cannot be filled.
    pub unfilled: i64,
}

/// Finds both figures by solving for the largest plan, and has the checker verify that plan.
pub(crate) fn proven_shortage<T: Coordinate>(
    problem: &Problem<'_, T>,
) -> Result<Shortage, Box<dyn std::error::Error>> {
    let (size, rules) = (problem.summarize()?.size, problem.rules);
    if !problem.has_rules() {
        return Ok(Shortage { shortfall: size.shortfall(), unfilled: 0 });
    }
    let windows_only = problem.rules(Rules {
        minimize_longest: false,
        least_loads: &[],
        hole_costs: &[],
        penalties: &[],
        one_each_first: false,
        ..rules
    });
    // Some rule must remain, for the solution to have a crowd.
    let windows_only = windows_only.max_distance(rules.limits.max_distance.unwrap_or(T::UNLIMITED));
    let most_placed = |problem: Problem<'_, T>| -> Result<i64, Box<dyn std::error::Error>> {
        let largest =
            solve(&problem, Options::new().plan(true).certificate(true).allow_partial(true))?;
        verify(&problem, &largest)?;
        Ok(size.mice - largest.unplaced)
    };
    let mut shortage = Shortage { shortfall: 0, unfilled: rules.least_loads.iter().sum() };
    if rules.penalties.is_empty() {
        shortage.shortfall = size.mice - most_placed(windows_only)?;
    }
    if shortage.unfilled > 0 {
        shortage.unfilled -= most_placed(windows_only.capacities(rules.least_loads))?;
    }
    Ok(shortage)
}
