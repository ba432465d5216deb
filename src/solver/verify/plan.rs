//! Checks that a plan is possible, and that an answer's figures are the plan's.

use std::ops::Range;

use super::error::VerifyError;
use super::ranges::{in_ranges, look_ahead};
use super::windows::{Spot, Windows, distance, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::{Problem, Rules};
use crate::solver::solution::{Plan, Solution};
use crate::threads;

pub(super) fn sum<W: Wide>(terms: impl Iterator<Item = W>) -> W {
    terms.fold(W::default(), W::saturating_plus)
}

/// The sum and the greatest of the distances in some rows, and with `squared` the sum of squares.
#[derive(Clone, Copy, Default)]
pub(super) struct Walks<W> {
    total: W,
    longest: W,
    squares: W,
}

impl<W: Wide> Walks<W> {
    fn and(self, other: Self) -> Self {
        let longest = if other.longest > self.longest { other.longest } else { self.longest };
        let squares = self.squares.saturating_plus(other.squares);
        Self { total: self.total.saturating_plus(other.total), longest, squares }
    }
}

/// What a plan does not use, by entry.
pub(super) struct Leftovers {
    pub mice: Vec<i64>,
    pub places: Vec<i64>,
}

impl Leftovers {
    /// Also returns how many rows from the start are valid for the mice, and for the holes.
    pub fn of<T: Coordinate>(problem: &Problem<'_, T>, plan: &Plan) -> (Self, [usize; 2]) {
        let amounts =
            |given: &[i64], len| if given.is_empty() { vec![1; len] } else { given.to_vec() };
        let ((mice, rows_with_mice), (places, rows_with_places)) = threads::join(
            plan.counts.len(),
            || use_up(amounts(problem.mouse_counts, problem.mice.len()), &plan.mice, &plan.counts),
            || use_up(amounts(problem.capacities, problem.holes.len()), &plan.holes, &plan.counts),
        );
        (Self { mice, places }, [rows_with_mice, rows_with_places])
    }

    /// With `one_each_first`, how many entries have mice but get no place.
    pub fn unserved<T: Coordinate>(&self, problem: &Problem<'_, T>) -> usize {
        let mice = if problem.rules.one_each_first { &self.mice[..] } else { &[] };
        (0..mice.len()).filter(|&it| mice[it] > 0 && mice[it] == problem.mouse_count(it)).count()
    }
}

pub(super) fn check_plan<T: Coordinate>(
    problem: &Problem<'_, T>,
    plan: &Plan,
    claimed: i64,
) -> Result<(Leftovers, Walks<T::Wide>), VerifyError> {
    if plan.mice.len() != plan.holes.len() || plan.mice.len() != plan.counts.len() {
        return Err(VerifyError::Lengths("plan"));
    }
    let (Leftovers { mice, places }, [rows_with_mice, rows_with_places]) =
        Leftovers::of(problem, plan);
    let row = rows_with_mice.min(rows_with_places);
    let walks = check_rules(problem, plan, row)?;
    if let Some(&count) = plan.counts.get(row) {
        let (mouse, hole) = (plan.mice[row] as usize, plan.holes[row] as usize);
        return Err(if mouse >= mice.len() || hole >= places.len() {
            VerifyError::IndexOutOfRange { row }
        } else if count <= 0 {
            VerifyError::CountNotPositive { row }
        } else if row == rows_with_mice {
            VerifyError::ExtraMouse { mouse }
        } else {
            VerifyError::OverfullHole { hole }
        });
    }
    if !problem.has_rules()
        && let Some(mouse) = mice.iter().position(|&waiting| waiting > 0)
        && places.iter().any(|&room| room > 0)
    {
        return Err(VerifyError::MissingMouse { mouse });
    }
    let least_loads = problem.rules.least_loads;
    let is_underfull = |&hole: &usize| problem.capacity(hole) - places[hole] < least_loads[hole];
    if let Some(hole) = (0..least_loads.len()).find(is_underfull) {
        return Err(VerifyError::UnderfullHole { hole });
    }
    let least_counts = problem.rules.least_counts;
    let is_underserved = |&it: &usize| problem.mouse_count(it) - mice[it] < least_counts[it];
    if let Some(mouse) = (0..least_counts.len()).find(is_underserved) {
        return Err(VerifyError::UnderservedMouse { mouse });
    }
    if problem.rules.max_placed.is_some_and(|most| plan.counts.iter().sum::<i64>() > most) {
        return Err(VerifyError::TooManyPlaced);
    }
    let actual = mice.iter().sum();
    if actual != claimed {
        return Err(VerifyError::WrongUnplaced { claimed, actual });
    }
    Ok((Leftovers { mice, places }, walks))
}

/// Takes each row's count from the amount of its entry, and stops at the first row whose entry or
/// count is invalid. Returns what is left, and how many rows were taken.
fn use_up(mut amounts: Vec<i64>, entries: &[i32], counts: &[i64]) -> (Vec<i64>, usize) {
    let take = |&(row, (&entry, &count)): &(usize, (&i32, &i64))| {
        look_ahead(&amounts, entries, row);
        // A negative index becomes a huge one, which is out of range too.
        let amount = amounts.get_mut(entry as usize).filter(|left| (1..=**left).contains(&count));
        amount.map(|left| *left -= count).is_some()
    };
    let rows = entries.iter().zip(counts).enumerate().take_while(take).count();
    (amounts, rows)
}

/// Checks that the rules allow the first `len` rows, and measures their walks.
fn check_rules<T: Coordinate>(
    problem: &Problem<'_, T>,
    plan: &Plan,
    len: usize,
) -> Result<Walks<T::Wide>, VerifyError> {
    let (has_rules, windows) = (problem.has_rules(), Windows::of(problem));
    let measure = |mut rows: Range<usize>| {
        rows.try_fold(Walks::default(), |walks, row| {
            look_ahead(problem.holes, &plan.holes, row);
            let mouse = Spot::of_mouse(problem, plan.mice[row] as usize);
            let hole = Spot::of_hole(problem, plan.holes[row] as usize);
            if has_rules && !windows.allow(mouse, hole) {
                return Err(VerifyError::BreaksRule { row });
            }
            let (longest, count) = (distance(mouse.position, hole.position), plan.counts[row]);
            let squares = if problem.rules.squared {
                (longest * longest).times(count)
            } else {
                Default::default()
            };
            Ok(walks.and(Walks { total: longest.times(count), longest, squares }))
        })
    };
    in_ranges(len, measure).try_fold(Walks::default(), |all, more| Ok(all.and(more?)))
}

/// Returns the size of the total: the sum of the magnitudes of all that the plan pays.
pub(super) fn check_figures<T: Coordinate>(
    problem: &Problem<'_, T>,
    Walks { total: walked, longest, squares }: Walks<T::Wide>,
    solution: &Solution<T>,
    leftovers: &Leftovers,
) -> Result<T::Wide, VerifyError> {
    let total = solution.total_distance.widen();
    if !(magnitude(walked - total) <= walked.margin() && total.is_finite()) {
        return Err(VerifyError::WrongTotal);
    }
    if problem.has_rules() {
        let claimed = solution.longest_distance.ok_or(VerifyError::Missing("longest distance"))?;
        if longest != claimed.widen() {
            return Err(VerifyError::WrongLongest);
        }
    }
    let Rules { hole_costs, penalties, .. } = problem.rules;
    let load = |hole: usize| problem.capacity(hole) - leftovers.places[hole];
    let for_holes =
        hole_costs.iter().enumerate().map(|(hole, cost)| cost.widen().times(load(hole)));
    let for_mice = penalties.iter().cycle().zip(&leftovers.mice);
    let costs = for_holes.chain(for_mice.map(|(penalty, &left)| penalty.widen().times(left)));
    let (for_walks, size) = match problem.rules.squared {
        true => (squares, squares + T::Wide::LEAST_SQUARES),
        false => (walked, walked + sum(costs.clone().map(magnitude))),
    };
    let is_right = |claimed: T::Wide| {
        // A sum that has saturated is far beyond any claim, and must not be subtracted from.
        let (paid, margin) = (for_walks.saturating_plus(sum(costs)), size.margin());
        size.is_finite() && claimed - margin <= paid && paid <= claimed + margin
    };
    match (solution.total_cost.map(T::widen), problem.rules.has_total_cost()) {
        (None, false) => Ok(size),
        (None, true) => Err(VerifyError::Missing("total cost")),
        (Some(claimed), true) => {
            is_right(claimed).then_some(size).ok_or(VerifyError::WrongTotalCost)
        }
        (Some(_), false) => Err(VerifyError::WrongTotalCost),
    }
}
