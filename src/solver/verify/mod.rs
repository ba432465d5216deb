//! Checks an answer against its certificate. It shares only input validation with the solver.

mod error;
mod plan;
mod potentials;
mod reach;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use error::VerifyError;

use super::coordinate::Coordinate;
use super::problem::Problem;
use super::solution::Solution;
use potentials::Proof;
use reach::{Members, Order, distance, is_allowed};

/// Checks that `solution` has a valid plan, that its total is that plan's, and that its
/// certificate proves no plan better.
///
/// The proof holds when `u[i] + v[j] ≤ |mice[i] − holes[j]|` for all pairs, every `v` is at most
/// 0 (or every `u`, when mice stay out), and `Σ count·u + Σ capacity·v` is the total. Integers are checked
/// exactly, and doubles to 10⁻⁹ of the total plus the rounding of the potentials. A plan may leave
/// mice out only if it fills every place.
///
/// Under rules, the solution's crowds prove that no plan places more, or has a shorter longest
/// walk. The conditions above then hold for the allowed pairs, in the crowd and in the rest.
///
/// ```
/// use mousehole::{Options, Problem, VerifyError, solve, verify};
///
/// let problem = Problem::new(&[9, 0, 5], &[10, 1]).capacities(&[1, 2]);
/// let mut solution = solve(&problem, Options::new().plan(true).certificate(true))?;
/// assert_eq!(verify(&problem, &solution), Ok(()));
///
/// solution.total_distance -= 1;
/// assert_eq!(verify(&problem, &solution), Err(VerifyError::WrongTotal));
/// # Ok::<(), mousehole::SolveError>(())
/// ```
///
/// # Constraints
///
/// `solution` has a plan and a certificate. The error names the first condition that fails.
///
/// # Complexity
///
/// O(N log N + R) time for N entries and R rows of the plan, and O(N) memory.
pub fn verify<T: Coordinate>(
    problem: &Problem<'_, T>,
    solution: &Solution<T>,
) -> Result<(), VerifyError> {
    problem.summarize().map_err(VerifyError::Problem)?;
    let plan = solution.plan.as_ref().ok_or(VerifyError::Missing("plan"))?;
    let certificate = solution.certificate.as_ref().ok_or(VerifyError::Missing("certificate"))?;
    let leftovers = plan::check_plan(problem, plan, solution.unplaced)?;
    plan::check_figures(problem, plan, solution)?;
    let (order, mut problem) = (Order::new(problem), *problem);
    let crowded = if problem.has_rules() {
        check_largest(&problem, &order, solution)?
    } else {
        Members::all_or_none(&problem, solution.unplaced > 0)
    };
    if problem.rules.minimize_longest {
        check_shortest(&problem, &order, solution)?;
        problem.rules.max_distance = solution.longest_distance;
    }
    let total = solution.total_distance.widen();
    let proof = Proof { problem: &problem, certificate, crowded: &crowded, total };
    proof.check_signs()?;
    proof.check_pairs(&order)?;
    proof.check_gap(plan, &leftovers)
}

/// The crowd, if it lacks as many places as mice stay out.
fn check_largest<T: Coordinate>(
    problem: &Problem<'_, T>,
    order: &Order,
    solution: &Solution<T>,
) -> Result<Members, VerifyError> {
    let reaches = |mouse, hole| is_allowed(problem, mouse, hole);
    let crowded = Members::new(problem, order, ("crowd", &solution.crowd), reaches)?;
    let is_proven = crowded.excess(problem) >= solution.unplaced.into();
    is_proven.then_some(crowded).ok_or(VerifyError::NotProvenLargest)
}

/// Checks that more mice would stay out if every walk had to be shorter than the longest.
fn check_shortest<T: Coordinate>(
    problem: &Problem<'_, T>,
    order: &Order,
    solution: &Solution<T>,
) -> Result<(), VerifyError> {
    let longest = solution.longest_distance.unwrap_or(T::ZERO);
    let reaches = |mouse: usize, hole: usize| {
        is_allowed(problem, mouse, hole)
            && distance(problem.mice[mouse], problem.holes[hole]) < longest.widen()
    };
    let crowded =
        Members::new(problem, order, ("longest_crowd", &solution.longest_crowd), reaches)?;
    let is_proven = longest == T::ZERO || crowded.excess(problem) > solution.unplaced.into();
    is_proven.then_some(()).ok_or(VerifyError::NotProvenShortest)
}
