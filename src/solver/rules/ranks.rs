//! Where each supply point stands among the demand. All later passes work on these ranks, and need
//! not know of windows or groups. O(N).

use super::sides::SidePoint;
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::accelerated;
use crate::solver::rank::Rank;

/// How many demand points are compared with a supply point at once.
const WIDTH: usize = 8;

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
        let lanes = Lanes::of(demand);
        let mut in_points = vec![Rank::default(); supply.len()];
        accelerated(
            #[inline(always)]
            || {
                window.specialized(
                    #[inline(always)]
                    |window| rank(&lanes, supply, window, &mut in_points),
                )
            },
        );
        let demand_units = demand.iter().map(|point| point.amount).sum();
        drop(lanes);
        let in_units = if demand_units == demand.len() as i64 {
            in_points.iter().map(|rank| rank.map(i64::from)).collect()
        } else {
            let sums = running_sums(demand);
            in_points.iter().map(|rank| rank.map(|points| sums[points as usize])).collect()
        };
        Self { in_points, in_units, demand_points: demand.len(), demand_units }
    }
}

/// The units before each point, and last their sum.
pub(super) fn running_sums<T>(points: &[SidePoint<T>]) -> Vec<i64> {
    let mut sum = 0;
    let sums = points.iter().map(move |point| {
        sum += point.amount;
        sum
    });
    [0].into_iter().chain(sums).collect()
}

/// Only the middle rank: how many demand points come before each supply point.
pub(super) fn before<T: Coordinate>(
    demand: &[SidePoint<T>],
    supply: &[SidePoint<T>],
    window: Window<T>,
) -> Vec<u32> {
    let (lanes, spot, mut ranks) =
        (Lanes::of(demand), window.nearest_spot(), vec![0; supply.len()]);
    accelerated(
        #[inline(always)]
        || {
            in_pairs(
                supply,
                &mut ranks,
                #[inline(always)]
                |start, point| lanes.skip(start, point, |own, at| !spot.begins_above(own, at)),
            )
        },
    );
    ranks
}

#[inline(always)]
fn rank<T: Coordinate>(
    demand: &Lanes<T>,
    supply: &[SidePoint<T>],
    window: Window<T>,
    ranks: &mut [Rank<u32>],
) {
    let spot = window.nearest_spot();
    in_pairs(
        supply,
        ranks,
        #[inline(always)]
        |start, point| Rank {
            floor: demand.skip(start.floor, point, |own, at| window.ends_below(own, at)),
            before: demand.skip(start.before, point, |own, at| !spot.begins_above(own, at)),
            ceiling: demand.skip(start.ceiling, point, |own, at| !window.begins_above(own, at)),
        },
    );
}

/// Finds each point's rank from an earlier one. Two points start from the same, so that the
/// processor overlaps them.
#[inline(always)]
fn in_pairs<P, R: Copy + Default>(points: &[P], ranks: &mut [R], next: impl Fn(R, &P) -> R) {
    let mut last = R::default();
    for (points, ranks) in points.chunks(2).zip(ranks.chunks_mut(2)) {
        let start = last;
        for (point, rank) in points.iter().zip(ranks) {
            last = next(start, point);
            *rank = last;
        }
    }
}

/// The demand in the form that vectors can load. A few points of no real group follow the last.
struct Lanes<T> {
    positions: Vec<T>,
    groups: Vec<i64>,
}

impl<T: Coordinate> Lanes<T> {
    fn of(demand: &[SidePoint<T>]) -> Self {
        Self {
            positions: demand.iter().map(|it| it.position).chain([T::ZERO; WIDTH]).collect(),
            groups: demand.iter().map(|it| it.group.into()).chain([i64::MAX; WIDTH]).collect(),
        }
    }

    /// From `start` on, skips the demand of earlier groups than that of `point`, and the demand of
    /// its own group whose position passes `test` with that of `point`.
    #[inline(always)]
    fn skip(&self, start: u32, point: &SidePoint<T>, test: impl Fn(T, T) -> bool) -> u32 {
        let (mut next, groups) = (start as usize, &self.groups[..self.positions.len()]);
        let is_skipped = |(&own, &group): (&T, &i64)| {
            usize::from(group < i64::from(point.group) + i64::from(test(own, point.position)))
        };
        // Counting several points at once vectorizes, and the first round is nearly always the last.
        loop {
            let demand = self.positions[next..next + WIDTH].iter().zip(&groups[next..next + WIDTH]);
            let skipped: usize = demand.map(is_skipped).sum();
            next += skipped;
            if skipped < WIDTH {
                return next as u32;
            }
        }
    }
}
