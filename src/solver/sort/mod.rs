//! A stable bucket sort by position. O(N) on most inputs, O(N log N) at worst.
//!
//! 1. `sample` looks at a few positions and lays a grid over them, for each of the next two stages.
//! 2. `buckets` deals a long input into buckets that fit in the cache.
//! 3. `cells` orders a bucket in one counting pass, with about two cells for each point. An
//!    overfull cell gets a grid of its own, or goes to `small` if it has few points.
//! 4. This file finishes with a few swaps of neighbours.
//!
//! `point` says what the sort needs to know of a point, and `grouped` orders points by group first.
//! `entries` sorts all entries of a problem for the verifier.

mod buckets;
mod cells;
pub(super) mod entries;
pub(super) mod grouped;
pub(super) mod point;
mod sample;
mod small;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::cpu::{self, accelerated};
use crate::threads;
use buckets::Append;
use cells::MAX_LEN;
use grouped::{ByGroup, InGroup};
use point::Point;

/// How many grids inside each other are tried before a comparison sort takes over.
const MAX_DEPTH: u32 = 5;

/// About how many points a thread sorts before it asks for more.
const TASK_LEN: usize = 1 << 15;

/// Collects `len` points in order of position.
pub(super) fn sorted<P: Point>(len: usize, append: &Append<'_, P>) -> Vec<P> {
    if len <= MAX_LEN {
        let mut points = Vec::with_capacity(len);
        append(0..len, &mut points);
        Sorter::default().sort(&mut points, 0);
        return points;
    }
    // Splitting straight from the input spares a second array of the full size.
    let mut points = cpu::defaults(len);
    let lengths = buckets::split(append, &mut points);
    sort_buckets(&mut points, &lengths, 0);
    points
}

/// Like [`sorted`], but by group first if there are groups. `points` makes those with given indices.
pub(super) fn sorted_in_groups<P: InGroup, I: Iterator<Item = P>>(
    len: usize,
    has_groups: bool,
    points: impl Fn(Range<usize>) -> I + Sync,
) -> Vec<P> {
    if !has_groups {
        return sorted(len, &|wanted, to| to.extend(points(wanted)));
    }
    let sorted = sorted(len, &|wanted, to| to.extend(points(wanted).map(ByGroup)));
    sorted.into_iter().map(|ByGroup(point)| point).collect()
}

/// Sorts buckets that follow each other in `points`.
fn sort_buckets<P: Point>(mut points: &mut [P], lengths: &[usize], depth: u32) {
    let tasks = points.len().div_ceil(threads::part_len(TASK_LEN));
    let mut buckets: Vec<_> = lengths.iter().flat_map(|&len| points.split_off_mut(..len)).collect();
    let tasks = buckets.chunks_mut(lengths.len().div_ceil(tasks));
    threads::map_with(tasks, Sorter::default, |sorter, buckets| {
        buckets.iter_mut().for_each(|bucket| sorter.sort(bucket, depth + 1));
    });
}

#[derive(Default)]
struct Sorter<P> {
    unsorted: Vec<P>,
    scratch: Vec<u16>,
}

impl<P: Point> Sorter<P> {
    fn sort(&mut self, points: &mut [P], depth: u32) {
        if points.len() > 16 && first_descent(points).is_none() {
            return;
        } else if points.len() <= small::MAX_LEN {
            return small::sort(points);
        } else if depth >= MAX_DEPTH {
            let by_position = |a: &P, b: &P| a.position().partial_cmp(&b.position());
            return points.sort_by(|a, b| by_position(a, b).expect("NaN is refused"));
        }
        self.unsorted.clear();
        self.unsorted.reserve_exact(points.len());
        self.unsorted.extend_from_slice(points);
        if points.len() > MAX_LEN {
            let lengths =
                buckets::split(&|range, to| to.extend_from_slice(&self.unsorted[range]), points);
            return sort_buckets(points, &lengths, depth);
        }
        let grid = sample::grid(points.len(), |index| points[index].position(), 2 * points.len());
        for cell in cells::order(&self.unsorted, grid, points, &mut self.scratch) {
            self.sort(&mut points[cell], depth + 1);
        }
        if first_descent(points).is_some() {
            P::exchange_neighbours(points);
            insert_stragglers(points);
        }
    }
}

/// An insertion sort, for points that are at most a cell away from where they belong.
fn insert_stragglers<P: Point>(points: &mut [P]) {
    let mut next = 0;
    while let Some(descent) = first_descent(&points[next..]) {
        next += descent + 1;
        let (point, mut slot) = (points[next], next);
        while slot > 0 && points[slot - 1].position() > point.position() {
            points[slot] = points[slot - 1];
            slot -= 1;
        }
        points[slot] = point;
    }
}

/// The index of the first point that is further right than the next.
fn first_descent<P: Point>(points: &[P]) -> Option<usize> {
    const STRIDE: usize = 16;
    let descends = |(left, right): (&P, &P)| left.position() > right.position();
    accelerated(|| {
        // Descents are rare, and a test without an early exit vectorizes.
        let (lefts, rights) =
            (points.as_chunks::<STRIDE>().0, points.get(1..)?.as_chunks::<STRIDE>().0);
        let ascends = |(lefts, rights): &(&[P; STRIDE], &[P; STRIDE])| {
            !lefts.iter().zip(*rights).fold(false, |any, pair| any | descends(pair))
        };
        let start = STRIDE * lefts.iter().zip(rights).take_while(ascends).count();
        Some(start + points[start..].iter().zip(&points[start + 1..]).position(descends)?)
    })
}
