//! Leads the cost sweep along the demand, the supply and the exits.

use super::exits::{Exits, Loads};
use crate::solver::coordinate::{Coordinate, Exact};
use crate::solver::rules::ranks::Ranks;
use crate::solver::rules::sides::SidePoint;
use crate::solver::sweep::cost::{CostSweep, Terms};
use crate::threads;

/// How many points pass between two checks of whether the answer is still wanted.
const POINTS_PER_CHECK: usize = 1 << 14;

/// If no position or cost has more bits than this, then all slopes fit `i64`.
const SMALL_BITS: usize = 56;

/// No plan uses more than the whole demand anyway. Cutting there would sort pieces that are never
/// needed, so the list is only kept short enough for its length not to overflow.
const NO_CEILING: i64 = i64::MAX / 2;

/// All that the cost sweep passes on its way. Each demand point must stand within its own window.
#[derive(Clone, Copy)]
pub(in crate::solver::rules) struct CostLine<'a, T> {
    pub demand: &'a [SidePoint<T>],
    pub supply: &'a [SidePoint<T>],
    pub ranks: &'a Ranks,
    pub terms: &'a [Terms<T>],
    pub exits: Option<&'a Exits<T>>,
}

impl<T: Coordinate> CostLine<'_, T> {
    /// The loads of an optimal plan, which must exist. Gives up with `None` once `wanted` turns false.
    pub fn loads(self, wanted: &dyn Fn() -> bool) -> Option<Loads> {
        let positions = self.demand.iter().chain(self.supply).map(|point| point.position);
        let penalties = self.exits.iter().flat_map(|it| &it.each).map(|exit| exit.penalty);
        let numbers = positions.chain(self.terms.iter().map(|it| it.cost)).chain(penalties);
        let bits =
            || numbers.fold(0, |bits, it| bits | it.as_integer().unwrap_or(0).unsigned_abs());
        if T::ZERO.as_integer().is_some() && bits() >> threads::part_len(SMALL_BITS) == 0 {
            self.sweep(|number| number.as_integer().unwrap_or(0), wanted)
        } else {
            self.sweep(T::Exact::from, wanted)
        }
    }

    #[inline(never)]
    fn sweep<S: Exact>(self, widen: impl Fn(T) -> S, wanted: &dyn Fn() -> bool) -> Option<Loads> {
        let Self { demand, supply, ranks, terms, exits } = self;
        let (whole, slope) = (ranks.demand_units, |number: T| widen(number).in_halves(false));
        let exit_count = exits.map_or(0, |it| it.each.len());
        let mut sweep = CostSweep::new(supply.len() + exit_count);
        let mut order = Vec::with_capacity(exits.map_or(0, |_| supply.len() + exit_count));
        let open = |ceiling| if ceiling == whole { NO_CEILING } else { ceiling };
        let (mut next, mut next_supply, mut next_exit) = (0, 0, 0);
        // `before_exits` counts the units of demand before the next exits. `group` counts those before
        // the current group, and those up to its end.
        let (mut before_exits, mut group) = (0, [0, 0]);
        loop {
            // At one spot the demand comes first, then the supply, and the exits last.
            let is_at_exit = |it: &SidePoint<T>| it.is_at(&demand[next_exit]);
            if let Some(exits) = exits.filter(|_| next_exit < next)
                && !demand.get(next).is_some_and(is_at_exit)
                && !supply.get(next_supply).is_some_and(is_at_exit)
            {
                if before_exits == group[1] {
                    let own = demand[next_exit..]
                        .iter()
                        .take_while(|it| it.group == demand[next_exit].group);
                    group = [before_exits, before_exits + own.map(|it| it.amount).sum::<i64>()];
                }
                let [floor, ceiling] = exits.bounds([before_exits, sweep.demand()], group);
                sweep.raise_floor(floor);
                for (index, exit) in (next_exit..next).zip(&exits.each[next_exit..next]) {
                    let cost = widen(exit.penalty).in_halves(exits.lose_ties);
                    sweep.add_supply(
                        slope(demand[index].position),
                        exit.room,
                        Terms { cost, least_load: 0 },
                    );
                    sweep.lower_ceiling(open(ceiling));
                    order.push((supply.len() + index) as u32);
                }
                (next_exit, before_exits) = (next, sweep.demand());
            }
            if (next + next_supply) % threads::part_len(POINTS_PER_CHECK) == 0 && !wanted() {
                return None;
            }
            if ranks.in_points.get(next_supply).is_some_and(|it| it.before as usize <= next) {
                let (point, rank) = (&supply[next_supply], ranks.in_units[next_supply]);
                let terms = Terms {
                    cost: slope(terms[next_supply].cost),
                    least_load: terms[next_supply].least_load,
                };
                sweep.raise_floor(rank.floor);
                sweep.add_supply(slope(point.position), point.amount.min(whole), terms);
                sweep.lower_ceiling(open(rank.ceiling));
                order.extend(exits.map(|_| next_supply as u32));
                next_supply += 1;
            } else if let Some(point) = demand.get(next) {
                sweep.add_demand(slope(point.position), point.amount);
                next += 1;
            } else {
                break;
            }
        }
        let from_left = sweep.finish();
        if exits.is_none() {
            return Some(Loads { loads: from_left, order });
        }
        let mut loads = vec![0; from_left.len()];
        order.iter().zip(from_left).for_each(|(&index, load)| loads[index as usize] = load);
        Some(Loads { loads, order })
    }
}
