//! Lays two sorted sides on one line, with the bounds that a window sets for the sweep. O(N).

use super::sides::SidePoint;
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::{min, select};
use crate::solver::line::{AmountOnly, LinePoint};
use crate::solver::problem::Direction;
use crate::solver::supply_bounds::Bounds;

pub(super) struct MergedLine<T> {
    pub line: Vec<LinePoint<T, AmountOnly>>,
    /// For each point, its index in the supply. A demand point has that of the next supply point.
    pub origins: Vec<u32>,
    /// The bounds of each supply point.
    pub bounds: Vec<Bounds>,
}

impl<T: Coordinate> MergedLine<T> {
    /// `whole` is the sum of the demand.
    pub fn new(
        demand: &[SidePoint<T>],
        supply: &[SidePoint<T>],
        window: Window<T>,
        whole: i64,
    ) -> Self {
        let on_line = |point: &SidePoint<T>, is_supply: bool| LinePoint {
            position: point.position,
            payload: AmountOnly(select(is_supply, -min(point.amount, whole), point.amount)),
        };
        let mut line = Vec::with_capacity(demand.len() + supply.len());
        let mut origins = Vec::with_capacity(line.capacity());
        let mut bounds = vec![Bounds { floor: whole, ceiling: whole }; supply.len() + 1];
        let [mut merge, mut floor, mut ceiling] = [Walk::default(); 3];
        let spot = window.nearest_spot();
        // The three walks are independent, so the processor overlaps them in one loop.
        window.specialized(
            #[inline(always)]
            |window| {
                for step in 0..demand.len() + supply.len() {
                    if let Some((from, to)) = merge.next_points(step, demand, supply) {
                        let is_supply = spot.is_behind(from, to);
                        line.push(on_line(select(is_supply, to, from), is_supply));
                        origins.push(merge.supply as u32);
                        merge.pass(!is_supply, from);
                    }
                    if let Some((from, to)) = floor.next_points(step, demand, supply) {
                        bounds[floor.supply].floor = floor.demand;
                        floor.pass(window.is_ahead(from, to), from);
                    }
                    if let Some((from, to)) = ceiling.next_points(step, demand, supply) {
                        bounds[ceiling.supply].ceiling = ceiling.demand;
                        ceiling.pass(!window.is_behind(from, to), from);
                    }
                }
            },
        );
        // A walk that ran out of demand left a partial sum at its current supply point.
        (bounds[floor.supply].floor, bounds[ceiling.supply].ceiling) = (whole, whole);
        let rest = &demand[line.len() - merge.supply..];
        line.extend(rest.iter().map(|point| on_line(point, false)));
        origins.resize(line.len(), supply.len() as u32);
        line.extend(supply[merge.supply..].iter().map(|point| on_line(point, true)));
        origins.extend(merge.supply as u32..supply.len() as u32);
        match window.side() {
            Direction::Either => {}
            Direction::Up => move_demand_to_supply(line.iter_mut().rev()),
            Direction::Down => move_demand_to_supply(line.iter_mut()),
        }
        Self { line, origins, bounds }
    }
}

/// Moves each demand point to the supply point that came last before it in `line`.
///
/// The sweeps need each demand point to stand within its own window. If its window lies to one side
/// of it, moving it to the nearest supply there shortens all its possible walks by the same length.
fn move_demand_to_supply<'a, T: Coordinate>(
    line: impl Iterator<Item = &'a mut LinePoint<T, AmountOnly>>,
) {
    let mut position = T::ZERO;
    for point in line {
        position = select(point.payload.0 > 0, position, point.position);
        point.position = position;
    }
}

/// A walk along both sides that passes one point in each step.
#[derive(Clone, Copy, Default)]
struct Walk {
    /// How many supply entries it has passed.
    supply: usize,
    /// The sum of the demand that it has passed.
    demand: i64,
}

impl Walk {
    #[inline(always)]
    fn next_points<'a, P>(
        self,
        step: usize,
        demand: &'a [P],
        supply: &'a [P],
    ) -> Option<(&'a P, &'a P)> {
        demand.get(step - self.supply).zip(supply.get(self.supply))
    }

    #[inline(always)]
    fn pass<T>(&mut self, is_demand_first: bool, demand: &SidePoint<T>) {
        self.demand += select(is_demand_first, demand.amount, 0);
        self.supply += usize::from(!is_demand_first);
    }
}
