//! The exact solver: a problem in, a solution out. `docs/algorithm.md` explains the method.
//!
//! An *entry* is one item of the caller's `mice` or `holes`, and a *point* is an entry that has
//! been sorted onto the line. A *sweep* passes the points from left to right and decides each
//! hole's *load*, the number of mice that it takes. The plan and the certificate follow from those.
//!
//! A long line is cut into *sections* that no mouse needs to leave. Threads solve them one by one.

mod bend_queue;
mod calm;
mod certificate;
mod coordinate;
mod cost_sweep;
mod cpu;
mod heap_sweep;
mod landscape;
mod level_sweep;
mod line;
#[cfg(all(test, feature = "cli"))]
mod naive;
mod pairing;
mod pieces;
mod plan;
mod point;
mod problem;
#[cfg(feature = "cli")]
mod proven_shortage;
mod rank;
mod rules;
mod solution;
mod sort;
mod summary;
mod sweep;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod total_only;
mod trim;
mod units;
mod verify;

pub use coordinate::Coordinate;
pub use problem::{Direction, Options, Problem};
#[cfg_attr(not(feature = "client"), allow(unused_imports))]
pub(crate) use problem::{PairLimits, RuleSet, Rules};
#[cfg(feature = "cli")]
pub(crate) use proven_shortage::{Shortage, proven_shortage};
pub use solution::{Certificate, Crowd, HoleCrowd, Plan, Solution, SolveError};
pub use verify::{VerifyError, verify};

use crate::threads::Cores;
use certificate::CertificateBuilder;
use coordinate::Sum;
use line::{AmountOnly, LargeAmount, LinePoint, Payload, SmallAmount};
use plan::PlanBuilder;
use summary::Size;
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
/// Those of [`Problem::new`] and of each setter. Breaking one is a [`SolveError`], never a panic.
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
pub(crate) fn solve_while<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    let summary = match problem.summarize() {
        Ok(summary) => summary,
        Err(error) => return Some(Err(error)),
    };
    if problem.has_rules() {
        return rules::solve(problem, options, Sweep::fastest_for, wanted);
    }
    let shortfall = summary.size.shortfall();
    if shortfall > 0 && !options.allow_partial {
        return Some(Err(SolveError::Infeasible { shortfall }));
    }
    if !options.plan
        && !options.certificate
        && let Some(total) = total_only::total(problem, &summary)
    {
        return Some(Solution::from_total(total, shortfall));
    }
    solve_on_line(problem, summary.size, options, Sweep::fastest_for(summary.size), wanted)
}

/// Says which figure has caused a [`SolveError::Overflow`], which cannot hold that itself.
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
    } else if problem.rules.has_costs() {
        "the least total cost, or its share of distances, does not fit int64"
    } else {
        "the least total distance does not fit int64"
    }
}

fn solve_on_line<T: Coordinate>(
    problem: &Problem<'_, T>,
    size: Size,
    options: Options,
    sweep: Sweep,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    if !options.plan && !options.certificate {
        solve_with::<T, AmountOnly>(problem, size, options, sweep, wanted)
    } else if size.demand() <= i32::MAX.into() {
        solve_with::<T, SmallAmount>(problem, size, options, sweep, wanted)
    } else {
        solve_with::<T, LargeAmount>(problem, size, options, sweep, wanted)
    }
}

fn solve_with<T: Coordinate, L: Payload>(
    problem: &Problem<'_, T>,
    size: Size,
    options: Options,
    sweep: Sweep,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    let all_placed = size.shortfall() == 0;
    let mut line = line::build(problem, size, LinePoint::<T, L>::new);
    let certificate = options.certificate.then(|| CertificateBuilder::new(problem));
    let plan = options.plan.then(|| PlanBuilder::new(problem));
    let totals = line::map_sections(&mut line, size, |section, size| {
        let checkpoint = || wanted().then_some(());
        checkpoint()?;
        // The sweeps break ties differently, so all sections take the one for the whole line.
        sweep.run(section, size);
        let total = line::total_distance(section);
        // No potential is above the total, so they fit if it does.
        if let Some(certificate) = certificate.as_ref().filter(|_| total.value().is_some()) {
            checkpoint()?;
            landscape::write_potentials(problem, section, all_placed, certificate);
        }
        if let Some(plan) = &plan {
            checkpoint()?;
            pairing::add_line(problem, section, size.demand(), all_placed, plan);
        }
        Some(total)
    });
    drop(line);
    let total =
        totals.into_iter().try_fold(T::Sum::default(), |sum, it| Some(sum.plus_sum(it?)))?;
    Some(Solution::from_total(total, size.shortfall()).map(|solution| Solution {
        plan: plan.map(|plan| plan.finish(size.shortfall())),
        certificate: certificate.map(CertificateBuilder::finish),
        ..solution
    }))
}
