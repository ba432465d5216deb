//! Who goes where, from a solved line: the k-th placed mouse takes the k-th used place.

use super::cpu::{max, min, select};
use super::line::{LinePoint, Payload};
use super::problem::Problem;
use super::solution::Plan;

/// An entry that takes part in the plan, by its index on its own side.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub index: u32,
    pub count: i64,
}

pub(super) fn build<T, L: Payload>(
    line: Vec<LinePoint<T, L>>,
    problem: &Problem<'_, T>,
    all_placed: bool,
) -> Plan {
    let one_row_each = all_placed && problem.mouse_counts.is_empty();
    let build = if one_row_each { for_single_mice } else { for_counts };
    build(line, problem.mice.len())
}

/// For single mice that all get a place: one row each, written straight to the caller's order.
fn for_single_mice<T, L: Payload>(line: Vec<LinePoint<T, L>>, mice: usize) -> Plan {
    let [sorted_mice, first_places] = first_units(&line, mice, |point| point.payload.origin());
    drop(line);
    let (mut holes, mut hole) = (vec![0; mice], 0);
    for (&mouse, &first_place) in sorted_mice.iter().zip(&first_places) {
        // Only a hole's first place is marked. A 0 means the same hole as before.
        hole = select(first_place as usize >= mice, first_place, hole);
        holes[mouse as usize] = (hole as usize - mice) as i32;
    }
    drop((sorted_mice, first_places));
    Plan { mice: (0..mice as i32).collect(), holes, counts: vec![1; mice] }
}

/// Lists the single units of demand and those of supply, each from the left. The first unit of a
/// point holds that point's `mark`, and its further units hold 0.
pub(super) fn first_units<T, L: Payload, M: Copy + Default>(
    line: &[LinePoint<T, L>],
    units: usize,
    mark: impl Fn(&LinePoint<T, L>) -> M,
) -> [Vec<M>; 2] {
    // Every point writes to both lists but advances only its own, which spares a branch.
    let (mut demand, mut supply) = (vec![M::default(); units + 1], vec![M::default(); units + 1]);
    let (mut next_demand, mut next_supply) = (0, 0);
    for point in line {
        let (amount, mark) = (point.payload.amount(), mark(point));
        (demand[next_demand], supply[next_supply]) = (mark, mark);
        next_demand += max(amount, 0) as usize;
        next_supply += -min(amount, 0) as usize;
    }
    demand.truncate(units);
    supply.truncate(units);
    [demand, supply]
}

fn for_counts<T, L: Payload>(line: Vec<LinePoint<T, L>>, mouse_entries: usize) -> Plan {
    let [mice, holes] =
        [0..mouse_entries, mouse_entries..line.len()].map(|side| shares(&line, side));
    drop(line);
    from_shares(mice, holes, mouse_entries)
}

pub(super) fn from_shares(mice: Vec<Share>, holes: Vec<Share>, mouse_entries: usize) -> Plan {
    // A counting sort by mouse.
    let mut starts = vec![0u32; mouse_entries + 1];
    pair_up(&mice, |mouse| mouse.count, &holes, |mouse, _| starts[mice[mouse].index as usize] += 1);
    let mut row_count = 0;
    for start in &mut starts {
        row_count += std::mem::replace(start, row_count);
    }
    let mut rows = vec![(0, 0, 0); row_count as usize];
    pair_up(
        &mice,
        |mouse| mouse.count,
        &holes,
        |mouse, hole| {
            let mouse = mice[mouse].index;
            let next = &mut starts[mouse as usize];
            rows[*next as usize] = (mouse as i32, hole.index as i32, hole.count);
            *next += 1;
        },
    );
    drop((mice, holes, starts));
    for one_mouse in rows.chunk_by_mut(|a, b| a.0 == b.0) {
        one_mouse.sort_unstable_by_key(|row| row.1);
    }
    Plan {
        mice: rows.iter().map(|row| row.0).collect(),
        holes: rows.iter().map(|row| row.1).collect(),
        counts: rows.iter().map(|row| row.2).collect(),
    }
}

/// The entries of one side that move or take mice, from left to right.
fn shares<T, L: Payload>(line: &[LinePoint<T, L>], side: std::ops::Range<usize>) -> Vec<Share> {
    let (mut shares, mut len) = (vec![Share::default(); side.len() + 1], 0);
    for LinePoint { payload, .. } in line {
        let (amount, origin) = (payload.amount(), payload.origin());
        let index = origin.wrapping_sub(side.start as u32);
        shares[len] = Share { index, count: amount.abs() };
        len += usize::from(((index as usize) < side.len()) & (amount != 0));
    }
    shares.truncate(len);
    shares
}

/// Pairs both sides in order, which must have equal sums. `row` gets an index into `mice`, and the
/// hole and count that go with it.
#[inline]
pub(super) fn pair_up<M>(
    mice: &[M],
    count_of: impl Fn(&M) -> i64,
    holes: &[Share],
    mut row: impl FnMut(usize, Share),
) {
    let (mut mouse, mut hole, mut mouse_gone, mut hole_gone) = (0, 0, 0, 0);
    while let (Some(from), Some(to)) = (mice.get(mouse), holes.get(hole)) {
        let count = min(count_of(from) - mouse_gone, to.count - hole_gone);
        row(mouse, Share { index: to.index, count });
        let mouse_done = mouse_gone + count == count_of(from);
        let hole_done = hole_gone + count == to.count;
        mouse_gone = (mouse_gone + count) * i64::from(!mouse_done);
        hole_gone = (hole_gone + count) * i64::from(!hole_done);
        mouse += usize::from(mouse_done);
        hole += usize::from(hole_done);
    }
}
