//! A plan that places the most mice, however far they walk, and the crowd that proves that no plan
//! places more. O(N log N).

use super::crowd::CrowdMembers;
use super::greedy::{self, Look};
use super::sides::OwnedSides;
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::solution::{Plan, Solution};

/// Sets only `plan`, `unplaced` and `crowd`, so no total can overflow. The problem must be valid.
pub(in crate::solver) fn largest_plan<T: Coordinate>(problem: &Problem<'_, T>) -> Solution<T> {
    let (sorted, window) = (OwnedSides::sorted(problem), Window::of(&problem.rules));
    let (mice, holes, mut plan) = (&sorted.mice, &sorted.holes, Plan::default());
    let unplaced = greedy::place(mice, holes, window, i64::MAX, |Look { mouse, hole, moved }| {
        if moved > 0 {
            plan.mice.push(mice[mouse].origin as i32);
            plan.holes.push(holes[hole].origin as i32);
            plan.counts.push(moved);
        }
    });
    let crowd = CrowdMembers::find(sorted.sides(), window).origins(mice);
    Solution { plan: Some(plan), unplaced, crowd, ..Solution::default() }
}
