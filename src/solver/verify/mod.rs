//! Checks an answer against its certificate. It shares only input validation with the solver, and
//! takes an order from its sort that it does not trust.
//!
//! 1. `plan` checks that the plan is possible, and that the answer's figures are the plan's.
//! 2. `order` has all entries sorted, and checks their order.
//! 3. `crowds` checks the crowds, which divide the entries into parts.
//! 4. `potentials` checks that the potentials prove the plan the cheapest. `tightest` finds the pairs
//!    that it must check, or `squares` for the squared distance.
//!
//! `windows` says which pairs the rules allow, `ranges` cuts long passes for the threads, and
//! `error` lists what can fail. `shortage` uses stages 1 to 3 to check that a problem has no
//! solution.

mod crowds;
mod error;
mod order;
mod plan;
mod potentials;
mod ranges;
#[cfg(feature = "cli")]
pub(super) mod shortage;
mod squares;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod tightest;
mod windows;

pub use error::VerifyError;

use super::coordinate::{Coordinate, Wide};
use super::problem::Problem;
use super::solution::Solution;
use crowds::Parts;
use plan::Leftovers;
use potentials::Proof;

/// Checks that `solution` has a valid plan, that its total is that plan's, and that its
/// certificate proves no plan better.
///
/// The proof holds when `u[i] + v[j] ≤ |mice[i] − holes[j]|` for all pairs, every `v` is at most 0
/// (or every `u`, when mice stay out), and `Σ count·u + Σ capacity·v` is the total. A plan may
/// leave mice out only if it fills every place. Integers are checked exactly, and doubles to 10⁻⁹
/// of the total plus the rounding of the potentials.
///
/// Under rules, the solution's crowds prove that no plan places more mice, serves more entries or
/// has a shorter longest walk. `docs/algorithm.md` says how each rule changes the conditions above.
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
// As for `solve_while`, this spares other crates from compiling it again.
#[inline(never)]
pub fn verify<T: Coordinate>(
    problem: &Problem<'_, T>,
    solution: &Solution<T>,
) -> Result<(), VerifyError> {
    problem.summarize().map_err(VerifyError::Problem)?;
    let plan = solution.plan.as_ref().ok_or(VerifyError::Missing("plan"))?;
    let certificate = solution.certificate.as_ref().ok_or(VerifyError::Missing("certificate"))?;
    let (leftovers, walks) = plan::check_plan(problem, plan, solution.unplaced)?;
    let size = plan::check_figures(problem, walks, solution, &leftovers)?;
    let unserved = leftovers.unserved(problem);
    // A large problem's leftovers are dropped here and counted again once the order is dropped, so
    // that the two never take memory at the same time.
    let leftovers =
        Some(leftovers).filter(|it| it.mice.len() + it.places.len() <= ranges::range_len());
    let order = order::sorted(problem)?;
    let mut problem = *problem;
    // A plan that is the cheapest under one penalty for all mice is the cheapest of its size.
    if let Some(penalty) = &solution.penalty {
        let placed = plan.counts.iter().sum();
        if problem.rules.max_placed != Some(placed) || !penalty.widen().is_finite() {
            return Err(VerifyError::BadPenalty);
        }
        problem.rules.penalties = std::slice::from_ref(penalty);
    }
    let parts = Parts::check(&problem, &order, solution, unserved)?;
    if problem.rules.minimize_longest {
        problem.rules.limits.max_distance = solution.longest_distance;
    }
    let proof = Proof::new(&problem, certificate, &parts, size)?;
    let pairs = proof.check_pairs(&order);
    drop(order);
    let leftovers = leftovers.unwrap_or_else(|| Leftovers::of(&problem, plan).0);
    let duality_gap = proof.duality_gap(plan, leftovers)?;
    // The duality gap means something only if the pairs pass.
    pairs?;
    (duality_gap <= size.margin()).then_some(()).ok_or(VerifyError::NotProvenOptimal)
}
