//! The order of all entries. It comes from the solver's sort, as a hint that is checked here.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::error::VerifyError;
use super::ranges::{AHEAD, in_ranges};
use super::windows::Spot;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::prefetch;
use crate::solver::problem::Problem;
use crate::solver::sort::entries::{self, SortedEntry};

impl<T: Coordinate> SortedEntry<T> {
    pub(super) fn spot(&self) -> Spot<T> {
        Spot { position: self.position, group: self.group }
    }
}

/// All entries in order of group, then position, then point. An entry's *rank* is its index here.
pub(super) fn sorted<T: Coordinate>(
    problem: &Problem<'_, T>,
) -> Result<Vec<SortedEntry<T>>, VerifyError> {
    checked(problem, entries::sorted(problem))
}

/// If each entry is the problem's own and they strictly ascend, then none is there twice. If they
/// are also as many as the problem has, then none is missing.
pub(super) fn checked<T: Coordinate>(
    problem: &Problem<'_, T>,
    hint: Vec<SortedEntry<T>>,
) -> Result<Vec<SortedEntry<T>>, VerifyError> {
    let (Problem { mice, holes, rules, .. }, len) =
        (problem, problem.mice.len() + problem.holes.len());
    let (positions, groups) =
        (ByPoint([mice, holes]), ByPoint([rules.mouse_groups, rules.hole_groups]));
    let is_right = |range: Range<usize>| {
        let (own, with_next) = (&hint[range.clone()], &hint[range.start..len.min(range.end + 1)]);
        let ascends = |all: bool, [a, b]: &[SortedEntry<T>; 2]| {
            let in_group =
                (a.position < b.position) | ((a.position == b.position) & (a.point < b.point));
            all & ((a.group < b.group) | ((a.group == b.group) & in_group))
        };
        let has_groups = rules.has_groups();
        if !(own.iter().all(|it| (it.point as usize) < len)
            && with_next.array_windows().fold(true, ascends))
        {
            return false;
        }
        own.iter().enumerate().all(|(index, it)| {
            own.get(index + AHEAD).inspect(|later| prefetch(positions.of(later)));
            it.position == *positions.of(it)
                && it.group == if has_groups { *groups.of(it) } else { 0 }
        })
    };
    let is_right = hint.len() == len && in_ranges(len, is_right).all(|is_right| is_right);
    is_right.then_some(hint).ok_or(VerifyError::Unsorted)
}

/// A value for each mouse entry and for each hole.
#[derive(Clone, Copy)]
pub(super) struct ByPoint<'a, V>(pub [&'a [V]; 2]);

impl<'a, V> ByPoint<'a, V> {
    /// Mice and holes come in no pattern, so a side is chosen without a branch.
    #[inline(always)]
    pub fn of<T>(&self, entry: &SortedEntry<T>) -> &'a V {
        let ([mice, holes], point) = (self.0, entry.point as usize);
        let (side, index) = select_unpredictable(
            point < mice.len(),
            (mice, point),
            (holes, point.wrapping_sub(mice.len())),
        );
        &side[index]
    }
}
