//! Turns penalties into supply with a cost. O(N).
//!
//! Each mouse entry gets an *exit*: a hole at its own position, with room for all its mice beyond
//! its least count, that costs its penalty. A plan may send another mouse to that exit while the
//! entry's own mouse walks on. That costs the same as if the other mouse had walked the whole way,
//! so the exit's load is always how many of its own entry stay out.

use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Direction, Rules};
use crate::solver::rules::sides::{SidePoint, Sides};
use crate::solver::sweep::cost::Terms;

#[derive(Clone, Copy)]
pub(in crate::solver::rules) struct Exit<T> {
    pub penalty: T,
    pub room: i64,
}

pub(in crate::solver::rules) struct Exits<T> {
    /// One for each mouse of the sorted side.
    pub each: Vec<Exit<T>>,
    /// On integers, each penalty then counts as half a unit more.
    pub lose_ties: bool,
    direction: Direction,
}

/// What the cost sweep has decided.
pub(in crate::solver::rules) struct Loads {
    /// The loads of the supply, and then those of the exits.
    pub loads: Vec<i64>,
    /// With exits, the indices into `loads` from left to right.
    pub order: Vec<u32>,
}

/// The holes and the exits in one sorted side.
pub(in crate::solver::rules) struct WithExits<T> {
    pub supply: Vec<SidePoint<T>>,
    pub terms: Vec<Terms<T>>,
    pub loads: Vec<i64>,
}

impl<T: Coordinate> Exits<T> {
    pub fn new(rules: &Rules<'_, T>, mice: &[SidePoint<T>]) -> Self {
        let exit = |mouse: &SidePoint<T>| {
            let origin = mouse.origin as usize;
            let penalty = rules.penalty(origin).unwrap_or(T::ZERO);
            Exit { penalty, room: mouse.amount - rules.least_count(origin) }
        };
        Self { each: mice.iter().map(exit).collect(), lose_ties: false, direction: rules.direction }
    }

    /// The floor and the ceiling for the exits at one spot. `spot` has the number of mice before it
    /// and up to it, and `group` the same for its group.
    #[inline(always)]
    pub fn bounds(&self, spot: [i64; 2], group: [i64; 2]) -> [i64; 2] {
        match self.direction {
            Direction::Either => group,
            Direction::Up => [group[0], spot[1]],
            Direction::Down => [spot[0], group[1]],
        }
    }

    /// Lays the exits among the holes.
    pub fn among(
        &self,
        Sides { mice, holes }: Sides<'_, T>,
        terms: &[Terms<T>],
        Loads { loads, order }: &Loads,
    ) -> WithExits<T> {
        // An exit's origin is past the end of the holes' potentials.
        let exits = mice.iter().zip(&self.each).map(|(&it, exit)| SidePoint {
            amount: exit.room,
            origin: u32::MAX,
            ..it
        });
        let supply = in_order(order, holes.iter().copied().chain(exits));
        let exits = self.each.iter().map(|exit| Terms { cost: exit.penalty, least_load: 0 });
        let terms = in_order(order, terms.iter().copied().chain(exits));
        WithExits { supply, terms, loads: in_order(order, loads.iter().copied()) }
    }
}

fn in_order<V: Copy>(order: &[u32], values: impl Iterator<Item = V>) -> Vec<V> {
    let values: Vec<V> = values.collect();
    order.iter().map(|&index| values[index as usize]).collect()
}
