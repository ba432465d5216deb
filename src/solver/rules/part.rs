//! A problem under a window in which all of the demand can be met.
//!
//! Some optimal plan keeps the order of both sides, so the window only bounds how much supply is
//! used up to each point. The same bounds keep the groups apart, and one sweep serves them all.

use super::sides::Point;
use super::window::Window;
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::cpu::{min, select};
use crate::solver::fence::Bounds;
use crate::solver::line::Stop;
use crate::solver::plan::{self, Share};
use crate::solver::problem::Size;
use crate::solver::sweep::Sweep;

pub(super) struct Part<T> {
    pub demand: Vec<Point<T>>,
    pub supply: Vec<Point<T>>,
    /// The demand's.
    pub window: Window<T>,
    /// What an optimal plan takes of the demand, and of the supply.
    shares: [Vec<Share>; 2],
}

impl<T: Coordinate> Part<T> {
    /// No amount of `demand` is 0.
    pub fn solve(
        demand: Vec<Point<T>>,
        supply: Vec<Point<T>>,
        window: Window<T>,
        choose_sweep: impl Fn(Size) -> Sweep,
    ) -> Self {
        let size = Size {
            entries: demand.len() + supply.len(),
            mice: demand.iter().map(|point| point.amount).sum(),
            places: supply.iter().fold(0, |sum, point| sum.saturating_add(point.amount)),
        };
        let mut line = merge(&demand, &supply, size.mice);
        let bounds = bounds(&demand, &supply, window, size.mice);
        let fence = |origin: u32| Some(bounds[(origin as usize).saturating_sub(demand.len())]);
        if !demand.is_empty() {
            choose_sweep(size).run(&mut line, size, fence);
        }
        drop(bounds);
        let shares = match demand.len() {
            0 => Default::default(),
            len => [0..len, len..line.len()].map(|side| plan::shares(&line, side)),
        };
        Self { demand, supply, window, shares }
    }

    /// Calls `row` in order with an index into the demand, one into the supply, and a count.
    #[inline(always)]
    pub fn for_each_row(&self, mut row: impl FnMut(usize, usize, i64)) {
        let [demand, supply] = &self.shares;
        plan::pair_up(demand, supply, |from, to| row(from as usize, to.index as usize, to.count));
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
        for &Share { index, count } in &self.shares[1] {
            has_room[index as usize] = count < self.supply[index as usize].amount;
        }
        has_room
    }

    /// The shares of the demand and of the supply, by their indices in the problem.
    pub fn into_shares(mut self) -> [Vec<Share>; 2] {
        for (shares, points) in self.shares.iter_mut().zip([&self.demand, &self.supply]) {
            shares.iter_mut().for_each(|share| share.index = points[share.index as usize].origin);
        }
        self.shares
    }
}

/// One line of both sides. Its origins are indices into the demand followed by the supply.
fn merge<T: Coordinate>(demand: &[Point<T>], supply: &[Point<T>], most: i64) -> Vec<Stop<T, u32>> {
    let stop = |point: &Point<T>, is_supply: bool, origin: usize| Stop {
        position: point.position,
        amount: select(is_supply, -min(point.amount, most), point.amount),
        origin: origin as u32,
    };
    let mut line = Vec::with_capacity(demand.len() + supply.len());
    let (mut from, mut to) = (0, 0);
    while let (Some(wish), Some(offer)) = (demand.get(from), supply.get(to)) {
        let is_supply = Window::SPOT.is_behind(wish, offer);
        let origin = select(is_supply, demand.len() + to, from);
        line.push(stop(select(is_supply, offer, wish), is_supply, origin));
        from += usize::from(!is_supply);
        to += usize::from(is_supply);
    }
    line.extend((from..demand.len()).map(|from| stop(&demand[from], false, from)));
    line.extend((to..supply.len()).map(|to| stop(&supply[to], true, demand.len() + to)));
    line
}

fn bounds<T: Coordinate>(
    demand: &[Point<T>],
    supply: &[Point<T>],
    window: Window<T>,
    whole: i64,
) -> Vec<Bounds> {
    let mut bounds = vec![Bounds { floor: whole, wall: whole }; supply.len()];
    let (mut floor, mut wall) = (Tally::default(), Tally::default());
    // Each walk waits for its own loads, so two together take hardly longer than one.
    while floor.step(
        demand,
        supply,
        |from, to| window.is_ahead(from, to),
        |to, passed| {
            bounds[to].floor = passed;
        },
    ) | wall.step(
        demand,
        supply,
        |from, to| !window.is_behind(from, to),
        |to, passed| {
            bounds[to].wall = passed;
        },
    ) {}
    bounds
}

/// A walk along both sides that adds up the demand which comes before each supply entry.
#[derive(Default)]
struct Tally {
    from: usize,
    to: usize,
    passed: i64,
}

impl Tally {
    /// Passes one point, and notes the tally for the next supply entry. False at the end.
    #[inline(always)]
    fn step<T>(
        &mut self,
        demand: &[Point<T>],
        supply: &[Point<T>],
        comes_before: impl Fn(&Point<T>, &Point<T>) -> bool,
        mut note: impl FnMut(usize, i64),
    ) -> bool {
        let (Some(from), Some(to)) = (demand.get(self.from), supply.get(self.to)) else {
            return false;
        };
        let is_before = comes_before(from, to);
        self.passed += select(is_before, from.amount, 0);
        note(self.to, self.passed);
        self.from += usize::from(is_before);
        self.to += usize::from(!is_before);
        true
    }
}
