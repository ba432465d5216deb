//! The crowd: the mice that compete for too few places, or a Hall violator. O(N).
//!
//! They outnumber the places in their reach by exactly the number of mice that must stay out. So
//! every largest plan fills those places with them alone, and places all other mice elsewhere.

use super::ranks::{Ranks, running_sums};
use super::sides::{SidePoint, Sides, SidesMut};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::{max, min, select};
use crate::solver::sweep::rank::Rank;

/// Which points of the sides belong to the crowd. The lists are empty if all mice are placed.
#[derive(Default)]
pub(super) struct CrowdMembers {
    pub shortfall: i64,
    pub mice: Vec<bool>,
    holes: Vec<bool>,
}

impl CrowdMembers {
    /// With the sides swapped, this finds holes that lack mice.
    pub fn find<T: Coordinate>(Sides { mice, holes }: Sides<'_, T>, window: Window<T>) -> Self {
        Self::from_ranks(&Ranks::find(mice, holes, window), holes)
    }

    pub fn from_ranks<T>(ranks: &Ranks, holes: &[SidePoint<T>]) -> Self {
        // From the left, each hole takes the first mice that reach it and have no place yet. That
        // places the most. The mice are numbered from the left, and a hole takes a range of them.
        let (whole, ranks_in_units) = (ranks.demand_units, &ranks.in_units[..]);
        let (mut next, mut shortfall) = (0, whole);
        let mut taken = vec![(0, 0); holes.len()];
        for ((rank, hole), taken) in ranks_in_units.iter().zip(holes).zip(&mut taken) {
            let first = max(next, rank.floor);
            next = max(first, min(first + min(hole.amount, whole), rank.ceiling));
            (*taken, shortfall) = ((first, next), shortfall - (next - first));
        }
        if shortfall == 0 {
            return Self::default();
        }
        // Going from the right, a hole joins the crowd's holes if a mouse of the crowd reaches it.
        // Such a mouse either stays out, or has its place in a hole that has joined.
        let mut members = vec![false; holes.len()];
        let (mut leftmost, mut following) = (i64::MAX, whole);
        for ((rank, &(first, end)), is_member) in
            ranks_in_units.iter().zip(&taken).zip(&mut members).rev()
        {
            leftmost = select(end < following, end, leftmost);
            let is_in_reach = leftmost < rank.ceiling;
            (leftmost, following) = (select(is_in_reach & (first < end), first, leftmost), first);
            *is_member = is_in_reach & (first < end);
        }
        Self { shortfall, mice: with_no_other_place(ranks, holes, &members), holes: members }
    }

    /// The indices of the crowd's entries in the problem.
    pub fn origins<T>(&self, mice: &[SidePoint<T>]) -> Vec<i32> {
        let (mut origins, mut len) = (vec![0; self.mice.len()], 0);
        for (mouse, &is_member) in mice.iter().zip(&self.mice) {
            origins[len] = mouse.origin as i32;
            len += usize::from(is_member);
        }
        origins[..len].to_vec()
    }

    /// The ranks of the holes outside the crowd, counted in the mouse entries outside it.
    pub fn ranks_of_rest(&self, Ranks { in_points: mut ranks, .. }: Ranks) -> Vec<Rank<u32>> {
        let outside_before = running_sums(self.mice.iter().map(|&is_member| u32::from(!is_member)));
        let mut kept = 0;
        for (hole, &is_member) in self.holes.iter().enumerate() {
            ranks[kept] = ranks[hole].map(|entries| outside_before[entries as usize]);
            kept += usize::from(!is_member);
        }
        ranks.truncate(kept);
        ranks
    }

    /// Moves the crowd and its holes behind the rest, and returns `[rest, crowd]`.
    pub fn divide<'a, T: Coordinate>(self, sides: SidesMut<'a, T>) -> [SidesMut<'a, T>; 2] {
        let (mice, crowd) = divide(sides.mice, &self.mice);
        let (holes, full_holes) = divide(sides.holes, &self.holes);
        [SidesMut { mice, holes }, SidesMut { mice: crowd, holes: full_holes }]
    }
}

/// Which mouse entries reach no place outside the chosen holes.
fn with_no_other_place<T>(ranks: &Ranks, holes: &[SidePoint<T>], chosen: &[bool]) -> Vec<bool> {
    // Each hole is reached by a run of mouse entries. For the holes that are not chosen and have a
    // place, `ends` notes the end of the run at the index of its start.
    let (mut ends, mut end) = (vec![0; ranks.demand_points + 1], 0);
    for ((rank, hole), &is_chosen) in ranks.in_points.iter().zip(holes).zip(chosen) {
        end = select(is_chosen | (hole.amount == 0), end, rank.ceiling);
        ends[rank.floor as usize] = end;
    }
    let mut end = 0;
    let has_none = move |(mouse, &noted): (usize, &u32)| {
        end = max(end, noted.into());
        mouse as i64 >= end
    };
    ends[..ends.len() - 1].iter().enumerate().map(has_none).collect()
}

/// Moves the chosen points behind the others, and returns `(others, chosen)`. Both stay in order.
fn divide<'a, P: Copy + Default>(
    points: &'a mut [P],
    chosen: &[bool],
) -> (&'a mut [P], &'a mut [P]) {
    let count = chosen.iter().filter(|&&is_chosen| is_chosen).count();
    // Every point is written to both lists but advances only its own, which spares a branch.
    let (mut taken, mut kept) = (vec![P::default(); count + 1], 0);
    for (index, &is_chosen) in chosen.iter().enumerate() {
        let point = points[index];
        (taken[index - kept], points[kept]) = (point, point);
        kept += usize::from(!is_chosen);
    }
    let (others, behind) = points.split_at_mut(points.len() - count);
    behind.copy_from_slice(&taken[..count]);
    (others, behind)
}
