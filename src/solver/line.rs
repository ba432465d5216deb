//! Mice and holes sorted onto one line.
//!
//! The side that must be used up is the demand and has positive amounts: the mice, or the holes
//! when places are short. The other side is the supply and has negative amounts. A sweep cuts the
//! supply down to what an optimal plan uses, after which the amounts add up to zero.

use super::coordinate::{Coordinate, Gridded, Number, Sum};
use super::cpu::accelerated;
use super::point::Entry;
use super::problem::{Problem, Size};
use super::sort;

#[derive(Clone, Copy, Default)]
pub(super) struct Stop<T, L> {
    pub position: T,
    pub load: L,
}

/// An amount, with whatever else a stop carries.
pub(super) trait Load: Copy + Default {
    fn new(amount: i64, origin: u32) -> Self;
    fn amount(self) -> i64;
    /// An index into the mice followed by the holes.
    fn origin(self) -> u32;
}

/// For the total alone, where nobody asks for origins.
impl Load for i64 {
    fn new(amount: i64, _: u32) -> Self {
        amount
    }

    fn amount(self) -> i64 {
        self
    }

    fn origin(self) -> u32 {
        0
    }
}

/// A small amount above its origin, which keeps a stop to two words.
impl Load for u64 {
    fn new(amount: i64, origin: u32) -> Self {
        (amount as u64) << 32 | u64::from(origin)
    }

    fn amount(self) -> i64 {
        self as i64 >> 32
    }

    fn origin(self) -> u32 {
        self as u32
    }
}

impl Load for (i64, u64) {
    fn new(amount: i64, origin: u32) -> Self {
        (amount, origin.into())
    }

    fn amount(self) -> i64 {
        self.0
    }

    fn origin(self) -> u32 {
        self.1 as u32
    }
}

impl<T, L: Load> Stop<T, L> {
    pub fn new(position: T, amount: i64, origin: u32) -> Self {
        Self { position, load: L::new(amount, origin) }
    }

    pub fn set_amount(&mut self, amount: i64) {
        self.load = L::new(amount, self.load.origin());
    }
}

impl<T: Gridded, L: Load> Entry for Stop<T, L> {
    type Position = T;

    fn position(self) -> T {
        self.position
    }

    fn amount(self) -> i64 {
        self.load.amount()
    }
}

/// Makes an entry of each position, amount and origin, and sorts them by position, then origin.
pub(super) fn build<T: Coordinate, E: Entry>(
    problem: &Problem<'_, T>,
    size: Size,
    entry: impl Fn(T, i64, u32) -> E + Copy,
) -> Vec<E> {
    let mice_are_demand = size.shortfall() == 0;
    let sides = [
        (problem.mice, problem.mouse_counts, mice_are_demand, 0),
        (problem.holes, problem.capacities, !mice_are_demand, problem.mice.len()),
    ];
    let demand = size.demand();
    sort::sorted(size.entries, |wanted, line| {
        for (positions, amounts, is_demand, first) in sides {
            let index = |origin: usize| origin.saturating_sub(first).min(positions.len());
            let part = index(wanted.start)..index(wanted.end);
            let (positions, first) = (&positions[part.clone()], first + part.start);
            let entry = move |index: usize, position, amount: i64| {
                let amount = if is_demand { amount } else { -amount.min(demand) };
                entry(position, amount, (first + index) as u32)
            };
            let start = line.len();
            line.resize(start + positions.len(), E::default());
            let unfilled = line[start..].iter_mut().zip(positions).enumerate();
            match amounts.get(part) {
                Some(amounts) => accelerated(move || {
                    for ((index, (to, &at)), &amount) in unfilled.zip(amounts) {
                        *to = entry(index, at, amount);
                    }
                }),
                None => accelerated(move || {
                    unfilled.for_each(|(index, (to, &at))| *to = entry(index, at, 1))
                }),
            }
        }
    })
}

/// Each gap's length times the number of mice that cross it.
pub(super) fn total_distance<E: Entry>(line: &[E]) -> <E::Position as Number>::Sum {
    let mut total = <E::Position as Number>::Sum::default();
    let (mut previous, mut flow) = (line.first().copied().unwrap_or_default().position(), 0i64);
    let mut cross = |entry: E| {
        let gap = (entry.position() - previous, flow.abs());
        (previous, flow) = (entry.position(), flow + entry.amount());
        gap
    };
    let (fours, rest) = line.as_chunks::<4>();
    for four in fours {
        total = total.plus_all(four.map(&mut cross));
    }
    rest.iter().fold(total, |total, &entry| total.plus_all([cross(entry)]))
}
