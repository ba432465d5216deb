//! Checks a claim that a problem has no solution. An error carries no proof, so one is made here.

use super::crowds::Parts;
use super::error::VerifyError;
use super::{order, plan};
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Options, Problem, Rules};
use crate::solver::solution::Solution;

/// What stands in the way of a plan. All are 0 if nothing does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Shortage {
    /// The mice that must be placed but cannot be. If mice may stay out, only least counts count.
    pub shortfall: i64,
    /// The places of least loads that cannot be filled.
    pub unfilled: i64,
    /// If both are 0: how many more than `max_placed` the least counts and least loads need.
    pub beyond_max_placed: i64,
}

/// Finds the shortage from plans that place the most mice. `largest_plan` gives such a plan with
/// its crowd, and is not trusted. No total is needed, so none can overflow.
pub(crate) fn prove<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    largest_plan: fn(&Problem<'_, T>) -> Solution<T>,
) -> Result<Shortage, VerifyError> {
    let (size, rules) = (problem.summarize().map_err(VerifyError::Problem)?.size, problem.rules);
    let may_leave_out = rules.may_leave_out(options);
    if !problem.has_rules() {
        let shortfall = if may_leave_out { 0 } else { size.shortfall() };
        return Ok(Shortage { shortfall, ..Shortage::default() });
    }
    let Rules { limits, direction, mouse_groups, hole_groups, max_relative_distance, .. } = rules;
    let windows = Rules {
        limits,
        direction,
        mouse_groups,
        hole_groups,
        max_relative_distance,
        ..Rules::default()
    };
    let windows_only = problem.rules(windows);
    let most_placed = |problem: Problem<'_, T>| {
        let largest = largest_plan(&problem);
        let rows = largest.plan.as_ref().ok_or(VerifyError::Missing("plan"))?;
        let (leftovers, _) = plan::check_plan(&problem, rows, largest.unplaced)?;
        Parts::check(&problem, &order::sorted(&problem)?, &largest, leftovers.unserved(&problem))?;
        Ok(rows.counts.iter().sum::<i64>())
    };
    let Rules { least_counts, least_loads, .. } = rules;
    let [held, to_fill] = [least_counts, least_loads].map(|least| least.iter().sum::<i64>());
    let (only_held, mut shortage) = (windows_only.mouse_counts(least_counts), Shortage::default());
    if !may_leave_out {
        shortage.shortfall = size.mice - most_placed(windows_only)?;
    } else if held > 0 {
        shortage.shortfall = held - most_placed(only_held)?;
    }
    if to_fill > 0 {
        shortage.unfilled = to_fill - most_placed(windows_only.capacities(least_loads))?;
    }
    if let Some(max_placed) = rules.max_placed.filter(|_| shortage == Shortage::default()) {
        // Only this many pairs can count towards a least count and a least load at once.
        let shared =
            if held.min(to_fill) > 0 { most_placed(only_held.capacities(least_loads))? } else { 0 };
        shortage.beyond_max_placed = (held + to_fill - shared - max_placed).max(0);
    }
    Ok(shortage)
}
