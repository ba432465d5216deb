//! The mice and the holes of a problem in one list, by group and then by position.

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

pub(crate) fn sorted<T: Coordinate>(problem: &Problem<'_, T>) -> Vec<SortedEntry<T>> {
    let Problem { mice, holes, rules, .. } = *problem;
    let entry = move |point: usize| {
        let (position, group) = match point.checked_sub(mice.len()) {
            None => (mice[point], rules.mouse_groups.get(point)),
            Some(hole) => (holes[hole], rules.hole_groups.get(hole)),
        };
        SortedEntry { position, group: group.copied().unwrap_or(0), point: point as u32 }
    };
    let has_groups = !(rules.mouse_groups.is_empty() && rules.hole_groups.is_empty());
    super::sorted_in_groups(mice.len() + holes.len(), has_groups, |points| points.map(&entry))
}
