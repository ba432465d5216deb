//! Lays out a subproblem for the sweep of the squared distance.

use crate::solver::coordinate::Coordinate;
use crate::solver::rules::ranks::{self, Ranks};
use crate::solver::rules::sides::SidePoint;
use crate::solver::sweep::squares::{self, Supply, Unit};

/// The sweep usually asks for a unit among this many points around the one that it names.
const NEAR: usize = 4;

/// The load of each supply point in an optimal plan, which must exist.
pub(super) fn loads<T: Coordinate>(
    demand: &[SidePoint<T>],
    supply: &[SidePoint<T>],
    ranks: &Ranks,
) -> Vec<i64> {
    let (whole, nearer) = (ranks.demand_units, ranks::nearer(demand, supply));
    let points =
        supply.iter().zip(&ranks.in_units).zip(&nearer).map(|((point, &rank), &nearer)| Supply {
            position: point.position,
            amount: point.amount,
            rank,
            nearer: nearer.into(),
            nearby: nearer,
        });
    if whole == demand.len() as i64 {
        return squares::loads(points, whole, |unit, _| Unit {
            position: demand[unit as usize].position,
            before: 0,
            after: 0,
        });
    }
    let mut starts = ranks::running_sums(demand.iter().map(|point| point.amount));
    starts.extend([whole; NEAR + 1]);
    let points = points.map(|point| Supply { nearer: starts[point.nearer as usize], ..point });
    squares::loads(points, whole, |unit, nearby| {
        let owner = owner_of(unit, &starts, *nearby as usize);
        *nearby = owner as u32;
        let (before, after) = (unit - starts[owner], starts[owner + 1] - 1 - unit);
        Unit { position: demand[owner].position, before, after }
    })
}

/// The demand point that a unit belongs to. The search starts at `nearby`.
#[inline(always)]
fn owner_of(unit: i64, starts: &[i64], nearby: usize) -> usize {
    let first = nearby.saturating_sub(NEAR / 2);
    match starts[first..][..NEAR + 2].iter().filter(|&&start| start <= unit).count() {
        passed @ 1..=NEAR => first + passed - 1,
        _ => starts.partition_point(|&start| start <= unit) - 1,
    }
}
