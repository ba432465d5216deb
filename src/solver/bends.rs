//! A priority queue for the heap sweep. O(log N) amortized for each operation.
//!
//! Nearly all pushes land close to the lowest bend, so the lowest few are kept in a sorted stack,
//! and only the rest in a binary heap.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::coordinate::Coordinate;

/// When the stack reaches this length, its higher half moves to the heap.
const MAX_NEAR: usize = if cfg!(test) { 4 } else { 128 };

/// A point where the slope of the cost grows by `weight`.
#[derive(Clone, Copy)]
pub(super) struct Bend<T> {
    pub offset: i64,
    pub weight: T,
}

pub(super) struct Bends<T> {
    /// Sorted with the lowest last. Empty only when `far` is empty too.
    near: Vec<Bend<T>>,
    /// None of these is lower than any in `near`.
    far: BinaryHeap<Bend<T>>,
}

impl<T: Coordinate> Bends<T> {
    pub fn new() -> Self {
        Self { near: Vec::with_capacity(MAX_NEAR), far: BinaryHeap::new() }
    }

    pub fn lowest(&self) -> Option<Bend<T>> {
        self.near.last().copied()
    }

    pub fn lighten_lowest(&mut self, by: T) {
        if let Some(lowest) = self.near.last_mut() {
            lowest.weight = lowest.weight - by;
        }
    }

    pub fn pop_lowest(&mut self) {
        self.near.pop();
        if self.near.is_empty() {
            self.near.extend(self.far.pop());
        }
    }

    pub fn push(&mut self, bend: Bend<T>) {
        if self.far.peek().is_some_and(|far| far.offset < bend.offset) {
            return self.far.push(bend);
        }
        let mut slot = self.near.len();
        self.near.push(bend);
        while slot > 0 && self.near[slot - 1].offset < bend.offset {
            self.near[slot] = self.near[slot - 1];
            slot -= 1;
        }
        self.near[slot] = bend;
        if self.near.len() == MAX_NEAR {
            for bend in self.near.drain(..MAX_NEAR / 2) {
                self.far.push(bend);
            }
        }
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
