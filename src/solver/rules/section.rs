//! Solves one section: divides it by its crowds, and solves each part as a subproblem.

use super::crowd::CrowdMembers;
use super::ranks::Ranks;
use super::shortage;
use super::sides::{self, SidePoint, Sides, SidesMut};
use super::subproblem::costs::CostLine;
use super::subproblem::exits::{Exits, WithExits};
use super::subproblem::{Subproblem, hole_terms, pair_up, potentials};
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
        // With penalties any mouse may stay out, so there is no crowd.
        let has_exits = !self.rules.penalties.is_empty();
        let members = if has_exits {
            CrowdMembers::default()
        } else {
            CrowdMembers::from_ranks(&ranks, sides.holes)
        };
        if (members.shortfall > 0 && !self.allow_partial)
            || !shortage::meets_least_amounts(self.rules, sides)
        {
            return Err(Stop::Shortage);
        }
        if has_exits {
            return self.solve_with_exits(sides, own_window, &ranks);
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
        let (Sides { mice, holes }, rules) = (sides, self.rules);
        let has_terms = rules.has_costs() || !rules.least_loads.is_empty();
        let terms = &hole_terms(rules, if has_terms { holes } else { &[] });
        let ranks = ranks.unwrap_or_else(|| Ranks::find(mice, holes, window));
        let rest = Subproblem { demand: mice, supply: holes, ranks, terms, squared: rules.squared };
        let loads = self.loads(&rest, window)?;
        let rows = rest.rows(&loads);
        figures.costs = rest.cost_of(&loads, &rows).ok_or(Stop::Overflow)?;
        if let Some(CertificateBuilder { mice, holes }) = &self.certificate {
            self.checkpoint()?;
            potentials::write(&rest, &loads, &rows, mice, |_, own| own, holes)
                .ok_or(Stop::Overflow)?;
        }
        self.add_rows(rows, mice, holes, figures);
        Ok(())
    }

    /// With penalties, all mice are the demand, and those that take an exit stay out.
    fn solve_with_exits(
        &self,
        sides: Sides<'_, T>,
        window: Window<T>,
        ranks: &Ranks,
    ) -> Result<Figures<T>, Stop> {
        let (Sides { mice, holes }, rules, mut figures) =
            (sides, self.rules, Figures::<T>::default());
        let (terms, exits) = (&hole_terms(rules, holes), &Exits::new(rules, mice));
        let line = CostLine { demand: mice, supply: holes, ranks, terms, exits: Some(exits) };
        let decided = line.loads(self.wanted).ok_or(Stop::Unwanted)?;
        let (loads, left_out) = decided.loads.split_at(holes.len());
        let costs = terms.iter().map(|it| it.cost).chain(exits.each.iter().map(|it| it.penalty));
        figures.costs = costs
            .zip(&decided.loads)
            .fold(figures.costs, |sum, (cost, &load)| sum.plus(cost, load));
        figures.unplaced = left_out.iter().sum();
        if let Some(certificate) = &self.certificate {
            self.checkpoint()?;
            let WithExits { supply, terms, loads } = &exits.among(sides, terms, &decided);
            let ranks = Ranks::find(mice, supply, window);
            let whole = Subproblem { demand: mice, supply, ranks, terms, squared: false };
            // Only an entry that is held to its least count may value a place above its penalty.
            let of_mouse = |index: usize, potential: T::Exact| {
                let exit = exits.each[index];
                let is_held = (exit.room < mice[index].amount) & (left_out[index] == exit.room);
                if is_held { potential } else { potential.lesser(exit.penalty.into()) }
            };
            potentials::write(
                &whole,
                loads,
                &whole.rows(loads),
                &certificate.mice,
                of_mouse,
                &certificate.holes,
            )
            .ok_or(Stop::Overflow)?;
        }
        let placed = mice.iter().zip(left_out).map(|(mouse, left_out)| mouse.amount - left_out);
        let rows = pair_up(placed, ranks.demand_units - figures.unplaced, loads);
        self.add_rows(rows, mice, holes, &mut figures);
        Ok(figures)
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
            let terms: Vec<_> =
                mice.iter().map(|it| Terms { cost: T::ZERO, least_load: least(it) }).collect();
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
        let at_least_one = vec![Terms { cost: T::ZERO, least_load: 1 }; served.mice.len()];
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
