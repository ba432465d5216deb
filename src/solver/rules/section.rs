//! Solves one section: divides it by its crowds, and solves each part as a subproblem.

use super::crowd::CrowdMembers;
use super::ranks::Ranks;
use super::shortage;
use super::sides::{self, SidePoint, Sides, SidesMut};
use super::subproblem::{Subproblem, hole_terms, pair_up, penalties, potentials};
use super::window::Window;
use crate::solver::build::certificate::CertificateBuilder;
use crate::solver::build::plan::{PlanBuilder, PlanRow};
use crate::solver::coordinate::{Coordinate, Exact, Sum};
use crate::solver::problem::Rules;
use crate::solver::summary::Size;
use crate::solver::sweep::Sweep;
use crate::solver::sweep::cost::Terms;

/// What all sections of a problem share.
pub(super) struct SectionSolver<'a, T> {
    pub rules: &'a Rules<'a, T>,
    pub allow_partial: bool,
    /// With `minimize_longest`, the longest walk of the whole problem.
    pub longest: Option<T>,
    pub plan: Option<PlanBuilder>,
    pub certificate: Option<CertificateBuilder<T>>,
    pub choose_sweep: fn(Size) -> Sweep,
    pub wanted: &'a (dyn Fn() -> bool + Sync),
}

/// A section's share of the solution, beside its rows and potentials.
#[derive(Default)]
pub(super) struct Figures<T: Coordinate> {
    pub unplaced: i64,
    pub distance: T::Sum,
    pub longest: T,
    /// Hole costs and penalties, or else the squared distances.
    pub costs: T::Sum,
    /// With a certificate, the entries of the three crowds, in any order.
    pub crowd: Vec<i32>,
    pub longest_crowd: Vec<i32>,
    pub one_each_crowd: Vec<i32>,
}

/// Why a section has no figures. If sections stop for different reasons, the earliest variant wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stop {
    Unwanted,
    /// The section lacks places or mice.
    Shortage,
    Overflow,
}

impl<T: Coordinate> SectionSolver<'_, T> {
    pub fn solve(&self, section: SidesMut<'_, T>) -> Result<Figures<T>, Stop> {
        self.checkpoint()?;
        let (sides, own_window) = (section.sides(), Window::of(self.rules));
        let ranks = Ranks::find(sides.mice, sides.holes, own_window);
        let members = shortage::mouse_crowd(self.rules, &ranks, sides);
        if (members.shortfall > 0 && !self.allow_partial)
            || !shortage::meets_least_amounts(self.rules, sides)
        {
            return Err(Stop::Shortage);
        }
        let mut figures = Figures { unplaced: members.shortfall, ..Figures::default() };
        if self.certificate.is_some() {
            figures.crowd = members.origins(sides.mice);
            if let Some(longest) = self.longest.filter(|&longest| longest > T::ZERO) {
                let tighter = own_window.limited(longest.next_lower());
                figures.longest_crowd = CrowdMembers::find(sides, tighter).origins(sides.mice);
            }
        }
        // All largest plans have the same crowd, so the crowd holds under the tighter limit too.
        let window = self.longest.map_or(own_window, |longest| own_window.limited(longest));
        let ranks = self.longest.is_none().then_some(ranks);
        if members.shortfall == 0 {
            self.solve_rest(sides, window, ranks, &mut figures)?;
            return Ok(figures);
        }
        let in_points = ranks.map(|ranks| members.ranks_of_rest(ranks));
        let [rest, crowd] = members.divide(section);
        let ranks = in_points.map(|in_points| Ranks::of(in_points, rest.mice));
        self.solve_rest(rest.sides(), window, ranks, &mut figures)?;
        self.solve_crowd(crowd, window, &mut figures)?;
        Ok(figures)
    }

    /// Outside the crowd, the mice are the demand. `ranks` has the holes' ranks, if known.
    fn solve_rest(
        &self,
        sides: Sides<'_, T>,
        window: Window<T>,
        ranks: Option<Ranks>,
        figures: &mut Figures<T>,
    ) -> Result<(), Stop> {
        let (rules, has_exits) = (self.rules, !self.rules.penalties.is_empty());
        let (mut supply, mut terms, with_exits) = (sides.holes, Vec::new(), &mut Vec::new());
        if has_exits {
            (*with_exits, terms) = penalties::with_exits(rules, sides);
            supply = with_exits;
        } else if rules.has_costs() || !rules.least_loads.is_empty() {
            terms = hole_terms(rules, supply);
        }
        let ranks = ranks.filter(|_| !has_exits);
        let ranks = ranks.unwrap_or_else(|| Ranks::find(sides.mice, supply, window));
        let (terms, squared) = (&terms, rules.squared);
        let rest = Subproblem { demand: sides.mice, supply, ranks, terms, squared };
        let loads = self.loads(&rest, window)?;
        // With exits, these rows only serve the potentials.
        let needs_rows = !has_exits || self.certificate.is_some();
        let mut rows = if needs_rows { rest.rows(&loads) } else { Vec::new() };
        figures.costs = rest.cost_of(&loads, &rows).ok_or(Stop::Overflow)?;
        let mut real_loads = if has_exits { loads.clone() } else { Vec::new() };
        let placed = has_exits.then(|| penalties::placed(&rest, &mut real_loads));
        if let Some(CertificateBuilder { mice, holes }) = &self.certificate {
            // Only an entry that is held to its least count may value a place above its penalty.
            let of_mouse = |index: usize, potential: T::Exact| {
                let mouse = sides.mice[index].origin as usize;
                let is_held =
                    |placed: &Vec<i64>| (1..=rules.least_count(mouse)).contains(&placed[index]);
                let penalty =
                    rules.penalty(mouse).filter(|_| !placed.as_ref().is_some_and(is_held));
                penalty.map_or(potential, |penalty| potential.lesser(penalty.into()))
            };
            self.checkpoint()?;
            potentials::write(&rest, &loads, &rows, mice, of_mouse, holes).ok_or(Stop::Overflow)?;
        }
        if let Some(placed) = placed {
            figures.unplaced = rest.ranks.demand_units - placed.iter().sum::<i64>();
            rows = pair_up(placed.into_iter(), &real_loads);
        }
        self.add_rows(rows, sides.mice, supply, figures);
        Ok(())
    }

    /// With `one_each_first`, the crowd has a crowd of its own, whose entries get at most one place
    /// each. The outer crowd's other entries get at least one.
    fn solve_crowd(
        &self,
        crowd: SidesMut<'_, T>,
        window: Window<T>,
        figures: &mut Figures<T>,
    ) -> Result<(), Stop> {
        if !self.rules.one_each_first {
            let mice = if self.rules.least_counts.is_empty() { &[] } else { &*crowd.mice };
            let least = |mouse: &SidePoint<T>| self.rules.least_count(mouse.origin as usize);
            let terms: Vec<_> = mice.iter().map(|it| Terms::new(T::ZERO, least(it))).collect();
            return self.fill_holes(crowd.sides(), &terms, window, figures);
        }
        let members = CrowdMembers::find(
            Sides { mice: &sides::one_each(crowd.mice), holes: crowd.holes },
            window,
        );
        if self.certificate.is_some() {
            figures.one_each_crowd = members.origins(crowd.mice);
        }
        let [served, inner] = members.divide(crowd);
        let at_least_one = vec![Terms::new(T::ZERO, 1); served.mice.len()];
        self.fill_holes(served.sides(), &at_least_one, window, figures)?;
        inner.mice.iter_mut().for_each(|mouse| mouse.amount = 1);
        self.fill_holes(inner.sides(), &[], window, figures)
    }

    /// In a crowd the holes are the demand. They are all full, so their costs and least loads
    /// decide nothing. `terms` belong to the mice, which are the supply.
    fn fill_holes(
        &self,
        Sides { mice, holes }: Sides<'_, T>,
        terms: &[Terms<T>],
        window: Window<T>,
        figures: &mut Figures<T>,
    ) -> Result<(), Stop> {
        if holes.is_empty() {
            return Ok(());
        }
        let (rules, window) = (self.rules, window.mirrored());
        let ranks = Ranks::find(holes, mice, window);
        let crowd =
            Subproblem { demand: holes, supply: mice, ranks, terms, squared: rules.squared };
        let loads = self.loads(&crowd, window)?;
        let mut rows = crowd.rows(&loads);
        if rules.squared {
            let squares = crowd.cost_of(&loads, &rows).ok_or(Stop::Overflow)?;
            figures.costs = figures.costs.plus_sum(squares);
        } else if rules.has_costs() {
            for hole in holes {
                figures.costs =
                    figures.costs.plus(rules.hole_cost(hole.origin as usize), hole.amount);
            }
        }
        if let Some(CertificateBuilder { mice, holes }) = &self.certificate {
            let of_hole = |index: usize, potential| {
                potential + rules.hole_cost(crowd.demand[index].origin as usize).into()
            };
            self.checkpoint()?;
            potentials::write(&crowd, &loads, &rows, holes, of_hole, mice).ok_or(Stop::Overflow)?;
        }
        rows.iter_mut().for_each(|row| (row.mouse, row.hole) = (row.hole, row.mouse));
        self.add_rows(rows, mice, holes, figures);
        Ok(())
    }

    fn loads(&self, subproblem: &Subproblem<'_, T>, window: Window<T>) -> Result<Vec<i64>, Stop> {
        self.checkpoint()?;
        subproblem.loads(window.side(), self.choose_sweep, self.wanted).ok_or(Stop::Unwanted)
    }

    /// Adds rows, whose indices are into `mice` and `holes`, to the figures and the plan.
    fn add_rows(
        &self,
        mut rows: Vec<PlanRow>,
        mice: &[SidePoint<T>],
        holes: &[SidePoint<T>],
        figures: &mut Figures<T>,
    ) {
        let (mut total, mut longest) = (figures.distance, figures.longest);
        for row in &mut rows {
            let (mouse, hole) = (&mice[row.mouse as usize], &holes[row.hole as usize]);
            let distance = mouse.distance(hole);
            (total, longest) = (total.plus(distance, row.count), longest.greater(distance));
            (row.mouse, row.hole) = (mouse.origin, hole.origin);
        }
        (figures.distance, figures.longest) = (total, longest);
        if let Some(plan) = &self.plan {
            plan.add(rows.into_iter());
        }
    }

    fn checkpoint(&self) -> Result<(), Stop> {
        if (self.wanted)() { Ok(()) } else { Err(Stop::Unwanted) }
    }
}
