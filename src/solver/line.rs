//! Mice and holes sorted onto one line.
//!
//! The side that must be used up is the demand and has positive amounts: the mice, or the holes
//! when places are short. The other side is the supply and has negative amounts. A sweep cuts the
//! supply down to what an optimal plan uses, after which the amounts add up to zero.

use super::coordinate::{Coordinate, Gridded, Number, Sum};
use super::cpu::accelerated;
use super::entry::Entry;
use super::problem::{Problem, Size};
use super::sort;

/// An entry with its origin: an index into the mice followed by the holes, or `()` if nobody asks.
#[derive(Clone, Copy, Default)]
pub(super) struct Stop<T, O> {
    pub position: T,
    pub amount: i64,
    pub origin: O,
}

impl<T: Gridded, O: Copy + Default> Entry for Stop<T, O> {
    type Position = T;

    fn position(self) -> T {
        self.position
    }

    fn amount(self) -> i64 {
        self.amount
    }

    fn keep_trimmed(&mut self, amount: i64) {
        self.amount = amount;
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
            let positions =
                positions[part.clone()].iter().zip((first + part.start) as u32..u32::MAX);
            let entry = move |(&position, origin), amount: i64| {
                entry(position, if is_demand { amount } else { -amount.min(demand) }, origin)
            };
            match amounts.get(part) {
                Some(amounts) => accelerated(|| {
                    line.extend(positions.zip(amounts).map(|(at, &amount)| entry(at, amount)))
                }),
                None => accelerated(|| line.extend(positions.map(|at| entry(at, 1)))),
            }
        }
    })
}

/// Each gap's length times the number of mice that cross it.
pub(super) fn total_distance<E: Entry>(line: &[E]) -> <E::Position as Number>::Sum {
    let (mut total, mut flow) = (<E::Position as Number>::Sum::default(), 0);
    for pair in line.windows(2) {
        flow += pair[0].amount();
        total = total.plus(pair[1].position() - pair[0].position(), flow.abs());
    }
    total
}
