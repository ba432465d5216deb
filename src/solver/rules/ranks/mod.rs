//! Where each supply point stands among the demand. O(N).
//!
//! 1. `demand_keys` lays out the demand so that several points can be compared at once.
//! 2. This file counts the demand points below each supply point's three ranks.
//! 3. `Ranks::of`, in this file, converts those counts from points to units.
//!
//! All later passes work on these ranks, and need not know of windows or groups.

mod demand_keys;

use std::ops::AddAssign;

use super::sides::SidePoint;
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::accelerated;
use crate::solver::sweep::rank::Rank;
use demand_keys::DemandKeys;

/// The rank of each supply point.
pub(super) struct Ranks {
    pub in_points: Vec<Rank<u32>>,
    pub in_units: Vec<Rank>,
    pub demand_points: usize,
    pub demand_units: i64,
}

impl Ranks {
    /// No amount of `demand` is 0.
    pub fn find<T: Coordinate>(
        demand: &[SidePoint<T>],
        supply: &[SidePoint<T>],
        window: Window<T>,
    ) -> Self {
        let (window, own_ratio) = window.without_own_ratio();
        let keys = DemandKeys::of(demand, supply, |own| own);
        let mut in_points = accelerated(
            #[inline(always)]
            || {
                window.specialized(
                    #[inline(always)]
                    |window| in_points(&keys, supply, window),
                )
            },
        );
        drop(keys);
        if let Some(ratio) = own_ratio {
            narrow(&mut in_points, demand, supply, ratio);
        }
        Self::of(in_points, demand)
    }

    /// Takes ranks that count demand points, and works out the ranks that count units.
    pub fn of<T>(in_points: Vec<Rank<u32>>, demand: &[SidePoint<T>]) -> Self {
        let demand_units = demand.iter().map(|point| point.amount).sum();
        let in_units = if demand_units == demand.len() as i64 {
            in_points.iter().map(|rank| rank.map(i64::from)).collect()
        } else {
            let sums = running_sums(demand.iter().map(|point| point.amount));
            in_points.iter().map(|rank| rank.map(|points| sums[points as usize])).collect()
        };
        Self { in_points, in_units, demand_points: demand.len(), demand_units }
    }
}

/// For each amount, the sum of the amounts before it. The sum of all comes last.
pub(super) fn running_sums<N: Copy + Default + AddAssign>(
    amounts: impl Iterator<Item = N>,
) -> Vec<N> {
    let mut sum = N::default();
    let sums = amounts.map(move |amount| {
        sum += amount;
        sum
    });
    [N::default()].into_iter().chain(sums).collect()
}

/// Finds [`Rank::before`] alone: how many demand points come before each supply point.
pub(super) fn before<T: Coordinate>(
    demand: &[SidePoint<T>],
    supply: &[SidePoint<T>],
    window: Window<T>,
) -> Vec<u32> {
    let spot = window.nearest_spot();
    count(&DemandKeys::of(demand, supply, |own| own), supply, move |own, at| {
        !spot.begins_above(own, at)
    })
}

/// For each supply point, how many demand points come before its middle with the next one.
pub(super) fn nearer<T: Coordinate>(demand: &[SidePoint<T>], supply: &[SidePoint<T>]) -> Vec<u32> {
    let middle = |[point, next]: &[SidePoint<T>; 2]| {
        // At the end of a group, the next position may be lower.
        let position = point.position.middle(next.position.greater(point.position));
        SidePoint { position, ..*point }
    };
    let middles: Vec<_> =
        supply.array_windows().map(middle).chain(supply.last().copied()).collect();
    count(&DemandKeys::of(demand, supply, |own| own), &middles, |own, middle| own <= middle)
}

/// For each supply point, how many demand points have an earlier group or a key that passes `test`.
fn count<T: Coordinate>(
    demand: &DemandKeys<T>,
    supply: &[SidePoint<T>],
    test: impl Fn(T, T) -> bool + Copy,
) -> Vec<u32> {
    accelerated(
        #[inline(always)]
        move || {
            demand.count(
                supply,
                #[inline(always)]
                |demand, start, point| demand.below(start, point, test),
            )
        },
    )
}

#[inline(always)]
fn in_points<T: Coordinate>(
    demand: &DemandKeys<T>,
    supply: &[SidePoint<T>],
    window: Window<T>,
) -> Vec<Rank<u32>> {
    let spot = window.nearest_spot();
    demand.count(
        supply,
        #[inline(always)]
        |demand, start: Rank<u32>, point| Rank {
            floor: demand.below(start.floor, point, |own, at| window.ends_below(own, at)),
            before: demand.below(start.before, point, |own, at| !spot.begins_above(own, at)),
            ceiling: demand.below(start.ceiling, point, |own, at| !window.begins_above(own, at)),
        },
    )
}

/// Applies a limit that is relative to the demand's positions. The ends of such a window take long
/// to compute, so they are computed once for each demand point.
fn narrow<T: Coordinate>(
    ranks: &mut [Rank<u32>],
    demand: &[SidePoint<T>],
    supply: &[SidePoint<T>],
    ratio: T,
) {
    let ends = DemandKeys::of(demand, supply, |own| -(-own).least_near(ratio));
    let floors = count(&ends, supply, |end, at| end < at);
    drop(ends);
    let beginnings = DemandKeys::of(demand, supply, |own| own.least_near(ratio));
    let ceilings = count(&beginnings, supply, |beginning, at| beginning <= at);
    for ((rank, floor), ceiling) in ranks.iter_mut().zip(floors).zip(ceilings) {
        (rank.floor, rank.ceiling) = (rank.floor.max(floor), rank.ceiling.min(ceiling));
    }
}
