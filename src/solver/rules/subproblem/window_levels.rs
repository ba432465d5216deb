//! The level sweep under a window. O(N + demand).
//!
//! Level k decides which unit of supply is the k-th to be dropped. The window enters through each
//! supply point's [`Rank`]. The floor limits how many units may be dropped before the point, so the
//! deep levels must use all their units so far. The ceiling says how many must be dropped up to the
//! point, so the shallow levels must drop a unit that they have already seen.
//!
//! Each pass is kept out of line, so that its state stays in registers.

use std::borrow::Cow;

use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::{in_batches, max, min};
use crate::solver::rules::ranks::Ranks;
use crate::solver::rules::sides::SidePoint;
use crate::solver::sweep::level::{Level, Role};
use crate::solver::sweep::rank::Rank;
use crate::solver::sweep::units;

/// There are seldom more units of demand than this between two supply points.
const LONG_RUN: usize = 8;

/// What the units of one point may do, by their level.
#[derive(Clone, Copy)]
struct Step<T> {
    position: T,
    /// The levels before this one have had to drop a unit already.
    settled: i32,
    /// The levels from this one on have had to use all their units so far.
    fresh: i32,
}

/// The load of each supply point in an optimal plan, which must exist.
pub(super) fn loads<T: Coordinate>(
    demand: Cow<'_, [SidePoint<T>]>,
    supply: &[SidePoint<T>],
    ranks: &Ranks,
) -> Vec<i64> {
    let (whole, ranks) = (ranks.demand_units, &ranks.in_units[..]);
    let mut loads = trimmed(supply, ranks, whole);
    let (whole, spare) = (whole as usize, (loads.iter().sum::<i64>() - whole) as usize);
    if spare == 0 {
        return loads;
    }
    let mut steps = supply_steps(supply, ranks, &loads, demand.len());
    // Demand is never dropped, and never starts a level afresh.
    let (settled, fresh) = (i32::MAX, i32::MAX);
    steps.extend(demand.iter().map(|point| Step { position: point.position, settled, fresh }));
    let owners = units::owners(demand.iter().map(|point| point.amount), whole);
    let order = order(owners, ranks, &loads, spare);
    drop(demand);
    let mut levels = Level::all(supply[0].position, spare);
    sweep(&order, &steps, supply.len() as u32, &mut levels);
    levels[..spare].iter().for_each(|level| loads[level.dropped as usize] -= 1);
    loads
}

/// The capacities without the places that no mouse would reach, if all walked right to the first
/// free place or all walked left. Nobody walks beyond the end of their window.
#[inline(never)]
fn trimmed<T>(supply: &[SidePoint<T>], ranks: &[Rank], whole: i64) -> Vec<i64> {
    // The units are numbered from the left, and those that reach a point have consecutive numbers.
    // The first pass notes in `loads` where those numbers end, and the second finds their start.
    let mut loads = vec![0; supply.len()];
    let mut end_of_waiting = whole;
    for ((rank, point), load) in ranks.iter().zip(supply).zip(&mut loads).rev() {
        *load = min(end_of_waiting, rank.ceiling);
        end_of_waiting = max(*load - point.amount, rank.before);
    }
    let mut first_waiting = 0;
    for ((rank, point), load) in ranks.iter().zip(supply).zip(&mut loads) {
        let (first, most) = (max(first_waiting, rank.floor), min(point.amount, whole));
        first_waiting = min(first + most, rank.before);
        *load = min(most, *load - first);
    }
    loads
}

/// The step of each supply point, in a list with room for `demand` more steps.
#[inline(never)]
fn supply_steps<T: Copy>(
    supply: &[SidePoint<T>],
    ranks: &[Rank],
    loads: &[i64],
    demand: usize,
) -> Vec<Step<T>> {
    let mut steps = Vec::with_capacity(supply.len() + demand);
    let (mut offered, mut settled, mut fresh) = (0, 0, 0);
    steps.extend(supply.iter().zip(ranks).zip(loads).map(move |((point, rank), &load)| {
        fresh = min(fresh, offered - rank.floor);
        let step = Step { position: point.position, settled: settled as i32, fresh: fresh as i32 };
        offered += load;
        (fresh, settled) =
            (max(fresh, offered - rank.before), max(settled, offered - rank.ceiling));
        step
    }));
    steps
}

/// For each unit from left to right, the index of its step. `owners` has, for each unit of demand,
/// the index of its demand point.
#[inline(never)]
fn order(mut owners: Vec<u32>, ranks: &[Rank], loads: &[i64], spare: usize) -> Vec<u32> {
    let whole = owners.len();
    owners.reserve_exact(LONG_RUN);
    owners.extend([0; LONG_RUN]);
    let mut order = vec![0; 2 * whole + spare + LONG_RUN];
    let (mut passed, mut offered, first_demand) = (0, 0, ranks.len() as u32);
    let write_demand = |order: &mut [u32], passed: usize, before: usize| {
        let owners = &owners[passed..before + LONG_RUN];
        units::write_run::<LONG_RUN>(order, before - passed, |at| first_demand + owners[at]);
    };
    for (index, (rank, &load)) in ranks.iter().zip(loads).enumerate() {
        let (before, load) = (rank.before as usize, load as usize);
        write_demand(&mut order[passed + offered..], passed, before);
        units::write_run::<4>(&mut order[before + offered..], load, |_| index as u32);
        (passed, offered) = (before, offered + load);
    }
    write_demand(&mut order[passed + offered..], passed, whole);
    order.truncate(whole + offered);
    order
}

/// The steps from `first_demand` on are demand.
#[inline(never)]
fn sweep<T: Coordinate>(
    order: &[u32],
    steps: &[Step<T>],
    first_demand: u32,
    levels: &mut [Level<T>],
) {
    let Some(last) = levels.len().checked_sub(1) else { return };
    let mut depth = 0i32;
    in_batches(
        order,
        |&index| index,
        #[inline(always)]
        |index| {
            let (step, up) = (&steps[index as usize], i32::from(index >= first_demand));
            let level = depth - up;
            let role = Role {
                is_supply: up == 0,
                may_be_dropped: level >= step.settled,
                is_first_choice: level >= step.fresh,
            };
            levels[(level as u32 as usize).min(last)].pass(step.position, index, role);
            depth = level + 1 - up;
        },
    );
}
