//! Checks a claim that a problem has no solution. An error carries no proof, so one is made here.

use super::crowds::Parts;
use super::error::VerifyError;
use super::{order, plan};
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Problem, Rules};
use crate::solver::solution::Solution;

/// What stands in the way of a plan that places every mouse. Both are 0 if nothing does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shortage {
    /// The mice that cannot be placed; 0 with penalties, which let any mouse stay out.
    pub shortfall: i64,
    /// The places of least loads that cannot be filled.
    pub unfilled: i64,
}

/// Finds the shortage from plans that place the most mice. `largest_plan` gives such a plan with
/// its crowd, and is not trusted. No total is needed, so none can overflow.
pub(crate) fn prove<T: Coordinate>(
    problem: &Problem<'_, T>,
    largest_plan: fn(&Problem<'_, T>) -> Solution<T>,
) -> Result<Shortage, VerifyError> {
    let (size, rules) = (problem.summarize().map_err(VerifyError::Problem)?.size, problem.rules);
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
    let most_placed = |problem: Problem<'_, T>| {
        let largest = largest_plan(&problem);
        let rows = largest.plan.as_ref().ok_or(VerifyError::Missing("plan"))?;
        let (leftovers, _) = plan::check_plan(&problem, rows, largest.unplaced)?;
        Parts::check(&problem, &order::sorted(&problem), &largest, &leftovers)?;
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
