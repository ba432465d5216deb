//! The mice and the holes, each in order of group, then position.
//!
//! 1. This file makes a point of each entry.
//! 2. With groups, `grouped` gives the sort its order and its grid.
//! 3. `sort/` orders each side, and `OwnedSides`, in this file, holds the result.

mod grouped;

use std::ops::Range;

use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::sort;
use crate::solver::sort::point::Point;
use grouped::Grouped;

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
    if groups.is_empty() {
        return sort::sorted(positions.len(), &|wanted, to| to.extend(points(wanted)));
    }
    let sorted =
        sort::sorted(positions.len(), &|wanted, to| to.extend(points(wanted).map(ByGroup)));
    sorted.into_iter().map(|ByGroup(point)| point).collect()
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

#[derive(Clone, Copy, Default)]
struct ByGroup<T>(SidePoint<T>);

impl<T: Coordinate> Point for ByGroup<T> {
    type Position = Grouped<T>;

    fn position(self) -> Grouped<T> {
        Grouped { group: self.0.group.into(), position: self.0.position }
    }

    fn amount(self) -> i64 {
        self.0.amount
    }
}
