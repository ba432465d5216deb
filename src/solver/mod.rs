//! The exact solver: a problem in, a solution out. `docs/algorithm.md` explains the method.
//!
//! 1. `problem` holds what the caller asks for, and `summary` validates and measures it.
//! 2. `plain/` takes a problem without rules through stages 3 to 5, and `rules/` any other problem.
//!    `tiny/` solves many problems of up to eight entries a side on its own, and skips those stages.
//! 3. `sort/` orders the entries. Without rules, `line/` holds them and cuts them into sections.
//! 4. `sweep/` decides how many mice each hole takes.
//! 5. `build/` collects the plan and the certificate, which the caller gets in a `solution`.
//! 6. `verify/` checks a solution, if the caller asks.
//!
//! All stages share the number types in `coordinate/`. `cpu` has what the hot loops need.
//!
//! An *entry* is one item of the caller's `mice` or `holes`, and a *point* is an entry that has
//! been sorted onto the line. A *sweep* passes the points from left to right and decides each
//! hole's *load*, the number of mice that it takes. The plan and the certificate follow from the
//! loads. A *unit* is one mouse or one place.
//!
//! A long line is cut into *sections* that no mouse needs to leave. Threads solve them one by one.

mod build;
mod coordinate;
mod cpu;
mod line;
mod plain;
mod problem;
mod rules;
mod solution;
mod sort;
mod summary;
mod sweep;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod tiny;
mod verify;

pub use coordinate::Coordinate;
#[cfg(feature = "cli")]
pub(crate) use cpu::prefetch;
#[cfg(feature = "server")]
pub(crate) use problem::RuleSet;
pub use problem::{Direction, Options, Problem};
#[cfg(feature = "client")]
pub(crate) use problem::{PairLimits, Rules};
pub use solution::{Certificate, Crowd, HoleCrowd, Plan, Solution, SolveError};
#[cfg(feature = "cli")]
pub(crate) use verify::shortage::Shortage;
pub use verify::{VerifyError, verify};

use crate::threads::Cores;
use sweep::Sweep;

/// Puts every mouse in a hole so that the total distance is least, under the problem's rules.
///
/// ```
/// use mousehole::{Options, Problem, SolveError, solve};
///
/// let problem = Problem::new(&[0, 5, 9], &[4]).capacities(&[2]);
/// assert_eq!(solve(&problem, Options::new()), Err(SolveError::Infeasible { shortfall: 1 }));
///
/// let best = solve(&problem, Options::new().allow_partial(true))?;
/// assert_eq!((best.total_distance, best.unplaced), (5, 1));
/// # Ok::<(), SolveError>(())
/// ```
///
/// # Constraints
///
/// The constraints of [`Problem::new`] and of each setter apply. Breaking one is a [`SolveError`],
/// never a panic.
///
/// # Complexity
///
/// O(N log N) time and O(N) memory for N entries, whatever their counts.
pub fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
) -> Result<Solution<T>, SolveError> {
    let solve = || solve_while(problem, options, &|| true).expect("the answer is always wanted");
    if options.helpers == 0 { solve() } else { Cores::new(options.helpers + 1).run(solve) }
}

/// Like [`solve`], but gives up with `None` between phases once `wanted` turns false.
// Other crates then call the copy in this one, and do not compile the whole solver again.
#[inline(never)]
pub(crate) fn solve_while<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    let summary = match problem.summarize() {
        Ok(summary) => summary,
        Err(error) => return Some(Err(error)),
    };
    if let Some(solution) = tiny::solve(problem, &summary, options) {
        return wanted().then_some(Ok(solution));
    }
    if problem.has_rules() {
        return rules::solve(problem, options, Sweep::fastest_for, wanted);
    }
    plain::solve(problem, &summary, options, wanted)
}

/// Says which figure has caused a [`SolveError::Overflow`], since the error itself does not say.
#[cfg(feature = "server")]
pub(crate) fn overflow_cause<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
) -> &'static str {
    // Without rules, the potentials fit whenever the total does.
    if options.certificate
        && problem.has_rules()
        && solve(problem, Options::new().allow_partial(options.allow_partial)).is_ok()
    {
        "a potential of the certificate does not fit int64; the total does, so ask for no certificate"
    } else if problem.rules.squared {
        "the least sum of squares is too large for its number type"
    } else if problem.rules.max_placed.is_some() {
        "the least total, or the cost of one more mouse, does not fit int64"
    } else if problem.rules.has_costs() {
        "the least total cost, or its share of distances, does not fit int64"
    } else {
        "the least total distance does not fit int64"
    }
}

/// The proven shortage of a problem that is said to have no solution. The solver only offers a plan
/// that places the most mice, and the verifier proves that it does.
#[cfg(feature = "cli")]
pub(crate) fn proven_shortage<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
) -> Result<Shortage, VerifyError> {
    verify::shortage::prove(problem, options, rules::largest_plan)
}
