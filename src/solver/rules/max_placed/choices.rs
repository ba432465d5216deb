//! The choices that are still open in one section.
//!
//! As the penalty rises, no mouse loses its place and no hole loses a mouse. So a plan that places
//! too few gives each hole a least load, and one that places too many gives it a capacity. For the
//! exits it is the other way round. Mice and holes that are then out of the running are dropped.

use std::mem::take;

use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::problem::Rules;
use crate::solver::rules::ranks::Ranks;
use crate::solver::rules::sides::{SidePoint, Sides};
use crate::solver::rules::subproblem::costs::CostLine;
use crate::solver::rules::subproblem::exits::Exits;
use crate::solver::rules::subproblem::{hole_terms, pair_up};
use crate::solver::rules::window::Window;
use crate::solver::sweep::cost::Terms;

pub(super) struct Choices<T> {
    window: Window<T>,
    /// Each amount is the most that the entry may still place, or take.
    mice: Vec<SidePoint<T>>,
    holes: Vec<SidePoint<T>>,
    terms: Vec<Terms<T>>,
    /// An exit has room for the mice whose fate is open.
    exits: Exits<T>,
    /// The loads of the holes and then of the exits, under the last penalty that was tried.
    tried: Vec<i64>,
    /// How many mice the plan that places too few has here, and the plan that places too many.
    placed: [Option<i64>; 2],
}

impl<T: Coordinate> Choices<T> {
    pub fn new(rules: &Rules<'_, T>, Sides { mice, holes }: Sides<'_, T>) -> Self {
        let (window, terms, mut exits) =
            (Window::of(rules), hole_terms(rules, holes), Exits::new(rules, mice));
        exits.lose_ties = true;
        Self {
            window,
            mice: mice.into(),
            holes: holes.into(),
            terms,
            exits,
            tried: Vec::new(),
            placed: [None; 2],
        }
    }

    /// How many mice the section places, if no penalty between those of both plans can change that.
    fn settled(&self) -> Option<i64> {
        self.placed[0].filter(|_| self.placed[0] == self.placed[1])
    }

    /// How many mice an optimal plan places under this penalty. On integers, a mouse is placed if
    /// that costs no more than the penalty. Gives up with `None` once `wanted` turns false.
    pub fn try_penalty(&mut self, penalty: T, wanted: &dyn Fn() -> bool) -> Option<i64> {
        if let Some(placed) = self.settled() {
            return Some(placed);
        }
        self.exits.each.iter_mut().for_each(|exit| exit.penalty = penalty);
        let Self { mice, holes, terms, exits, .. } = &*self;
        let ranks = &Ranks::find(mice, holes, self.window);
        self.tried = CostLine { demand: mice, supply: holes, ranks, terms, exits: Some(exits) }
            .loads(wanted)?
            .loads;
        Some(self.tried[..self.holes.len()].iter().sum())
    }

    /// Makes the plan that was tried last a bound on all later ones.
    pub fn narrow(&mut self, is_too_many: bool) {
        if self.settled().is_some() {
            return;
        }
        let tried = take(&mut self.tried);
        let (loads, left_out) = tried.split_at(self.holes.len());
        self.placed[usize::from(is_too_many)] = Some(loads.iter().sum());
        let exits = self.exits.each.iter_mut().zip(left_out);
        if is_too_many {
            for ((exit, left_out), mouse) in exits.zip(&mut self.mice) {
                (exit.room, mouse.amount) = (exit.room - left_out, mouse.amount - left_out);
            }
            self.holes.iter_mut().zip(loads).for_each(|(hole, &load)| hole.amount = load);
            drop_empty(&mut self.mice, &mut self.exits.each);
            drop_empty(&mut self.holes, &mut self.terms);
        } else {
            exits.for_each(|(exit, &left_out)| exit.room = left_out);
            self.terms.iter_mut().zip(loads).for_each(|(terms, &load)| terms.least_load = load);
        }
    }

    /// By how much the plan that places too many costs more than the plan that places too few.
    pub fn cost_between(&self) -> T::Sum {
        let (mut sum, [Some(few), Some(many)]) = (T::Sum::default(), self.placed) else {
            unreachable!("both plans are known");
        };
        for (sign, whole) in [(-1, few), (1, many)].into_iter().filter(|_| few != many) {
            let open = i64::from(whole == few);
            let counts = self
                .mice
                .iter()
                .zip(&self.exits.each)
                .map(|(it, exit)| it.amount - open * exit.room);
            let load = |(hole, terms): (&SidePoint<T>, &Terms<T>)| {
                if whole == few { terms.least_load } else { hole.amount }
            };
            let loads: Vec<i64> = self.holes.iter().zip(&self.terms).map(load).collect();
            for row in pair_up(counts, whole, &loads) {
                let (hole, count) = (row.hole as usize, sign * row.count);
                let walk = self.mice[row.mouse as usize].distance(&self.holes[hole]);
                sum = sum.plus(walk, count).plus(self.terms[hole].cost, count);
            }
        }
        sum
    }

    /// Writes how many mice each entry places, if `more` of those whose fate is open get a place.
    /// They are taken from the left, and from `more`.
    pub fn write_counts(&self, more: &mut i64, counts: &mut [i64]) {
        for (mouse, exit) in self.mice.iter().zip(&self.exits.each) {
            let taken = exit.room.min(*more);
            *more -= taken;
            counts[mouse.origin as usize] = mouse.amount - exit.room + taken;
        }
    }
}

/// Drops the points without an amount, and the values that belong to them.
fn drop_empty<T: Copy, V: Copy>(points: &mut Vec<SidePoint<T>>, values: &mut Vec<V>) {
    let mut kept = 0;
    for index in 0..points.len() {
        (points[kept], values[kept]) = (points[index], values[index]);
        kept += usize::from(points[kept].amount > 0);
    }
    points.truncate(kept);
    values.truncate(kept);
}
