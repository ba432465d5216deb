//! A priority queue for the heap sweep. O(log N) amortized for each operation.
//!
//! Nearly all pushes land close to the lowest bend, so the bends are kept in a sorted stack. Only
//! those that would have to sink deep into it go to a binary heap.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::solver::coordinate::Coordinate;

/// How many bends a push may move.
const MAX_DEPTH: usize = if cfg!(test) { 3 } else { 64 };

/// A point where the slope of the cost grows by `weight`.
#[derive(Clone, Copy)]
pub(super) struct Bend<T> {
    pub offset: i64,
    pub weight: T,
}

pub(super) struct BendQueue<T> {
    /// Sorted, with the lowest of all bends last.
    stack: Vec<Bend<T>>,
    deep: BinaryHeap<Bend<T>>,
}

impl<T: Coordinate> BendQueue<T> {
    pub fn new() -> Self {
        Self { stack: Vec::with_capacity(MAX_DEPTH), deep: BinaryHeap::new() }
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
        if slot > MAX_DEPTH && self.stack[slot - MAX_DEPTH - 1].offset < bend.offset {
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
