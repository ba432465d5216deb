//! A problem under a window in which all of the demand can be met.
//!
//! Some optimal plan keeps the order of both sides, so the window only bounds how much supply is
//! used up to each point. The same bounds keep the groups apart, and one sweep serves them all.

use super::merged_line::MergedLine;
use super::sides::SidePoint;
use super::window::Window;
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::plan::{self, Share};
use crate::solver::problem::Size;
use crate::solver::sweep::Sweep;

pub(super) struct Subproblem<T> {
    pub demand: Vec<SidePoint<T>>,
    pub supply: Vec<SidePoint<T>>,
    /// Which supply points each demand point may take.
    pub window: Window<T>,
    /// What an optimal plan takes of the supply, without the entries that it leaves alone.
    loads: Vec<Share>,
}

impl<T: Coordinate> Subproblem<T> {
    /// No amount of `demand` is 0.
    pub fn solve(
        demand: Vec<SidePoint<T>>,
        supply: Vec<SidePoint<T>>,
        window: Window<T>,
        choose_sweep: impl Fn(Size) -> Sweep,
    ) -> Self {
        let size = Size {
            entries: demand.len() + supply.len(),
            mice: demand.iter().map(|point| point.amount).sum(),
            places: supply.iter().fold(0, |sum, point| sum.saturating_add(point.amount)),
        };
        let MergedLine { mut line, origins, bounds } =
            MergedLine::new(&demand, &supply, window, size.mice);
        choose_sweep(size).run(&mut line, size, |index| Some(bounds[origins[index] as usize]));
        drop(bounds);
        let (mut loads, mut len) = (vec![Share::default(); supply.len() + 1], 0);
        for (point, &index) in line.iter().zip(&origins) {
            loads[len] = Share { index, count: -point.payload.0 };
            len += usize::from(point.payload.0 < 0);
        }
        loads.truncate(len);
        Self { demand, supply, window, loads }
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

    /// The supply entries that the plan does not use up.
    pub fn with_room(&self) -> Vec<bool> {
        let mut has_room: Vec<bool> = self.supply.iter().map(|point| point.amount > 0).collect();
        for &Share { index, count } in &self.loads {
            has_room[index as usize] = count < self.supply[index as usize].amount;
        }
        has_room
    }

    /// The shares of the demand and of the supply, by their indices in the problem.
    pub fn into_shares(mut self) -> [Vec<Share>; 2] {
        self.loads.iter_mut().for_each(|load| load.index = self.supply[load.index as usize].origin);
        let whole = |point: &SidePoint<T>| Share { index: point.origin, count: point.amount };
        [self.demand.iter().map(whole).collect(), self.loads]
    }
}
