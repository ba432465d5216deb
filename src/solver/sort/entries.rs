//! The mice and the holes of a problem in one list, by group and then by position.

use std::ops::Range;

use super::grouped::InGroup;
use super::point::Point;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;

#[derive(Clone, Copy, Default)]
pub(crate) struct SortedEntry<T> {
    pub position: T,
    pub group: i32,
    /// Its index in the mice followed by the holes.
    pub point: u32,
}

impl<T: Coordinate> Point for SortedEntry<T> {
    type Position = T;

    fn position(self) -> T {
        self.position
    }

    fn amount(self) -> i64 {
        1
    }
}

impl<T: Coordinate> InGroup for SortedEntry<T> {
    fn group(self) -> i32 {
        self.group
    }
}

pub(crate) fn sorted<'a, T: Coordinate>(problem: &Problem<'a, T>) -> Vec<SortedEntry<T>> {
    let Problem { mice, holes, rules, .. } = *problem;
    let side = |positions: &'a [T], groups: &'a [i32], first: usize, wanted: Range<usize>| {
        let own = |point: usize| point.saturating_sub(first).min(positions.len());
        let (start, end) = (own(wanted.start), own(wanted.end));
        (start..end).zip(&positions[start..end]).map(move |(index, &position)| SortedEntry {
            position,
            group: groups.get(index).copied().unwrap_or(0),
            point: (first + index) as u32,
        })
    };
    let points = |wanted: Range<usize>| {
        side(mice, rules.mouse_groups, 0, wanted.clone()).chain(side(
            holes,
            rules.hole_groups,
            mice.len(),
            wanted,
        ))
    };
    super::sorted_in_groups(mice.len() + holes.len(), rules.has_groups(), points)
}
