//! A problem under a window in which all of the demand can be met.
//!
//! Some optimal plan keeps the order of both sides, so the window only bounds how much supply is
//! used up to each point. The same bounds keep the groups apart, and one sweep serves them all.

use super::merged_line::MergedLine;
use super::sides::SidePoint;
use super::window::Window;
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::cost_sweep::{self, Terms};
use crate::solver::plan::{self, Share};
use crate::solver::summary::Size;
use crate::solver::sweep::Sweep;

pub(super) struct Subproblem<T> {
    pub demand: Vec<SidePoint<T>>,
    pub supply: Vec<SidePoint<T>>,
    /// Which supply points each demand point may take.
    pub window: Window<T>,
    /// One for each supply point, or empty if supply has no costs and no least loads.
    pub terms: Vec<Terms<T>>,
    /// What an optimal plan takes of the supply, without the points that it leaves alone.
    pub loads: Vec<Share>,
}

impl<T: Coordinate> Subproblem<T> {
    /// No amount of `demand` is 0. Gives up with `None` once `wanted` turns false.
    pub fn solve(
        demand: Vec<SidePoint<T>>,
        supply: Vec<SidePoint<T>>,
        terms: Vec<Terms<T>>,
        window: Window<T>,
        choose_sweep: &dyn Fn(Size) -> Sweep,
        wanted: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let size = Size {
            entries: demand.len() + supply.len(),
            mice: demand.iter().map(|point| point.amount).sum(),
            places: supply.iter().fold(0, |sum, point| sum.saturating_add(point.amount)),
        };
        let MergedLine { mut line, origins, bounds } =
            MergedLine::new(&demand, &supply, window, size.mice);
        let loads = if terms.is_empty() {
            choose_sweep(size).run(&mut line, size, |index| Some(bounds[origins[index] as usize]));
            drop(bounds);
            let loads = line.iter().map(|point| -point.payload.0);
            positive_shares(origins.into_iter().zip(loads), supply.len())
        } else {
            let loads = cost_sweep::loads(&line, &origins, &bounds, &terms, wanted)?;
            drop((line, origins, bounds));
            positive_shares((0..).zip(loads), supply.len())
        };
        Some(Self { demand, supply, window, terms, loads })
    }

    pub fn terms(&self, index: usize) -> Terms<T> {
        self.terms.get(index).copied().unwrap_or_default()
    }

    /// Calls `row` in order with an index into the demand, one into the supply, and a count.
    #[inline(always)]
    pub fn for_each_row(&self, mut row: impl FnMut(usize, usize, i64)) {
        plan::pair_up(
            &self.demand,
            |point| point.amount,
            &self.loads,
            |from, to| {
                row(from, to.index as usize, to.count);
            },
        );
    }

    /// Adds the plan to a total and a longest distance.
    pub fn add_walks(&self, (mut total, mut longest): (T::Sum, T)) -> (T::Sum, T) {
        self.for_each_row(|from, to, count| {
            let distance = self.demand[from].distance(&self.supply[to]);
            (total, longest) = (total.plus(distance, count), longest.greater(distance));
        });
        (total, longest)
    }

    /// What the plan pays for the supply that it uses, beside the distances.
    pub fn cost_of_loads(&self) -> T::Sum {
        let loads = if self.terms.is_empty() { &[] } else { &self.loads[..] };
        let add =
            |sum: T::Sum, load: &Share| sum.plus(self.terms[load.index as usize].cost, load.count);
        loads.iter().fold(T::Sum::default(), add)
    }

    /// The shares of the demand and of the supply, by their indices in the problem.
    pub fn into_shares(mut self) -> [Vec<Share>; 2] {
        self.loads.iter_mut().for_each(|load| load.index = self.supply[load.index as usize].origin);
        let whole = |point: &SidePoint<T>| Share { index: point.origin, count: point.amount };
        [self.demand.iter().map(whole).collect(), self.loads]
    }
}

/// Keeps the indices whose count is positive, of which there are at most `most`.
fn positive_shares(counts: impl Iterator<Item = (u32, i64)>, most: usize) -> Vec<Share> {
    let (mut shares, mut len) = (vec![Share::default(); most + 1], 0);
    for (index, count) in counts {
        shares[len] = Share { index, count };
        len += usize::from(count > 0);
    }
    shares.truncate(len);
    shares
}
