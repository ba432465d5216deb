//! Solves the subproblems that the crowds divide a problem into, and puts their answers together.

use super::sides::{SidePoint, Sides};
use super::subproblem::Subproblem;
use super::window::Window;
use super::{penalties, potentials};
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::cost_sweep::Terms;
use crate::solver::plan;
use crate::solver::problem::Problem;
use crate::solver::solution::{Certificate, Plan, Solution};
use crate::solver::summary::Size;
use crate::solver::sweep::Sweep;

pub(super) struct Parts<'a, T> {
    problem: &'a Problem<'a, T>,
    /// The mice are the demand.
    rest: Subproblem<T>,
    /// The holes are the demand. They are all full, so their costs and least loads decide nothing.
    crowds: [Subproblem<T>; 2],
}

impl<'a, T: Coordinate> Parts<'a, T> {
    /// With `one_each_first`, the mice of `one_each_crowd` get at most one place each, and those
    /// of `crowd` at least one. Gives up with `None` once `wanted` turns false.
    pub fn solve(
        problem: &'a Problem<'a, T>,
        [mut rest, crowd, one_each_crowd]: [Sides<T>; 3],
        window: Window<T>,
        choose_sweep: &dyn Fn(Size) -> Sweep,
        wanted: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let rules = &problem.rules;
        let solve = |demand, supply, terms, window| {
            wanted().then_some(())?;
            Subproblem::solve(demand, supply, terms, window, choose_sweep, wanted)
        };
        let mut terms = Vec::new();
        if rules.has_costs() || !rules.least_loads.is_empty() {
            let of_hole = |hole: &SidePoint<T>| Terms {
                cost: rules.hole_cost(hole.origin as usize),
                least_load: rules.least_load(hole.origin as usize),
            };
            terms.extend(rest.holes.iter().map(of_hole));
        }
        if !rules.penalties.is_empty() {
            (rest.holes, terms) = penalties::with_exits(rules, &rest, &terms);
        }
        let rest = solve(rest.mice, rest.holes, terms, window)?;

        let at_least_one = Terms { cost: T::ZERO, least_load: 1 };
        let terms = vec![at_least_one; if rules.one_each_first { crowd.mice.len() } else { 0 }];
        let crowds = [
            solve(crowd.holes, crowd.mice, terms, window.mirrored())?,
            solve(one_each_crowd.holes, one_each_crowd.mice, Vec::new(), window.mirrored())?,
        ];
        Some(Self { problem, rest, crowds })
    }

    /// `None` if a potential does not fit. This needs the exits, so call it before `add_figures`.
    pub fn certificate(&self) -> Option<Certificate<T>> {
        let rules = &self.problem.rules;
        let mut mice = vec![T::ZERO; self.problem.mice.len()];
        let mut holes = vec![T::ZERO; self.problem.holes.len()];
        let of_mouse = |mouse: usize, potential: T::Exact| {
            let penalty = rules.penalty(mouse).map_or(potential, Into::into);
            if penalty < potential { penalty } else { potential }
        };
        potentials::write(&self.rest, &mut mice, of_mouse, &mut holes)?;
        for crowd in &self.crowds {
            let of_hole = |hole, potential| potential + rules.hole_cost(hole).into();
            potentials::write(crowd, &mut holes, of_hole, &mut mice)?;
        }
        Some(Certificate { mouse_potentials: mice, hole_potentials: holes })
    }

    /// Leaves out the mice that took an exit, and fills in the totals. `None` if one does not fit.
    pub fn add_figures(&mut self, solution: &mut Solution<T>) -> Option<()> {
        let rules = &self.problem.rules;
        let mut costs = self.rest.cost_of_loads();
        if !rules.penalties.is_empty() {
            solution.unplaced = penalties::remove_exits(&mut self.rest);
        }
        let [crowd, one_each_crowd] = &self.crowds;
        let (total, longest) = [&self.rest, crowd, one_each_crowd]
            .into_iter()
            .fold(Default::default(), |walks, part| part.add_walks(walks));
        (solution.total_distance, solution.longest_distance) = (total.value()?, Some(longest));
        if rules.has_costs() {
            for hole in crowd.demand.iter().chain(&one_each_crowd.demand) {
                costs = costs.plus(rules.hole_cost(hole.origin as usize), hole.amount);
            }
            solution.total_cost = Some(costs.plus(solution.total_distance, 1).value()?);
        }
        Some(())
    }

    pub fn into_plan(self) -> Plan {
        let [mut mice, mut holes] = self.rest.into_shares();
        for [full_holes, crowd] in self.crowds.map(Subproblem::into_shares) {
            mice.extend(crowd);
            holes.extend(full_holes);
        }
        plan::from_shares(mice, holes, self.problem.mice.len())
    }
}
