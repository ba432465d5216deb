//! Solves a problem that has rules. O(N log N).
//!
//! 1. `sides/` sorts the mice and the holes, and `window` says which pairs the rules allow.
//! 2. `cuts` cuts the sides into sections.
//! 3. With `minimize_longest`, `longest_walk` finds the least limit by repeating `greedy`.
//! 4. `section` solves each section: `ranks/` ranks its holes among its mice, `crowd` splits off
//!    the crowd, and `subproblem/` solves each part.
//! 5. This file adds up the sections. If there is no solution, `shortage` says why.
//!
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
mod ranks;
mod section;
mod shortage;
mod sides;
mod subproblem;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod window;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::build::certificate::CertificateBuilder;
use super::build::plan::PlanBuilder;
use super::coordinate::{Coordinate, Sum};
use super::problem::{Options, Problem};
use super::solution::{Solution, SolveError};
use super::summary::Size;
use super::sweep::Sweep;
use crate::threads;
#[cfg(feature = "cli")]
pub(super) use largest_plan::largest_plan;
use section::{Figures, SectionSolver, Stop};
use sides::OwnedSides;
use window::Window;

/// Solves a valid problem. Gives up with `None` once `wanted` turns false.
pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    choose_sweep: fn(Size) -> Sweep,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    let (rules, mut sorted) = (&problem.rules, OwnedSides::sorted(problem));
    let sections = cuts::sections(&mut sorted, rules);
    let solver = SectionSolver {
        rules,
        allow_partial: options.allow_partial,
        longest: match rules.minimize_longest {
            true => Some(longest_walk::least(&sections, Window::of(rules), wanted)?),
            false => None,
        },
        plan: options.plan.then(|| PlanBuilder::new(problem)),
        certificate: options.certificate.then(|| CertificateBuilder::new(problem)),
        choose_sweep,
        wanted,
    };
    // One section's shortage spares the work on all later ones.
    let is_short = AtomicBool::new(false);
    let figures = threads::map(sections, |section| {
        let figures =
            if is_short.load(Relaxed) { Err(Stop::Shortage) } else { solver.solve(section) };
        is_short.fetch_or(matches!(figures, Err(Stop::Shortage)), Relaxed);
        figures
    });
    match figures.iter().filter_map(|figures| figures.as_ref().err()).min() {
        Some(Stop::Unwanted) => return None,
        Some(Stop::Shortage) => {
            // Sections that left mice out have been reordered.
            if options.allow_partial {
                drop(sorted);
                sorted = OwnedSides::sorted(problem);
            }
            return Some(Err(shortage::explain(problem, options, sorted.sides())));
        }
        Some(Stop::Overflow) => return Some(Err(SolveError::Overflow)),
        None => drop(sorted),
    }
    let figures: Vec<_> = figures.into_iter().flatten().collect();
    Some(add_up(&figures, solver).ok_or(SolveError::Overflow))
}

/// `None` if a total does not fit.
fn add_up<T: Coordinate>(
    sections: &[Figures<T>],
    solver: SectionSolver<'_, T>,
) -> Option<Solution<T>> {
    let sum = |of: fn(&Figures<T>) -> T::Sum| {
        sections.iter().map(of).fold(T::Sum::default(), Sum::plus_sum)
    };
    let entries = |of: fn(&Figures<T>) -> &[i32]| {
        let mut entries = sections.iter().map(of).collect::<Vec<_>>().concat();
        entries.sort_unstable();
        entries
    };
    let total_distance = sum(|section| section.distance).value()?;
    let total_cost = sum(|section| section.costs).plus(total_distance, 1).value()?;
    let unplaced = sections.iter().map(|section| section.unplaced).sum();
    Some(Solution {
        total_distance,
        total_cost: solver.rules.has_costs().then_some(total_cost),
        unplaced,
        longest_distance: Some(sections.iter().map(|it| it.longest).fold(T::ZERO, T::greater)),
        plan: solver.plan.map(|plan| plan.finish(unplaced)),
        certificate: solver.certificate.map(CertificateBuilder::finish),
        crowd: entries(|section| &section.crowd),
        longest_crowd: entries(|section| &section.longest_crowd),
        one_each_crowd: entries(|section| &section.one_each_crowd),
    })
}
