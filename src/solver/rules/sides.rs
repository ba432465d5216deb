//! The mice and the holes, each in order of group, then position.

use std::ops::Range;

use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::sort;
use crate::solver::sort::grouped::InGroup;
use crate::solver::sort::point::Point;

/// A mouse entry or a hole.
#[derive(Clone, Copy, Default)]
pub(super) struct SidePoint<T> {
    pub position: T,
    pub amount: i64,
    pub group: i32,
    /// Its index on its side of the problem.
    pub origin: u32,
}

impl<T: Coordinate> SidePoint<T> {
    /// Whether both stand at one spot of one group.
    pub fn is_at(&self, other: &Self) -> bool {
        self.position == other.position && self.group == other.group
    }

    pub fn distance(&self, other: &Self) -> T {
        (self.position - other.position).magnitude()
    }
}

/// The points of a problem, or some of them.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a, T> {
    /// Without the entries whose count is 0.
    pub mice: &'a [SidePoint<T>],
    pub holes: &'a [SidePoint<T>],
}

/// Like [`Sides`], for work that may reorder the points.
pub(super) struct SidesMut<'a, T> {
    pub mice: &'a mut [SidePoint<T>],
    pub holes: &'a mut [SidePoint<T>],
}

impl<T> SidesMut<'_, T> {
    pub fn sides(&self) -> Sides<'_, T> {
        Sides { mice: self.mice, holes: self.holes }
    }
}

/// The lists that [`Sides`] borrow.
pub(super) struct OwnedSides<T> {
    pub mice: Vec<SidePoint<T>>,
    pub holes: Vec<SidePoint<T>>,
}

impl<T: Coordinate> OwnedSides<T> {
    pub fn sorted(problem: &Problem<'_, T>) -> Self {
        let mut mice = sorted(problem.mice, problem.mouse_counts, problem.rules.mouse_groups);
        if !problem.mouse_counts.is_empty() {
            mice.retain(|mouse| mouse.amount > 0);
        }
        Self { mice, holes: sorted(problem.holes, problem.capacities, problem.rules.hole_groups) }
    }

    pub fn sides(&self) -> Sides<'_, T> {
        Sides { mice: &self.mice, holes: &self.holes }
    }
}

/// The same mouse entries, with a single mouse in each.
pub(super) fn one_each<T: Copy>(mice: &[SidePoint<T>]) -> Vec<SidePoint<T>> {
    mice.iter().map(|&mouse| SidePoint { amount: 1, ..mouse }).collect()
}

fn sorted<T: Coordinate>(positions: &[T], amounts: &[i64], groups: &[i32]) -> Vec<SidePoint<T>> {
    let points = |wanted: Range<usize>| {
        let (amounts, groups) = (amounts.get(wanted.clone()), groups.get(wanted.clone()));
        let first = wanted.start;
        positions[wanted].iter().enumerate().map(move |(index, &position)| SidePoint {
            position,
            amount: amounts.map_or(1, |amounts| amounts[index]),
            group: groups.map_or(0, |groups| groups[index]),
            origin: (first + index) as u32,
        })
    };
    sort::sorted_in_groups(positions.len(), !groups.is_empty(), points)
}

impl<T: Coordinate> Point for SidePoint<T> {
    type Position = T;

    fn position(self) -> T {
        self.position
    }

    fn amount(self) -> i64 {
        self.amount
    }
}

impl<T: Coordinate> InGroup for SidePoint<T> {
    fn group(self) -> i32 {
        self.group
    }
}
