//! Checks that a plan is possible, and that an answer's figures are the plan's.

use super::error::VerifyError;
use super::windows::{Windows, distance, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::{Problem, Rules};
use crate::solver::solution::{Plan, Solution};

pub(super) fn sum<W: Wide>(terms: impl Iterator<Item = W>) -> W {
    terms.fold(W::default(), W::saturating_plus)
}

pub(super) fn rows(plan: &Plan) -> impl Iterator<Item = (usize, usize, i64)> {
    // A negative index becomes a huge one, which is out of range too.
    let indices = plan.mice.iter().zip(&plan.holes);
    indices
        .zip(&plan.counts)
        .map(|((&mouse, &hole), &count)| (mouse as usize, hole as usize, count))
}

/// What a plan does not use, by entry.
pub(super) struct Leftovers {
    pub mice: Vec<i64>,
    pub places: Vec<i64>,
}

pub(super) fn check_plan<T: Coordinate>(
    problem: &Problem<'_, T>,
    plan: &Plan,
    claimed: i64,
) -> Result<Leftovers, VerifyError> {
    if plan.mice.len() != plan.holes.len() || plan.mice.len() != plan.counts.len() {
        return Err(VerifyError::Lengths("plan"));
    }
    let mut mice: Vec<i64> = (0..problem.mice.len()).map(|i| problem.mouse_count(i)).collect();
    let mut places: Vec<i64> = (0..problem.holes.len()).map(|j| problem.capacity(j)).collect();
    let (has_rules, windows) = (problem.has_rules(), Windows::of(problem));
    for (row, (mouse, hole, count)) in rows(plan).enumerate() {
        let (Some(waiting), Some(room)) = (mice.get_mut(mouse), places.get_mut(hole)) else {
            return Err(VerifyError::IndexOutOfRange { row });
        };
        if count <= 0 {
            return Err(VerifyError::CountNotPositive { row });
        } else if count > *waiting {
            return Err(VerifyError::ExtraMouse { mouse });
        } else if count > *room {
            return Err(VerifyError::OverfullHole { hole });
        } else if has_rules && !windows.allow(mouse, hole) {
            return Err(VerifyError::BreaksRule { row });
        }
        *waiting -= count;
        *room -= count;
    }
    if let Some(mouse) = mice.iter().position(|&waiting| waiting > 0)
        && !has_rules
        && places.iter().any(|&room| room > 0)
    {
        return Err(VerifyError::MissingMouse { mouse });
    }
    let least_loads = problem.rules.least_loads;
    let is_underfull = |&hole: &usize| problem.capacity(hole) - places[hole] < least_loads[hole];
    if let Some(hole) = (0..least_loads.len()).find(is_underfull) {
        return Err(VerifyError::UnderfullHole { hole });
    }
    let actual = mice.iter().sum();
    if actual != claimed {
        return Err(VerifyError::WrongUnplaced { claimed, actual });
    }
    Ok(Leftovers { mice, places })
}

/// Returns the size of the total: the sum of the magnitudes of all that the plan pays.
pub(super) fn check_figures<T: Coordinate>(
    problem: &Problem<'_, T>,
    plan: &Plan,
    solution: &Solution<T>,
    leftovers: &Leftovers,
) -> Result<T::Wide, VerifyError> {
    let walk = |mouse: usize, hole: usize| distance(problem.mice[mouse], problem.holes[hole]);
    let total = solution.total_distance.widen();
    let walked = sum(rows(plan).map(|(mouse, hole, count)| walk(mouse, hole).times(count)));
    if !(magnitude(walked - total) <= walked.margin() && total.is_finite()) {
        return Err(VerifyError::WrongTotal);
    }
    if problem.has_rules() {
        let claimed = solution.longest_distance.ok_or(VerifyError::Missing("longest distance"))?;
        let walks = rows(plan).map(|(mouse, hole, _)| walk(mouse, hole));
        let longer = |a, b| if b > a { b } else { a };
        if walks.fold(T::Wide::default(), longer) != claimed.widen() {
            return Err(VerifyError::WrongLongest);
        }
    }
    let Rules { hole_costs, penalties, .. } = problem.rules;
    let load = |hole: usize| problem.capacity(hole) - leftovers.places[hole];
    let for_holes =
        hole_costs.iter().enumerate().map(|(hole, cost)| cost.widen().times(load(hole)));
    let for_mice = penalties.iter().cycle().zip(&leftovers.mice);
    let costs = for_holes.chain(for_mice.map(|(penalty, &left)| penalty.widen().times(left)));
    let size = walked + sum(costs.clone().map(magnitude));
    match (solution.total_cost.map(T::widen), problem.rules.has_costs()) {
        (None, false) => Ok(size),
        (None, true) => Err(VerifyError::Missing("total cost")),
        (Some(claimed), true) if magnitude(walked + sum(costs) - claimed) <= size.margin() => {
            Ok(size)
        }
        (Some(_), _) => Err(VerifyError::WrongTotalCost),
    }
}
