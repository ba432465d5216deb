//! A priority queue for the heap sweep. O(log N) amortized for each operation.
//!
//! Nearly all pushes land close to the lowest bend, so the bends are kept in a sorted stack. Only
//! those that would have to sink deep into it go to a binary heap.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::solver::coordinate::Coordinate;

/// The `max_depth` at which a queue is fastest.
pub(super) const MAX_DEPTH: usize = 64;

/// A bend of the cost function: at `offset`, its slope grows by `weight`.
#[derive(Clone, Copy)]
pub(super) struct Bend<T> {
    pub offset: i64,
    pub weight: T,
}

pub(super) struct BendQueue<T> {
    /// Sorted, with the lowest of all bends last.
    stack: Vec<Bend<T>>,
    deep: BinaryHeap<Bend<T>>,
    /// How many bends a push may move.
    max_depth: usize,
}

impl<T: Coordinate> BendQueue<T> {
    pub fn new(max_depth: usize) -> Self {
        Self { stack: Vec::with_capacity(max_depth), deep: BinaryHeap::new(), max_depth }
    }

    pub fn lowest(&self) -> Option<Bend<T>> {
        self.stack.last().copied()
    }

    pub fn lighten_lowest(&mut self, by: T) {
        if let Some(lowest) = self.stack.last_mut() {
            lowest.weight = lowest.weight - by;
        }
    }

    #[inline(always)]
    pub fn pop_lowest(&mut self) {
        self.stack.pop();
        if let Some(deep) = self.deep.peek()
            && self.lowest().is_none_or(|lowest| deep.offset < lowest.offset)
        {
            self.stack.extend(self.deep.pop());
        }
    }

    #[inline(always)]
    pub fn push(&mut self, bend: Bend<T>) {
        let mut slot = self.stack.len();
        if slot > self.max_depth && self.stack[slot - self.max_depth - 1].offset < bend.offset {
            return self.deep.push(bend);
        }
        self.stack.push(bend);
        while slot > 0 && self.stack[slot - 1].offset < bend.offset {
            self.stack[slot] = self.stack[slot - 1];
            slot -= 1;
        }
        self.stack[slot] = bend;
    }
}

/// Reversed, because `BinaryHeap` keeps its greatest on top.
impl<T> Ord for Bend<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.offset.cmp(&self.offset)
    }
}

impl<T> PartialOrd for Bend<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Bend<T> {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset
    }
}

impl<T> Eq for Bend<T> {}

#[cfg(feature = "cli")]
#[test]
fn bends_leave_in_order_whatever_the_depth() {
    use rand::{RngExt, SeedableRng};

    for max_depth in [1, 3, MAX_DEPTH] {
        let rng = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let (mut queue, mut naive, mut went_deep) = (BendQueue::new(max_depth), Vec::new(), false);
        for step in 0..20_000 {
            // The queue grows and shrinks in turns of 1000 steps.
            if rng.random_bool(if step / 1000 % 2 == 0 { 0.8 } else { 0.2 }) {
                let offset = rng.random_range(0..500);
                queue.push(Bend { offset, weight: 1 });
                naive.insert(naive.partition_point(|&other| other > offset), offset);
            } else if naive.pop().is_some() {
                queue.pop_lowest();
            }
            assert_eq!(queue.lowest().map(|bend| bend.offset), naive.last().copied());
            went_deep |= !queue.deep.is_empty();
        }
        assert!(went_deep);
    }
}
