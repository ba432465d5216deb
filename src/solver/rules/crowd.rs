//! The crowd: the mice that compete for too few places, or a Hall violator. O(N).
//!
//! They outnumber the places in their reach by exactly the number of mice that must stay out. So
//! every largest plan fills those places with them alone, and places all other mice elsewhere.

use super::greedy;
use super::sides::{SidePoint, Sides};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;

/// Stands for the hole of a mouse entry that is not wholly placed, or the mouse of an empty hole.
const NOBODY: u32 = u32::MAX;

/// Which points of the sides belong to the crowd. The lists are empty if all mice are placed.
#[derive(Default)]
pub(super) struct CrowdMembers {
    pub shortfall: i64,
    pub mice: Vec<bool>,
    holes: Vec<bool>,
}

impl CrowdMembers {
    /// No amount of `mice` is 0. With the sides swapped, this finds holes that lack mice.
    pub fn find<T: Coordinate>(
        mice: &[SidePoint<T>],
        holes: &[SidePoint<T>],
        window: Window<T>,
    ) -> Self {
        let mut last_holes = vec![NOBODY; mice.len()];
        let mut last_mice = vec![NOBODY; holes.len()];
        let shortfall = greedy::place(mice, holes, window, i64::MAX, |step| {
            last_holes[step.mouse] = select(step.waiting == 0, step.hole as u32, NOBODY);
            let last_mouse = &mut last_mice[step.hole];
            *last_mouse = select(step.moved > 0, step.mouse as u32, *last_mouse);
        });
        let Some(mut leftmost) = last_holes.iter().rposition(|&hole| hole == NOBODY) else {
            return Self { shortfall, mice: Vec::new(), holes: Vec::new() };
        };
        // A mouse joins if it stays out, or has a place that the crowd to its right could take.
        let mut members = vec![false; mice.len()];
        for mouse in (0..=leftmost).rev() {
            let own = &mice[mouse];
            let hole = holes.get(last_holes[mouse] as usize).unwrap_or(own);
            let is_in_reach = !window.is_behind(&mice[leftmost], hole);
            members[mouse] = (last_holes[mouse] == NOBODY) | is_in_reach;
            leftmost = select(members[mouse], mouse, leftmost);
        }
        let is_member = |&mouse: &u32| *members.get(mouse as usize).unwrap_or(&false);
        let holes = last_mice.iter().map(is_member).collect();
        Self { shortfall, mice: members, holes }
    }

    /// The crowd's indices in the problem, in ascending order.
    pub fn indices<T>(&self, mice: &[SidePoint<T>]) -> Vec<i32> {
        let members = mice.iter().zip(&self.mice).filter(|&(_, &is_member)| is_member);
        let mut crowd: Vec<i32> = members.map(|(mouse, _)| mouse.origin as i32).collect();
        crowd.sort_unstable();
        crowd
    }

    /// The crowd with its holes, and the rest.
    pub fn divide<T: Coordinate>(self, mut sides: Sides<T>) -> (Sides<T>, Sides<T>) {
        if self.shortfall == 0 {
            return (Sides::default(), sides);
        }
        let mice = take_out(&mut sides.mice, &self.mice);
        let holes = take_out(&mut sides.holes, &self.holes);
        (Sides { mice, holes }, sides)
    }
}

/// Moves the chosen points to a list of their own, in order.
fn take_out<T: Coordinate>(points: &mut Vec<SidePoint<T>>, chosen: &[bool]) -> Vec<SidePoint<T>> {
    let count = chosen.iter().filter(|&&is_chosen| is_chosen).count();
    // Every point is written to both lists but advances only its own, which spares a branch.
    let (mut taken, mut kept) = (vec![SidePoint::default(); count + 1], 0);
    for (index, &is_chosen) in chosen.iter().enumerate() {
        let point = points[index];
        (taken[index - kept], points[kept]) = (point, point);
        kept += usize::from(!is_chosen);
    }
    points.truncate(kept);
    taken.truncate(count);
    taken
}
