//! The exact solver: a problem in, a solution out. `docs/algorithm.md` explains the method.

mod bends;
mod certificate;
mod coordinate;
mod cpu;
mod entry;
mod heap_sweep;
mod level_sweep;
mod line;
mod packed;
mod plan;
mod problem;
mod solution;
mod sort;
#[cfg(test)]
mod tests;
mod trim;
mod units;
mod verify;

pub use coordinate::Coordinate;
pub use problem::{Options, Problem};
pub use solution::{Certificate, Plan, Solution, SolveError};
pub use verify::{VerifyError, verify};

use line::Stop;
use problem::Summary;

/// Puts every mouse in a hole so that the total distance is least.
///
/// Takes O(N log N) time at worst and O(N) memory for N entries, whatever their counts.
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
/// # Errors
///
/// See [`SolveError`].
pub fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
) -> Result<Solution<T>, SolveError> {
    solve_while(problem, options, &|| true).expect("the answer is always wanted")
}

/// Like [`solve`], but gives up with `None` between phases once `wanted` turns false.
pub(crate) fn solve_while<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    wanted: &dyn Fn() -> bool,
) -> Option<Result<Solution<T>, SolveError>> {
    let summary = match problem.summarize() {
        Ok(summary) => summary,
        Err(error) => return Some(Err(error)),
    };
    let shortfall = summary.shortfall();
    if shortfall > 0 && !options.allow_partial {
        return Some(Err(SolveError::Infeasible { shortfall }));
    }
    if !options.plan
        && !options.certificate
        && let Some(total) = packed::total(problem, &summary)
    {
        return Some(Solution::from_total(total, shortfall));
    }
    solve_on_line(problem, &summary, options, Sweep::fastest_for(&summary), wanted)
}

/// A way to decide how much of each supply is used.
#[derive(Clone, Copy, Debug)]
enum Sweep {
    /// Supply equals demand, so there is nothing to decide.
    None,
    /// Linear in the demand.
    Levels,
    /// Independent of the demand.
    Heap,
}

impl Sweep {
    fn fastest_for<T>(summary: &Summary<T>) -> Self {
        if summary.mice == summary.places {
            Self::None
        } else if summary.has_small_demand() {
            Self::Levels
        } else {
            Self::Heap
        }
    }

    /// Leaves the used amounts in `line`, and returns the total distance.
    fn run<T: Coordinate, O: Copy + Default>(
        self,
        line: &mut [Stop<T, O>],
        summary: &Summary<T>,
    ) -> T::Sum {
        match self {
            Self::None => {}
            Self::Levels => level_sweep::drop_unused_supply(line, summary.most_spare()),
            Self::Heap => heap_sweep::drop_unused_supply(line),
        }
        line::total_distance(line)
    }
}

fn solve_on_line<T: Coordinate>(
    problem: &Problem<'_, T>,
    summary: &Summary<T>,
    options: Options,
    sweep: Sweep,
    wanted: &dyn Fn() -> bool,
) -> Option<Result<Solution<T>, SolveError>> {
    let checkpoint = || wanted().then_some(());
    if !options.plan && !options.certificate {
        let mut line = line::build(problem, summary, |position, amount, _| Stop {
            position,
            amount,
            origin: (),
        });
        checkpoint()?;
        return Some(Solution::from_total(sweep.run(&mut line, summary), summary.shortfall()));
    }
    let mut line =
        line::build(problem, summary, |position, amount, origin| Stop { position, amount, origin });
    checkpoint()?;
    let mut solution =
        match Solution::from_total(sweep.run(&mut line, summary), summary.shortfall()) {
            Ok(solution) => solution,
            Err(error) => return Some(Err(error)),
        };
    let all_placed = summary.shortfall() == 0;
    if options.certificate {
        checkpoint()?;
        solution.certificate = Some(certificate::build(problem, &line, all_placed));
    }
    if options.plan {
        checkpoint()?;
        let one_row_each = all_placed && problem.mouse_counts.is_empty();
        let build = if one_row_each { plan::for_single_mice } else { plan::for_counts };
        solution.plan = Some(build(&line, problem.mice.len()));
    }
    Some(Ok(solution))
}
