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
use super::rank::Rank;
use crate::solver::coordinate::{Coordinate, Exact};
use crate::solver::line::{AmountOnly, LinePoint};
use crate::threads;

/// How many points pass between two checks of whether the answer is still wanted.
const POINTS_PER_CHECK: usize = 1 << 14;

/// A supply point's cost and least load.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms<T> {
    /// The cost of each unit that is used.
    pub cost: T,
    pub least_load: i64,
    /// On integers, the cost is half a unit more. The point then loses every tie.
    pub plus_half: bool,
}

impl<T> Terms<T> {
    pub fn new(cost: T, least_load: i64) -> Self {
        Self { cost, least_load, plus_half: false }
    }
}

/// The load of each supply point in an optimal plan, which must exist. `origins` has each point's
/// index into `ranks` and `terms`. Gives up with `None` once `wanted` turns false.
pub(crate) fn loads<T: Coordinate>(
    line: &[LinePoint<T, AmountOnly>],
    origins: &[u32],
    ranks: &[Rank],
    terms: &[Terms<T>],
    wanted: &dyn Fn() -> bool,
) -> Option<Vec<i64>> {
    let whole: i64 = line.iter().map(|point| point.payload.0.max(0)).sum();
    let loads = terms.iter().map(|terms| terms.least_load).collect();
    let [used, spare] = [(); 2].map(|()| Pieces::new(threads::part_len(SMALL_BUCKET)));
    let mut sweep = CostSweep::<T> { used, spare, fixed: 0, loads, demand: 0 };
    for (index, (point, &origin)) in line.iter().zip(origins).enumerate() {
        if index % threads::part_len(POINTS_PER_CHECK) == 0 && !wanted() {
            return None;
        }
        let (position, amount) = (point.position, point.payload.0);
        if amount >= 0 {
            sweep.demand += amount;
            sweep.balance(position);
            continue;
        }
        let (Rank { floor, ceiling, .. }, terms) = (ranks[origin as usize], terms[origin as usize]);
        sweep.raise_floor(floor);
        sweep.add_supply(position, -amount, terms, origin);
        sweep.balance(position);
        // No plan uses more than the whole demand anyway. Cutting there would sort pieces that are
        // never needed, so the list is only kept short enough for its length not to overflow.
        sweep.lower_ceiling(if ceiling == whole { i64::MAX / 2 } else { ceiling });
    }
    sweep.raise_floor(whole);
    Some(sweep.loads)
}

/// A gap must change all slopes without touching them. So a piece in `used` stores its slope plus
/// the current position, and one in `spare` its slope less that position.
struct CostSweep<T: Coordinate> {
    used: Pieces<T::Exact>,
    spare: Pieces<T::Exact>,
    /// How many units are used whatever comes later. `loads` has each supply point's share of them.
    fixed: i64,
    loads: Vec<i64>,
    demand: i64,
}

impl<T: Coordinate> CostSweep<T> {
    #[inline(always)]
    fn add_supply(&mut self, position: T, capacity: i64, terms: Terms<T>, origin: u32) {
        self.fixed += terms.least_load;
        let length = capacity - terms.least_load;
        if length == 0 {
            return;
        }
        let slope = terms.cost.exact_minus(-position).in_halves(terms.plus_half);
        if self.used.slope_at(End::High).is_some_and(|dearest| slope < dearest) {
            self.used.insert(End::High, Piece { slope, length, origin });
        } else {
            let slope = terms.cost.exact_minus(position).in_halves(terms.plus_half);
            self.spare.insert(End::Low, Piece { slope, length, origin });
        }
    }

    /// Moves pieces between the lists until `used` ends at the demand, or as near to it as it can.
    #[inline(always)]
    fn balance(&mut self, position: T) {
        let Self { used, spare, .. } = self;
        let lacking = self.demand - self.fixed - used.length();
        if lacking > 0 {
            let shift = T::Exact::from(position + position).in_halves(false);
            let length = lacking.min(spare.length());
            spare.take(End::Low, length, |taken| used.push(End::High, taken, shift));
        } else {
            let shift = T::Exact::from(-position - position).in_halves(false);
            let length = (-lacking).min(used.length());
            used.take(End::High, length, |taken| spare.push(End::Low, taken, shift));
        }
    }

    /// Fixes the cheapest units, until `floor` are fixed. A floor is never above the demand.
    #[inline(always)]
    fn raise_floor(&mut self, floor: i64) {
        let Self { used, loads, .. } = self;
        let fix = |taken: Taken<_>| taken.for_each(|origin, units| loads[origin as usize] += units);
        used.take(End::Low, floor - self.fixed, fix);
        self.fixed = self.fixed.max(floor);
    }

    /// Drops the dearest units, until `ceiling` are left. A ceiling is never below the demand.
    #[inline(always)]
    fn lower_ceiling(&mut self, ceiling: i64) {
        let excess = self.fixed + self.used.length() + self.spare.length() - ceiling;
        self.spare.take(End::High, excess, drop);
    }
}
