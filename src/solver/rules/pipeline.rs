//! Takes a problem through its sections, and adds them up.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::section::{Figures, SectionSolver, Stop};
use super::sides::OwnedSides;
use super::window::Window;
use super::{cuts, longest_walk, shortage};
use crate::solver::build::certificate::CertificateBuilder;
use crate::solver::build::plan::PlanBuilder;
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::problem::{Options, Problem};
use crate::solver::solution::{Certificate, Solution, SolveError};
use crate::solver::summary::Size;
use crate::solver::sweep::Sweep;
use crate::threads;

#[derive(Clone, Copy)]
pub(super) struct Pipeline<'a> {
    pub options: Options,
    pub choose_sweep: fn(Size) -> Sweep,
    pub wanted: &'a (dyn Fn() -> bool + Sync),
}

/// Why solving has ended without a solution.
pub(super) enum Halt {
    Unwanted,
    Failed(SolveError),
}

pub(super) const OVERFLOW: Halt = Halt::Failed(SolveError::Overflow);

impl<'a> Pipeline<'a> {
    /// It takes no notice of `max_placed`.
    pub fn solve<T: Coordinate>(self, problem: &'a Problem<'a, T>) -> Result<Solution<T>, Halt> {
        let (figures, solver) = self.solve_sections(problem)?;
        add_up(&figures, solver).ok_or(OVERFLOW)
    }

    /// The potentials alone, which may fit even if the total does not.
    pub fn potentials<T: Coordinate>(
        self,
        problem: &'a Problem<'a, T>,
    ) -> Result<Option<Certificate<T>>, Halt> {
        let (_, solver) =
            Self { options: self.options.plan(false), ..self }.solve_sections(problem)?;
        Ok(solver.certificate.map(CertificateBuilder::finish))
    }

    fn solve_sections<T: Coordinate>(
        self,
        problem: &'a Problem<'a, T>,
    ) -> Result<(Vec<Figures<T>>, SectionSolver<'a, T>), Halt> {
        let Self { options, choose_sweep, wanted } = self;
        let (rules, mut sorted) = (&problem.rules, OwnedSides::sorted(problem));
        let sections = cuts::sections(&mut sorted, rules);
        let longest =
            || longest_walk::least(&sections, Window::of(rules), wanted).ok_or(Halt::Unwanted);
        let solver = SectionSolver {
            rules,
            allow_partial: options.allow_partial,
            longest: rules.minimize_longest.then(longest).transpose()?,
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
            Some(Stop::Unwanted) => Err(Halt::Unwanted),
            Some(Stop::Shortage) => {
                // Sections that left mice out have been reordered.
                if options.allow_partial {
                    drop(sorted);
                    sorted = OwnedSides::sorted(problem);
                }
                Err(Halt::Failed(shortage::explain(problem, options, sorted.sides())))
            }
            Some(Stop::Overflow) => Err(OVERFLOW),
            None => Ok((figures.into_iter().flatten().collect(), solver)),
        }
    }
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
    let walks_paid = i64::from(!solver.rules.squared);
    let total_cost = sum(|section| section.costs).plus(total_distance, walks_paid).value()?;
    let unplaced = sections.iter().map(|section| section.unplaced).sum();
    Some(Solution {
        total_distance,
        total_cost: solver.rules.has_total_cost().then_some(total_cost),
        unplaced,
        longest_distance: Some(sections.iter().map(|it| it.longest).fold(T::ZERO, T::greater)),
        plan: solver.plan.map(|plan| plan.finish(unplaced)),
        certificate: solver.certificate.map(CertificateBuilder::finish),
        crowd: entries(|section| &section.crowd),
        longest_crowd: entries(|section| &section.longest_crowd),
        one_each_crowd: entries(|section| &section.one_each_crowd),
        penalty: None,
    })
}
