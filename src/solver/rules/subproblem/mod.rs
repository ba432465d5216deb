//! A problem under a window in which all of the demand can be met.
//!
//! 1. `exits` turns any penalties into supply with a cost.
//! 2. A sweep decides the loads. `costs` leads the cost sweep, and `squares` the one for the squared
//!    distance. Otherwise `window_levels` takes small counts, and `merged_line` lays out a line for
//!    the heap sweep.
//! 3. This file pairs demand with supply, which gives the rows of the plan.
//! 4. `potentials` finds the certificate from those rows.
//!
//! Some optimal plan keeps the order of both sides, so the window only bounds how much supply is
//! used up to each point. The same bounds keep the groups apart, and one sweep serves them all.

pub(super) mod costs;
pub(super) mod exits;
mod merged_line;
pub(super) mod potentials;
mod squares;
mod window_levels;

use std::borrow::Cow;
use std::mem::replace;

use super::ranks::Ranks;
use super::sides::SidePoint;
use crate::solver::build::pairing::{self, Share};
use crate::solver::build::plan::PlanRow;
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::problem::{Direction, Rules};
use crate::solver::summary::Size;
use crate::solver::sweep::Sweep;
use crate::solver::sweep::cost::Terms;
use crate::solver::sweep::heap;
use crate::solver::sweep::units;
use costs::CostLine;
use merged_line::MergedLine;

pub(super) struct Subproblem<'a, T> {
    /// No amount is 0.
    pub demand: &'a [SidePoint<T>],
    pub supply: &'a [SidePoint<T>],
    pub ranks: Ranks,
    /// One for each supply point, or empty if supply has no costs and no least loads.
    pub terms: &'a [Terms<T>],
    /// Whether a walk costs the square of its length. There are no terms then.
    pub squared: bool,
}

impl<T: Coordinate> Subproblem<'_, T> {
    pub fn terms(&self, index: usize) -> Terms<T> {
        self.terms.get(index).copied().unwrap_or_default()
    }

    /// The load of each supply point in an optimal plan. `side` is the side of a demand point on
    /// which its window lies. Gives up with `None` once `wanted` turns false.
    pub fn loads(
        &self,
        side: Direction,
        choose_sweep: fn(Size) -> Sweep,
        wanted: &dyn Fn() -> bool,
    ) -> Option<Vec<i64>> {
        let Self { supply, ranks, terms, .. } = self;
        let demand = || self.demand_in_window(side);
        let places: i128 = supply.iter().map(|point| i128::from(point.amount)).sum();
        let size = Size {
            entries: self.demand.len() + supply.len(),
            mice: ranks.demand_units,
            places: places.try_into().unwrap_or(i64::MAX),
        };
        Some(match choose_sweep(size) {
            Sweep::None => supply.iter().map(|point| point.amount).collect(),
            _ if self.squared => squares::loads(self.demand, supply, ranks),
            _ if !terms.is_empty() => {
                CostLine { demand: &demand(), supply, ranks, terms, exits: None }
                    .loads(wanted)?
                    .loads
            }
            Sweep::Levels => window_levels::loads(demand(), supply, ranks),
            Sweep::Heap => {
                let MergedLine { mut line, origins } = MergedLine::new(&demand(), supply, ranks);
                heap::drop_unused_supply(&mut line, |at| {
                    ranks.in_units.get(origins[at] as usize).copied()
                });
                let places = ranks.in_points.iter().enumerate();
                places.map(|(index, rank)| -line[index + rank.before as usize].payload.0).collect()
            }
        })
    }

    /// The sweeps need each demand point to stand within its own window. If the window lies wholly
    /// to one side, the point is moved to the nearest supply in it, which shortens all its possible
    /// walks equally.
    fn demand_in_window(&self, side: Direction) -> Cow<'_, [SidePoint<T>]> {
        if side == Direction::Either {
            return self.demand.into();
        }
        let mut passed = 0;
        let ends = self.ranks.in_points.iter().map(|rank| i64::from(rank.before));
        let arrivals =
            ends.chain([self.demand.len() as i64]).map(|end| end - replace(&mut passed, end));
        let next_supply = units::owners(arrivals, self.demand.len());
        let moved = |(point, next): (&SidePoint<T>, u32)| {
            let nearest = next as usize - usize::from(side == Direction::Down);
            SidePoint { position: self.supply[nearest].position, ..*point }
        };
        self.demand.iter().zip(next_supply).map(moved).collect()
    }

    /// What a plan pays for the supply that it uses, or else the sum of its squared distances.
    /// `None` if that sum does not fit.
    pub fn cost_of(&self, loads: &[i64], rows: &[PlanRow]) -> Option<T::Sum> {
        if self.squared {
            let add =
                |sum: T::Sum, row: &PlanRow| Some(sum.plus(self.walk(row).square()?, row.count));
            return rows
                .iter()
                .try_fold(T::Sum::default(), add)
                .filter(|sum| sum.value().is_some());
        }
        let add = |sum: T::Sum, (terms, &load): (&Terms<T>, _)| sum.plus(terms.cost, load);
        Some(self.terms.iter().zip(loads).fold(T::Sum::default(), add))
    }

    /// The distance of a row.
    pub fn walk(&self, row: &PlanRow) -> T {
        self.demand[row.mouse as usize].distance(&self.supply[row.hole as usize])
    }

    /// The plan in which the k-th unit of demand takes the k-th used unit of supply. In its rows,
    /// `mouse` is an index into the demand, and `hole` one into the supply.
    pub fn rows(&self, loads: &[i64]) -> Vec<PlanRow> {
        pair_up(self.demand.iter().map(|point| point.amount), self.ranks.demand_units, loads)
    }
}

pub(super) fn hole_terms<T: Coordinate>(
    rules: &Rules<'_, T>,
    holes: &[SidePoint<T>],
) -> Vec<Terms<T>> {
    let terms =
        |hole: usize| Terms { cost: rules.hole_cost(hole), least_load: rules.least_load(hole) };
    holes.iter().map(|hole| terms(hole.origin as usize)).collect()
}

/// The same as [`Subproblem::rows`], for any `amounts` of demand that add up to `whole`.
pub(super) fn pair_up(
    amounts: impl ExactSizeIterator<Item = i64> + Clone,
    whole: i64,
    loads: &[i64],
) -> Vec<PlanRow> {
    // One row for each unit is fastest, but would list a pair twice if two units share it.
    if amounts.clone().all(|amount| amount <= 1) || loads.iter().all(|&load| load <= 1) {
        let demand = units::owners(amounts, whole as usize);
        let supply = units::owners(loads.iter().copied(), whole as usize);
        return demand
            .iter()
            .zip(&supply)
            .map(|(&mouse, &hole)| PlanRow { mouse, hole, count: 1 })
            .collect();
    }
    let share = |(index, count)| Share { index: index as u32, count };
    let demand = pairing::positive(amounts.enumerate().map(share));
    pairing::of_shares(&demand, &pairing::positive(loads.iter().copied().enumerate().map(share)))
}
