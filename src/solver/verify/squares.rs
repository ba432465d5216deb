//! Finds each mouse's tightest hole under the squared distance. O(N log N).
//!
//! The tightest hole only moves right from one mouse to the next. So the middle mouse divides the
//! holes between the mice on its left and those on its right.

use std::ops::Range;

use super::crowds::Parts;
use super::error::VerifyError;
use super::order::ByPoint;
use super::tightest::Check;
use super::windows::Windows;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::sort::entries::SortedEntry;

struct Mouse<T> {
    rank: u32,
    position: T,
    /// The holes of its part that it may take. It is not empty.
    window: Range<u32>,
}

struct Hole<T> {
    rank: u32,
    position: T,
    potential: T,
}

/// Calls `check` for each mouse with its tightest hole. `parts` is by rank.
pub(super) fn check_tightest<T: Coordinate>(
    problem: &Problem<'_, T>,
    order: &[SortedEntry<T>],
    parts: &[u8],
    potentials: ByPoint<'_, T>,
    check: &Check<'_>,
) -> Result<(), VerifyError> {
    let windows = Windows::of(problem);
    (0..Parts::COUNT as u8).try_for_each(|part| {
        let side = |of_mice: bool| {
            let is_own = move |&(rank, entry): &(usize, &SortedEntry<T>)| {
                parts[rank] == part && ((entry.point as usize) < problem.mice.len()) == of_mice
            };
            order.iter().enumerate().filter(is_own)
        };
        let hole = |(rank, entry): (usize, &SortedEntry<T>)| Hole {
            rank: rank as u32,
            position: entry.position,
            potential: *potentials.of(entry),
        };
        let (holes, mut mice): (Vec<_>, _) = (side(false).map(hole).collect(), Vec::new());
        let (mut start, mut end) = (0, 0);
        for (rank, mouse) in side(true) {
            let miss =
                |hole: &Hole<T>| windows.miss(mouse.spot(), order[hole.rank as usize].spot());
            start += holes[start..].iter().take_while(|hole| miss(hole).is_too_low).count();
            end += holes[end..].iter().take_while(|hole| !miss(hole).is_too_high).count();
            let (rank, window) = (rank as u32, start as u32..end as u32);
            mice.extend((start < end).then_some(Mouse { rank, position: mouse.position, window }));
        }
        divide(&mice, &holes, 0..holes.len() as u32, check)
    })
}

/// The tightest holes of all these mice are among the `candidates`.
fn divide<T: Coordinate>(
    mice: &[Mouse<T>],
    holes: &[Hole<T>],
    candidates: Range<u32>,
    check: &Check<'_>,
) -> Result<(), VerifyError> {
    let (left, [mouse, right @ ..]) = mice.split_at(mice.len() / 2) else { return Ok(()) };
    let own = candidates.start.max(mouse.window.start)..candidates.end.min(mouse.window.end);
    let tighter = |best: u32, next: u32| {
        let (old, new) = (&holes[best as usize], &holes[next as usize]);
        let [at, from, to] = [mouse.position, old.position, new.position].map(T::widen);
        // As a product, the difference of two squares loses no digits.
        let longer = (to - from) * ((to - at) + (from - at));
        if longer < new.potential.widen() - old.potential.widen() { next } else { best }
    };
    let tightest = own.reduce(tighter).expect("neither end of a window moves left");
    divide(left, holes, candidates.start..tightest + 1, check)?;
    check(mouse.rank as usize, holes[tightest as usize].rank as usize)?;
    divide(right, holes, tightest..candidates.end, check)
}
