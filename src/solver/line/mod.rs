//! Mice and holes sorted onto one line.
//!
//! 1. `build`, in this file, makes a point of each entry and has `sort/` order the points.
//! 2. `cuts` finds the gaps at which `map_sections` cuts the line into sections.
//! 3. After a sweep, `total_distance`, in this file, adds up the walks of a section.
//!
//! The side that must be used up is the demand and has positive amounts: the mice, or the holes
//! when places are short. The other side is the supply and has negative amounts. A sweep cuts the
//! supply down to what an optimal plan uses, after which the amounts add up to zero.

pub(super) mod cuts;

use super::coordinate::{Arithmetic, Coordinate, Sum};
use super::cpu::{accelerated, max, min};
use super::problem::Problem;
use super::sort;
use super::sort::point::Point;
use super::summary::Size;
use crate::threads;
use cuts::{BLOCK_LEN, SECTION_LEN};

#[derive(Clone, Copy, Default)]
pub(super) struct LinePoint<T, L> {
    pub position: T,
    pub payload: L,
}

/// What a point carries beside its position. The smaller it is, the faster the sort.
pub(super) trait Payload: Copy + Default + Send + Sync {
    fn new(amount: i64, origin: u32) -> Self;
    fn amount(self) -> i64;
    /// The entry that the point came from, as an index into the mice followed by the holes.
    fn origin(self) -> u32;
}

/// For the total alone, where nobody asks for origins.
#[derive(Clone, Copy, Default)]
pub(super) struct AmountOnly(pub i64);

impl Payload for AmountOnly {
    fn new(amount: i64, _: u32) -> Self {
        Self(amount)
    }

    fn amount(self) -> i64 {
        self.0
    }

    fn origin(self) -> u32 {
        0
    }
}

/// An amount that fits `i32` in the high half of a word, and the origin in the low half.
#[derive(Clone, Copy, Default)]
pub(super) struct SmallAmount(u64);

impl Payload for SmallAmount {
    fn new(amount: i64, origin: u32) -> Self {
        Self((amount as u64) << 32 | u64::from(origin))
    }

    fn amount(self) -> i64 {
        self.0 as i64 >> 32
    }

    fn origin(self) -> u32 {
        self.0 as u32
    }
}

/// Any amount, with its origin.
#[derive(Clone, Copy, Default)]
pub(super) struct LargeAmount {
    amount: i64,
    origin: u64,
}

impl Payload for LargeAmount {
    fn new(amount: i64, origin: u32) -> Self {
        Self { amount, origin: origin.into() }
    }

    fn amount(self) -> i64 {
        self.amount
    }

    fn origin(self) -> u32 {
        self.origin as u32
    }
}

impl<T, L: Payload> LinePoint<T, L> {
    pub fn new(position: T, amount: i64, origin: u32) -> Self {
        Self { position, payload: L::new(amount, origin) }
    }

    pub fn set_amount(&mut self, amount: i64) {
        self.payload = L::new(amount, self.payload.origin());
    }
}

impl<T: Coordinate, L: Payload> Point for LinePoint<T, L> {
    type Position = T;

    fn position(self) -> T {
        self.position
    }

    fn amount(self) -> i64 {
        self.payload.amount()
    }
}

/// Makes a point of each position, amount and origin, and sorts them by position, then origin.
pub(super) fn build<T: Coordinate, P: Point>(
    problem: &Problem<'_, T>,
    size: Size,
    point: impl Fn(T, i64, u32) -> P + Copy + Sync,
) -> Vec<P> {
    let mice_are_demand = size.shortfall() == 0;
    let sides = [
        (problem.mice, problem.mouse_counts, mice_are_demand, 0),
        (problem.holes, problem.capacities, !mice_are_demand, problem.mice.len()),
    ];
    let demand = size.demand();
    sort::sorted(size.entries, &|wanted, line| {
        for (positions, amounts, is_demand, first) in sides {
            let index = |origin: usize| origin.saturating_sub(first).min(positions.len());
            let part = index(wanted.start)..index(wanted.end);
            let (positions, first) = (&positions[part.clone()], first + part.start);
            let point = move |index: usize, position, amount: i64| {
                let amount = if is_demand { amount } else { -amount.min(demand) };
                point(position, amount, (first + index) as u32)
            };
            let start = line.len();
            line.resize(start + positions.len(), P::default());
            let unfilled = line[start..].iter_mut().zip(positions).enumerate();
            match amounts.get(part) {
                Some(amounts) => accelerated(move || {
                    for ((index, (to, &at)), &amount) in unfilled.zip(amounts) {
                        *to = point(index, at, amount);
                    }
                }),
                None => accelerated(move || {
                    unfilled.for_each(|(index, (to, &at))| *to = point(index, at, 1))
                }),
            }
        }
    })
}

/// Cuts a line at calm gaps, and calls `solve` with each section and its size. In a section's size,
/// `mice` may stand for either side: it is the demand.
pub(super) fn map_sections<P: Point, R: Send>(
    mut line: &mut [P],
    size: Size,
    solve: impl Fn(&mut [P], Size) -> R + Sync,
) -> Vec<R> {
    if line.len() <= 2 * threads::part_len(SECTION_LEN) {
        return vec![solve(line, size)];
    }
    let blocks: Vec<&[P]> = line.chunks(threads::part_len(BLOCK_LEN)).collect();
    let ends = cuts::calm_gaps(blocks.len(), cuts::blocks_in_section(), |block| {
        let (line, first_gap) = (&*line, block * blocks[0].len() + 1);
        blocks[block].iter().zip(first_gap..).map(move |(point, gap)| {
            // A cut between equal positions could change which of several optimal plans is found.
            let has_length = line.get(gap).is_some_and(|next| point.position() < next.position());
            (point.amount(), has_length.then_some(gap))
        })
    });
    let mut sections: Vec<_> = ends.iter().rev().flat_map(|&at| line.split_off_mut(at..)).collect();
    sections.push(line);
    threads::map(sections.into_iter().rev(), |section| {
        let add = |(demand, supply): (i64, i64), point: &P| {
            (demand + max(point.amount(), 0), supply.saturating_sub(min(point.amount(), 0)))
        };
        let (mice, places) = section.iter().fold((0, 0), add);
        solve(section, Size { entries: section.len(), mice, places })
    })
}

/// The sum, over all gaps, of the gap's length times the number of mice that cross it.
pub(super) fn total_distance<P: Point<Position: Arithmetic>>(
    line: &[P],
) -> <P::Position as Arithmetic>::Sum {
    let mut total = <P::Position as Arithmetic>::Sum::default();
    let (mut previous, mut flow) = (line.first().copied().unwrap_or_default().position(), 0i64);
    let mut cross = |point: P| {
        let gap = (point.position() - previous, flow.abs());
        (previous, flow) = (point.position(), flow + point.amount());
        gap
    };
    let (fours, rest) = line.as_chunks::<4>();
    for four in fours {
        total = total.plus_all(four.map(&mut cross));
    }
    rest.iter().fold(total, |total, &point| total.plus_all([cross(point)]))
}
