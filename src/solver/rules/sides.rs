//! The mice and the holes, each in order of group, then position.

use crate::solver::coordinate::Coordinate;
use crate::solver::point::Point;
use crate::solver::problem::Problem;
use crate::solver::sort;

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

#[derive(Default)]
pub(super) struct Sides<T> {
    /// Without the entries whose count is 0.
    pub mice: Vec<SidePoint<T>>,
    pub holes: Vec<SidePoint<T>>,
}

impl<T: Coordinate> Sides<T> {
    pub fn sorted(problem: &Problem<'_, T>) -> Self {
        let mut mice = sorted(problem.mice, problem.mouse_counts, problem.rules.mouse_groups);
        if !problem.mouse_counts.is_empty() {
            mice.retain(|mouse| mouse.amount > 0);
        }
        Self { mice, holes: sorted(problem.holes, problem.capacities, problem.rules.hole_groups) }
    }
}

/// The same mouse entries, with a single mouse in each.
pub(super) fn one_each<T: Copy>(mice: &[SidePoint<T>]) -> Vec<SidePoint<T>> {
    mice.iter().map(|&mouse| SidePoint { amount: 1, ..mouse }).collect()
}

/// Sorts by position and then, stably, by group, which is cheap even for very many groups.
fn sorted<T: Coordinate>(positions: &[T], amounts: &[i64], groups: &[i32]) -> Vec<SidePoint<T>> {
    let point = |index: usize| SidePoint {
        position: positions[index],
        amount: amounts.get(index).copied().unwrap_or(1),
        group: groups.get(index).copied().unwrap_or(0),
        origin: index as u32,
    };
    let points = sort::sorted(positions.len(), |wanted, to| to.extend(wanted.map(point)));
    if groups.is_empty() {
        return points;
    }
    let by_group = sort::sorted(points.len(), |wanted, to| {
        to.extend(points[wanted].iter().copied().map(ByGroup));
    });
    by_group.into_iter().map(|ByGroup(point)| point).collect()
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
    type Position = i64;

    fn position(self) -> i64 {
        self.0.group.into()
    }

    fn amount(self) -> i64 {
        self.0.amount
    }
}
