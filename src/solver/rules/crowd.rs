//! The crowd: the mice that compete for too few places, or a Hall violator. O(N).
//!
//! They outnumber the places in their reach by exactly the number of mice that must stay out. So
//! every largest plan fills those places with them alone, and places all other mice elsewhere.

use super::greedy;
use super::sides::{SidePoint, Sides};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;
use crate::solver::problem::Problem;
use crate::solver::solution::{Crowd, SolveError};

/// Stands for the hole of a mouse entry that is not wholly placed, or the mouse of an empty hole.
const NOBODY: u32 = u32::MAX;

/// Which points of the sides belong to the crowd. The lists are empty if all mice are placed.
pub(super) struct CrowdMembers {
    pub shortfall: i64,
    mice: Vec<bool>,
    holes: Vec<bool>,
}

impl CrowdMembers {
    pub fn find<T: Coordinate>(sides: &Sides<T>, window: Window<T>) -> Self {
        let mut last_holes = vec![NOBODY; sides.mice.len()];
        let mut last_mice = vec![NOBODY; sides.holes.len()];
        let shortfall = greedy::place(sides, window, i64::MAX, |step| {
            last_holes[step.mouse] = select(step.waiting == 0, step.hole as u32, NOBODY);
            let last_mouse = &mut last_mice[step.hole];
            *last_mouse = select(step.moved > 0, step.mouse as u32, *last_mouse);
        });
        let Some(mut leftmost) = last_holes.iter().rposition(|&hole| hole == NOBODY) else {
            return Self { shortfall, mice: Vec::new(), holes: Vec::new() };
        };
        // A mouse joins if it stays out, or has a place that the crowd to its right could take.
        let mut mice = vec![false; sides.mice.len()];
        for mouse in (0..=leftmost).rev() {
            let own = &sides.mice[mouse];
            let hole = sides.holes.get(last_holes[mouse] as usize).unwrap_or(own);
            let is_in_reach = !window.is_behind(&sides.mice[leftmost], hole);
            mice[mouse] = (last_holes[mouse] == NOBODY) | is_in_reach;
            leftmost = select(mice[mouse], mouse, leftmost);
        }
        let is_member = |&mouse: &u32| *mice.get(mouse as usize).unwrap_or(&false);
        let holes = last_mice.iter().map(is_member).collect();
        Self { shortfall, mice, holes }
    }

    /// The crowd's indices in the problem, in ascending order.
    pub fn crowd<T>(&self, sides: &Sides<T>) -> Vec<i32> {
        let members = sides.mice.iter().zip(&self.mice).filter(|&(_, &is_member)| is_member);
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

    /// Names the stretch of the crowd that lacks the most places.
    pub fn refusal<T: Coordinate>(
        &self,
        problem: &Problem<'_, T>,
        Sides { mice, holes }: &Sides<T>,
        window: Window<T>,
    ) -> SolveError {
        let (mut worst, mut stretch) = (Crowd::default(), Crowd::default());
        let (mut next_hole, mut previous) = (0, None::<usize>);
        for (index, mouse) in mice.iter().enumerate().filter(|&(index, _)| self.mice[index]) {
            let shares_a_hole = next_hole > 0 && !window.is_behind(mouse, &holes[next_hole - 1]);
            let mut new_places = 0;
            while let Some(hole) = holes.get(next_hole).filter(|hole| !window.is_ahead(mouse, hole))
            {
                new_places += if window.is_behind(mouse, hole) { 0 } else { hole.amount };
                next_hole += 1;
            }
            let is_neighbour = |left: usize| left + 1 == index && mice[left].group == mouse.group;
            let are_stranded = stretch.places == 0 && new_places == 0;
            if !(previous.is_some_and(is_neighbour) && (shares_a_hole || are_stranded)) {
                stretch = Crowd { first_mouse: mouse.origin as i32, ..Crowd::default() };
            }
            stretch.last_mouse = mouse.origin as i32;
            stretch.mice += mouse.amount;
            stretch.places += new_places;
            if stretch.mice - stretch.places > worst.mice - worst.places {
                worst = stretch;
            }
            previous = Some(index);
        }
        let group = problem.rules.mouse_groups.get(worst.first_mouse as usize);
        let position = |mouse: usize| problem.mice[mouse].text();
        let cause = worst.explain(self.shortfall, position, group.map(i32::to_string).as_deref());
        SolveError::Crowded { shortfall: self.shortfall, crowd: worst, cause }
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
