//! The choices that are still open in one section.
//!
//! As the penalty rises, no mouse loses its place and no hole loses a mouse. So a plan that places
//! too few gives each hole a least load, and one that places too many gives it a capacity. For the
//! exits it is the other way round. Mice and holes that are then out of the running are dropped.

use std::mem::take;

use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::cpu::select;
use crate::solver::problem::{Direction, Rules};
use crate::solver::rules::ranks::Ranks;
use crate::solver::rules::sides::{SidePoint, Sides};
use crate::solver::rules::subproblem::Subproblem;
use crate::solver::rules::subproblem::penalties::{self, mouse_of};
use crate::solver::rules::window::Window;
use crate::solver::sweep::Sweep;
use crate::solver::sweep::cost::Terms;

pub(super) struct Choices<T> {
    window: Window<T>,
    /// Each amount is the most that the entry may still place.
    mice: Vec<SidePoint<T>>,
    /// The holes and the exits. An exit has room for the mice whose fate is open.
    supply: Vec<SidePoint<T>>,
    terms: Vec<Terms<T>>,
    /// The loads under the last penalty that was tried.
    tried: Vec<i64>,
    /// How many mice the plan that places too few has here, and the plan that places too many.
    placed: [Option<i64>; 2],
}

impl<T: Coordinate> Choices<T> {
    pub fn new(rules: &Rules<'_, T>, sides: Sides<'_, T>) -> Self {
        let (window, (supply, terms)) = (Window::of(rules), penalties::with_exits(rules, sides));
        Self {
            window,
            mice: sides.mice.into(),
            supply,
            terms,
            tried: Vec::new(),
            placed: [None; 2],
        }
    }

    /// How many mice the section places, if no penalty between those of both plans can change that.
    fn settled(&self) -> Option<i64> {
        self.placed[0].filter(|_| self.placed[0] == self.placed[1])
    }

    fn subproblem(&self) -> Subproblem<'_, T> {
        let ranks = Ranks::find(&self.mice, &self.supply, self.window);
        Subproblem {
            demand: &self.mice,
            supply: &self.supply,
            ranks,
            terms: &self.terms,
            squared: false,
        }
    }

    /// How many mice an optimal plan places under this penalty. On integers, a mouse is placed if
    /// that costs no more than the penalty. Gives up with `None` once `wanted` turns false.
    pub fn try_penalty(&mut self, penalty: T, wanted: &dyn Fn() -> bool) -> Option<i64> {
        if let Some(placed) = self.settled() {
            return Some(placed);
        }
        for (point, terms) in self.supply.iter().zip(&mut self.terms) {
            let is_exit = mouse_of(point).is_some();
            (terms.cost, terms.plus_half) = (select(is_exit, penalty, terms.cost), is_exit);
        }
        self.tried = self.subproblem().loads(Direction::Either, Sweep::fastest_for, wanted)?;
        Some(self.placed_in_tried())
    }

    fn placed_in_tried(&self) -> i64 {
        let loads = self.supply.iter().zip(&self.tried);
        loads.map(|(point, &load)| select(mouse_of(point).is_some(), 0, load)).sum()
    }

    /// Makes the plan that was tried last a bound on all later ones.
    pub fn narrow(&mut self, is_too_many: bool) {
        if self.settled().is_some() {
            return;
        }
        self.placed[usize::from(is_too_many)] = Some(self.placed_in_tried());
        let loads = take(&mut self.tried);
        if is_too_many {
            return self.keep_only(&loads);
        }
        for ((point, terms), load) in self.supply.iter_mut().zip(&mut self.terms).zip(loads) {
            let is_exit = mouse_of(point).is_some();
            (point.amount, terms.least_load) = select(is_exit, (load, 0), (point.amount, load));
        }
    }

    /// Drops the mice and the places that a plan with these loads does not use.
    fn keep_only(&mut self, loads: &[i64]) {
        let (mut kept, mut kept_mice) = (0, 0);
        for (index, &load) in loads.iter().enumerate() {
            let (mut point, mut used) = (SidePoint { amount: load, ..self.supply[index] }, load);
            if let Some(mouse) = mouse_of(&point).map(|mouse| self.mice[mouse]) {
                used = mouse.amount - load;
                point = penalties::exit(kept_mice, self.supply[index].amount - load, mouse);
                self.mice[kept_mice] = SidePoint { amount: used, ..mouse };
                kept_mice += usize::from(used > 0);
            }
            (self.supply[kept], self.terms[kept]) = (point, self.terms[index]);
            kept += usize::from(used > 0);
        }
        self.mice.truncate(kept_mice);
        self.supply.truncate(kept);
        self.terms.truncate(kept);
    }

    /// By how much the plan that places too many costs more than the plan that places too few.
    pub fn cost_between(&self) -> T::Sum {
        let mut sum = T::Sum::default();
        if self.settled().is_some() {
            return sum;
        }
        let subproblem = self.subproblem();
        for (sign, is_many) in [(-1, false), (1, true)] {
            let load = |(point, terms): (&SidePoint<T>, &Terms<T>)| {
                let is_exit = mouse_of(point).is_some();
                let load = select(is_exit == is_many, terms.least_load, point.amount);
                sum = sum.plus(terms.cost.zero_if(is_exit), sign * load);
                load
            };
            let loads: Vec<i64> = self.supply.iter().zip(&self.terms).map(load).collect();
            let rows = subproblem.rows(&loads);
            sum =
                rows.iter().fold(sum, |sum, row| sum.plus(subproblem.walk(row), sign * row.count));
        }
        sum
    }

    /// Writes how many mice each entry places, if `more` of those whose fate is open get a place.
    /// They are taken from the left, and from `more`.
    pub fn write_counts(&self, more: &mut i64, counts: &mut [i64]) {
        for exit in &self.supply {
            let Some(mouse) = mouse_of(exit).map(|mouse| self.mice[mouse]) else { continue };
            let taken = exit.amount.min(*more);
            *more -= taken;
            counts[mouse.origin as usize] = mouse.amount - exit.amount + taken;
        }
    }
}
