//! Solves a problem without rules. O(N log N).
//!
//! 1. `total_only` answers the commonest request on its own: the total alone, on small integers.
//! 2. For any other request, `line/` sorts the points onto a line and cuts it into sections.
//! 3. `sweep/` decides the loads of each section, and the total follows from the loads.
//! 4. `potentials` finds the section's part of the certificate.
//! 5. `build/` pairs mice with holes, and collects the plan and the certificate.

mod potentials;
pub(super) mod total_only;

use super::build::certificate::CertificateBuilder;
use super::build::pairing;
use super::build::plan::PlanBuilder;
use super::coordinate::{Coordinate, Sum};
use super::line::{self, AmountOnly, LargeAmount, LinePoint, Payload, SmallAmount};
use super::problem::{Options, Problem};
use super::solution::{Solution, SolveError};
use super::summary::{Size, Summary};
use super::sweep::Sweep;

/// Solves a valid problem. Gives up with `None` once `wanted` turns false.
pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    summary: &Summary<T>,
    options: Options,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Result<Solution<T>, SolveError>> {
    let shortfall = summary.size.shortfall();
    if shortfall > 0 && !options.allow_partial {
        return Some(Err(SolveError::Infeasible { shortfall }));
    }
    if !options.plan
        && !options.certificate
        && let Some(total) = total_only::total(problem, summary)
    {
        return Some(Solution::from_total(total, shortfall));
    }
    solve_on_line(problem, summary.size, options, Sweep::fastest_for(summary.size), wanted)
}

pub(super) fn solve_on_line<T: Coordinate>(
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
            potentials::write_potentials(problem, section, all_placed, certificate);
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
