//! Who goes where, once the loads are known: the k-th placed mouse takes the k-th used place. O(N).

use super::plan::{PlanBuilder, PlanRow};
use crate::solver::cpu::{max, min, select};
use crate::solver::line::{LinePoint, Payload};
use crate::solver::problem::Problem;

/// An entry that takes part in the plan, by its index on its own side.
#[derive(Clone, Copy, Default)]
pub(crate) struct Share {
    pub index: u32,
    pub count: i64,
}

/// Adds the rows of a solved line to `plan`. The line places `placed` mice.
pub(crate) fn add_line<T, L: Payload>(
    problem: &Problem<'_, T>,
    line: &[LinePoint<T, L>],
    placed: i64,
    mice_are_demand: bool,
    plan: &PlanBuilder,
) {
    let first_hole = problem.mice.len() as u32;
    if problem.mouse_counts.is_empty() {
        return add_single_mice(line, placed as usize, first_hole, mice_are_demand, plan);
    }
    let mice = shares(line, |origin| (origin < first_hole, origin));
    let holes = shares(line, |origin| (origin >= first_hole, origin.wrapping_sub(first_hole)));
    plan.add(of_shares(&mice, &holes).into_iter());
}

fn add_single_mice<T, L: Payload>(
    line: &[LinePoint<T, L>],
    placed: usize,
    first_hole: u32,
    mice_are_demand: bool,
    plan: &PlanBuilder,
) {
    // Every point writes to both lists but advances only its own, which spares a branch.
    let (mut demand, mut supply) = (vec![0; placed + 1], vec![0; placed + 1]);
    let (mut next_demand, mut next_supply) = (0, 0);
    for LinePoint { payload, .. } in line {
        (demand[next_demand], supply[next_supply]) = (payload.origin(), payload.origin());
        next_demand += max(payload.amount(), 0) as usize;
        next_supply += -min(payload.amount(), 0) as usize;
    }
    let (mice, places) = if mice_are_demand { (demand, supply) } else { (supply, demand) };
    let mut hole = 0;
    let row = move |(&mouse, &place): (&u32, &u32)| {
        // Only a hole's first place is marked. The others hold 0, which is no hole's origin.
        hole = select(place >= first_hole, place, hole);
        PlanRow { mouse, hole: hole - first_hole, count: 1 }
    };
    plan.add(mice[..placed].iter().zip(&places).map(row));
}

/// The entries of one side that move or take mice, from left to right. `entry` says whether an
/// origin is of that side, and gives its index there.
fn shares<T, L: Payload>(
    line: &[LinePoint<T, L>],
    entry: impl Fn(u32) -> (bool, u32),
) -> Vec<Share> {
    positive(line.iter().map(|LinePoint { payload, .. }| {
        let (is_own, index) = entry(payload.origin());
        Share { index, count: select(is_own, payload.amount().abs(), 0) }
    }))
}

/// Keeps the shares whose count is positive.
#[inline]
pub(crate) fn positive(shares: impl ExactSizeIterator<Item = Share>) -> Vec<Share> {
    let (mut kept, mut len) = (vec![Share::default(); shares.len()], 0);
    for share in shares {
        kept[len] = share;
        len += usize::from(share.count > 0);
    }
    kept.truncate(len);
    kept.shrink_to_fit();
    kept
}

/// Pairs both sides in order. Their counts must have equal sums, and none may be 0.
pub(crate) fn of_shares(mice: &[Share], holes: &[Share]) -> Vec<PlanRow> {
    let mut rows = Vec::with_capacity(mice.len() + holes.len());
    let (mut mouse, mut hole, mut mouse_gone, mut hole_gone) = (0, 0, 0, 0);
    while let (Some(from), Some(to)) = (mice.get(mouse), holes.get(hole)) {
        let count = min(from.count - mouse_gone, to.count - hole_gone);
        rows.push(PlanRow { mouse: from.index, hole: to.index, count });
        let mouse_done = mouse_gone + count == from.count;
        let hole_done = hole_gone + count == to.count;
        mouse_gone = (mouse_gone + count) * i64::from(!mouse_done);
        hole_gone = (hole_gone + count) * i64::from(!hole_done);
        mouse += usize::from(mouse_done);
        hole += usize::from(hole_done);
    }
    rows
}
