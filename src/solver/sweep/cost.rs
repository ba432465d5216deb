//! The sweep for supply that has a cost or a least load. O(N log N), whatever the counts.
//!
//! Let g(y) be the least cost so far when y units of supply are used. It is convex, so it is a list
//! of straight pieces in order of slope, and each piece stands for units of one supply point. The
//! list is cut in two where y equals the demand so far:
//!
//! ```text
//!   fixed  |  used: cheaper pieces  |  spare: dearer pieces
//! 0                            the demand                     y
//! ```
//!
//! A supply point inserts a piece whose slope is its cost. A gap lowers the slopes of `used` by its
//! length, and raises those of `spare`. No step changes the order of the pieces, so an optimal plan
//! uses the pieces that are fixed or in `used` at the end of the line.

use super::pieces::{End, Piece, Pieces, SMALL_BUCKET, Taken};
use crate::solver::coordinate::Exact;
use crate::threads;

/// A supply point's cost and least load.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms<T> {
    /// The cost of each unit that is used.
    pub cost: T,
    pub least_load: i64,
}

/// The caller passes the points from left to right, with positions and costs as `S`.
///
/// A gap must change all slopes without touching them. So a piece in `used` stores its slope plus
/// the current position, and one in `spare` its slope less that position.
pub(crate) struct CostSweep<S> {
    used: Pieces<S>,
    spare: Pieces<S>,
    /// How many units are used whatever comes later. `loads` has each supply point's share of them.
    fixed: i64,
    loads: Vec<i64>,
    demand: i64,
}

impl<S: Exact> CostSweep<S> {
    pub fn new(supply_points: usize) -> Self {
        let [used, spare] = [(); 2].map(|()| Pieces::new(threads::part_len(SMALL_BUCKET)));
        Self { used, spare, fixed: 0, loads: Vec::with_capacity(supply_points), demand: 0 }
    }

    /// The demand so far.
    pub fn demand(&self) -> i64 {
        self.demand
    }

    #[inline(always)]
    pub fn add_demand(&mut self, position: S, amount: i64) {
        self.demand += amount;
        self.balance(position);
    }

    #[inline(always)]
    pub fn add_supply(&mut self, position: S, capacity: i64, terms: Terms<S>) {
        let (length, origin) = (capacity - terms.least_load, self.loads.len() as u32);
        self.fixed += terms.least_load;
        self.loads.push(terms.least_load);
        if length > 0 {
            let slope = terms.cost + position;
            if self.used.slope_at(End::High).is_some_and(|dearest| slope < dearest) {
                self.used.insert(End::High, Piece { slope, length, origin });
            } else {
                self.spare.insert(End::Low, Piece { slope: terms.cost - position, length, origin });
            }
        }
        self.balance(position);
    }

    /// Moves pieces between the lists until `used` ends at the demand, or as near to it as it can.
    #[inline(always)]
    fn balance(&mut self, position: S) {
        let Self { used, spare, .. } = self;
        let lacking = self.demand - self.fixed - used.length();
        if lacking > 0 {
            let length = lacking.min(spare.length());
            spare.take(End::Low, length, |taken| used.push(End::High, taken, position + position));
        } else if lacking < 0 {
            let (length, shift) =
                ((-lacking).min(used.length()), S::default() - (position + position));
            used.take(End::High, length, |taken| spare.push(End::Low, taken, shift));
        }
    }

    /// Fixes the cheapest units, until `floor` are fixed. A floor is never above the demand.
    #[inline(always)]
    pub fn raise_floor(&mut self, floor: i64) {
        if floor > self.fixed {
            self.fix(floor - self.fixed);
        }
    }

    #[inline(never)]
    fn fix(&mut self, length: i64) {
        let Self { used, loads, .. } = self;
        let fix = |taken: Taken<_>| taken.for_each(|origin, units| loads[origin as usize] += units);
        used.take(End::Low, length, fix);
        self.fixed += length;
    }

    /// Drops the dearest units, until `ceiling` are left. A ceiling is never below the demand.
    #[inline(always)]
    pub fn lower_ceiling(&mut self, ceiling: i64) {
        let excess = self.fixed + self.used.length() + self.spare.length() - ceiling;
        if excess > 0 {
            self.discard(excess);
        }
    }

    #[inline(never)]
    fn discard(&mut self, length: i64) {
        self.spare.take(End::High, length, drop);
    }

    /// The load of each supply point in an optimal plan, which must exist, in the order of adding.
    pub fn finish(mut self) -> Vec<i64> {
        self.raise_floor(self.demand);
        self.loads
    }
}
