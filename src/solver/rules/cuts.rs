//! Cuts the sides into sections that can be solved one by one, and on different threads. O(N).

use std::mem::replace;

use super::ranks;
use super::sides::{OwnedSides, SidePoint, Sides, SidesMut};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::line::cuts::{self, BLOCK_LEN};
use crate::solver::problem::{Direction, Rules};
use crate::solver::summary::MAX_MICE;
use crate::threads;

/// When a section is long enough, this many gaps are searched for one that no window spans.
const TRIES: usize = 32;

/// A cut, as the numbers of mouse entries and of holes before it.
type Cut = (usize, usize);

/// The sections from left to right. A short problem is a single section.
pub(super) fn sections<'a, T: Coordinate>(
    sorted: &'a mut OwnedSides<T>,
    rules: &Rules<'_, T>,
) -> Vec<SidesMut<'a, T>> {
    let (whole, window) =
        (SidesMut { mice: &mut sorted.mice, holes: &mut sorted.holes }, Window::of(rules));
    // With a least gap, costs or least loads, a mouse may have to pass a hole with room.
    let stops_at_room =
        window.side() == Direction::Either && !rules.has_costs() && rules.least_loads.is_empty();
    // The search for the least longest walk repeats only the sections that need a longer one.
    // Under costs, other cuts could break ties in another way, and so change the total distance.
    let has_short_sections = rules.minimize_longest && !rules.has_costs();
    let blocks = if has_short_sections { 1 } else { cuts::blocks_in_section() };
    let len = blocks * threads::part_len(BLOCK_LEN);
    let sections = split(whole, len, |sides| unspanned_gaps(sides, window, len));
    if !stops_at_room {
        return sections;
    }
    sections
        .into_iter()
        .flat_map(|it| split(it, len, |sides| calm_gaps(sides, window, blocks)))
        .collect()
}

/// Splits the sides at the cuts that `cuts` finds, unless they are at most twice `len` long.
fn split<T>(
    mut sides: SidesMut<'_, T>,
    len: usize,
    cuts: impl Fn(Sides<'_, T>) -> Vec<Cut>,
) -> Vec<SidesMut<'_, T>> {
    let is_long = sides.mice.len() + sides.holes.len() > 2 * len;
    let cuts = if is_long && !sides.holes.is_empty() { cuts(sides.sides()) } else { Vec::new() };
    let split_off = |(mouse, hole): Cut| {
        let (mice, holes) =
            (sides.mice.split_off_mut(mouse..)?, sides.holes.split_off_mut(hole..)?);
        Some(SidesMut { mice, holes })
    };
    let sections: Option<Vec<_>> = cuts.into_iter().rev().map(split_off).collect();
    [sides].into_iter().chain(sections.expect("the cuts ascend").into_iter().rev()).collect()
}

/// How many holes there are among `len` points, on average.
fn holes_among<T>(Sides { mice, holes }: Sides<'_, T>, len: usize) -> usize {
    let share = holes.len() as u64 * len as u64;
    share.div_ceil((mice.len() + holes.len()) as u64) as usize
}

/// Finds gaps that no window spans: no mouse reaches the holes on both sides. The end of a group is
/// such a gap.
fn unspanned_gaps<T: Coordinate>(sides: Sides<'_, T>, window: Window<T>, len: usize) -> Vec<Cut> {
    let (Sides { mice, holes }, step) = (sides, holes_among(sides, len));
    let cut_before = |hole: usize| {
        let next = holes.get(hole)?;
        let mouse = mice.partition_point(|mouse| window.is_ahead(mouse, next));
        let is_unspanned = mice.get(mouse).is_none_or(|it| window.is_behind(it, &holes[hole - 1]));
        is_unspanned.then_some((mouse, hole))
    };
    let (mut cuts, mut hole) = (Vec::new(), step);
    while let Some(first) = holes.get(hole) {
        let near = &holes[hole..holes.len().min(hole + step)];
        let group_end = hole + near.partition_point(|it| it.group == first.group);
        let cut = (hole..hole + TRIES.min(step)).chain([group_end]).find_map(cut_before);
        cuts.extend(cut);
        hole = cut.map_or(hole, |(_, hole)| hole) + step;
    }
    cuts
}

/// Calm gaps that directly follow a hole, at least `step` blocks apart.
fn calm_gaps<T: Coordinate>(sides: Sides<'_, T>, window: Window<T>, step: usize) -> Vec<Cut> {
    let (Sides { mice, holes }, block_len) =
        (sides, holes_among(sides, threads::part_len(BLOCK_LEN)));
    let spot = window.nearest_spot();
    let mice_up_to = |hole: &SidePoint<T>| mice.partition_point(|it| !spot.is_behind(it, hole));
    cuts::calm_gaps(holes.len().div_ceil(block_len), step, |block| {
        // Each block ends with a hole. The last one also has the mice that follow all holes.
        let (first_hole, end) = (block * block_len, (block + 1) * block_len);
        let first_mouse = holes[..first_hole].last().map_or(0, mice_up_to);
        let (mice, holes) = match end < holes.len() {
            true => (&mice[first_mouse..mice_up_to(&holes[end - 1])], &holes[first_hole..end]),
            false => (&mice[first_mouse..], &holes[first_hole..]),
        };
        let ranks = ranks::before(mice, holes, window);
        let sums = ranks::running_sums(mice.iter().map(|mouse| mouse.amount));
        // The mice before a hole count as one point, which is never followed by a cut.
        let (mut passed, whole) = (0, sums[mice.len()]);
        let after_last_hole = whole - ranks.last().map_or(0, |&before| sums[before as usize]);
        let points = move |((before, hole), next): ((u32, &SidePoint<T>), usize)| {
            let arrivals = sums[before as usize] - replace(&mut passed, sums[before as usize]);
            let cut = (first_mouse + before as usize, next);
            [(arrivals, None), (-hole.amount.min(MAX_MICE), Some(cut))]
        };
        ranks
            .into_iter()
            .zip(holes)
            .zip(first_hole + 1..)
            .flat_map(points)
            .chain([(after_last_hole, None)])
    })
}
