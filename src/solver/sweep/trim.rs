//! Cuts the supply down to at most twice the demand, keeping an optimal plan possible. O(N).
//!
//! In an optimal plan no mouse passes a hole with room. So a hole takes at most what it would get
//! if all mice walked right to the first free place, plus what it would get if all walked left.

use crate::solver::cpu::max;
use crate::solver::sort::point::Point;

/// An integer that holds the whole demand.
pub(crate) trait Count: Copy + Default + Into<i64> {
    fn of(demand: i64) -> Self;
}

impl Count for u32 {
    fn of(demand: i64) -> Self {
        demand as u32
    }
}

impl Count for i64 {
    fn of(demand: i64) -> Self {
        demand
    }
}

/// The demand that would reach each point from the right. The sweeps count what would reach it from
/// the left as they go, with a [`Waiting`].
pub(crate) struct Arrivals<C> {
    pub from_right: Vec<C>,
    /// The greatest excess of demand over supply in any stretch of the line.
    pub longest_queue: i64,
}

impl<C: Count> Arrivals<C> {
    pub fn new<P: Point>(line: &[P]) -> Self {
        let mut from_right = vec![C::default(); line.len()];
        let (mut queue, mut longest_queue) = (Waiting::default(), 0);
        for (point, arrivals) in line.iter().zip(&mut from_right).rev() {
            *arrivals = C::of(queue.0);
            queue.pass(point.amount());
            longest_queue = max(longest_queue, queue.0);
        }
        Self { from_right, longest_queue }
    }

    /// Returns a function that trims a point's amount. Call it with each index and amount in turn,
    /// from left to right.
    pub fn trimmer(&self) -> impl FnMut(usize, i64) -> i64 {
        let (from_right, mut queue) = (&self.from_right[..], Waiting::default());
        move |index, amount| queue.trim(amount, from_right[index])
    }
}

/// Demand that walks in one direction to the first free supply.
#[derive(Default)]
pub(crate) struct Waiting(i64);

impl Waiting {
    fn pass(&mut self, amount: i64) {
        self.0 = max(self.0 + amount, 0);
    }

    /// Passes the next point, and returns its amount without the supply that nobody reaches.
    pub fn trim(&mut self, amount: i64, from_right: impl Count) -> i64 {
        let trimmed = max(amount, -(self.0 + from_right.into()));
        self.pass(amount);
        trimmed
    }
}
