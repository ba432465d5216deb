//! Solves a problem that has rules. O(N log N).
//!
//! 1. `sides` sorts the mice and the holes, and `window` says which pairs the rules allow.
//! 2. `cuts` cuts the sides into sections.
//! 3. With `minimize_longest`, `longest_walk` finds the least limit by repeating `greedy`.
//! 4. `section` solves each section: `ranks/` ranks its holes among its mice, `crowd` splits off
//!    the crowd, and `subproblem/` solves each part.
//! 5. `pipeline` runs these stages and adds up the sections. If there is no solution, `shortage`
//!    says why.
//!
//! `max_placed/` first chooses which mice to place, and then hands those to the pipeline.
//! `largest_plan` stands apart: it gives the verifier a plan from which to prove a shortage.
//!
//! The rules give each mouse a *window* of holes that it may take. A greedy plan shows how many
//! mice can be placed, and which of them, the *crowd*, compete for too few places. The crowd and
//! the rest are then subproblems, in each of which one side is used up.

mod crowd;
mod cuts;
mod greedy;
#[cfg(feature = "cli")]
mod largest_plan;
mod longest_walk;
mod max_placed;
mod pipeline;
mod ranks;
mod section;
mod shortage;
mod sides;
mod subproblem;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod window;

use super::coordinate::Coordinate;
use super::problem::{Options, Problem};
use super::solution::{Solution, SolveError};
use super::summary::Size;
use super::sweep::Sweep;
#[cfg(feature = "cli")]
pub(super) use largest_plan::largest_plan;
use pipeline::{Halt, Pipeline};

/// Solves a valid problem. Gives up with `None` once `wanted` turns false.
pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    choose_sweep: fn(Size) -> Sweep,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    let pipeline = Pipeline { options, choose_sweep, wanted };
    let solved = match problem.rules.max_placed {
        None => pipeline.solve(problem),
        Some(most) => max_placed::solve(problem, most, pipeline),
    };
    match solved {
        Ok(solution) => Some(Ok(solution)),
        Err(Halt::Failed(error)) => Some(Err(error)),
        Err(Halt::Unwanted) => None,
    }
}
