//! Finds each mouse's tightest hole on either side, under the plain distance. O(N).
//!
//! A walk along the line keeps the tightest of all holes behind it, whether or not they are still
//! in reach. Nearly every mouse passes even that test. Only for one that fails does the walk look
//! at the window, and forget the holes that have left it.

use std::collections::VecDeque;
use std::hint::select_unpredictable as select;

use super::crowds::Parts;
use super::error::VerifyError;
use super::order::ByPoint;
use super::ranges::AHEAD;
use super::windows::Windows;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::prefetch;
use crate::solver::problem::Problem;
use crate::solver::sort::entries::SortedEntry;

/// Checks the pair of a mouse and a hole, which are given by their ranks.
pub(super) type Check<'a> = dyn Fn(usize, usize) -> Result<(), VerifyError> + Sync + 'a;

/// `parts` is by rank, and empty without rules.
#[derive(Clone, Copy)]
pub(super) struct Line<'a, T> {
    pub problem: &'a Problem<'a, T>,
    pub order: &'a [SortedEntry<T>],
    pub parts: &'a [u8],
    pub potentials: ByPoint<'a, T>,
    pub check: &'a Check<'a>,
}

/// A hole's step, its position, and its potential less its cost.
#[derive(Clone, Copy)]
struct Hole<T: Coordinate> {
    step: usize,
    position: T,
    value: T::Wide,
}

impl<T: Coordinate> Hole<T> {
    #[inline(always)]
    fn gap_to(&self, position: T) -> T::Wide {
        // Two valid positions are never too far apart for their own type.
        (position - self.position).magnitude().widen()
    }

    /// Whether this hole is tighter than a `later` one for all mice beyond both.
    #[inline(always)]
    fn outlasts(&self, later: &Self) -> bool {
        self.value - later.value > self.gap_to(later.position)
    }
}

/// What a walk knows of the holes of one part.
#[derive(Default)]
struct Passed<T: Coordinate> {
    /// No hole in the current group is tighter, though this one may be out of reach.
    tightest: Option<Hole<T>>,
    /// Among the holes before the step `listed`, those that outlast all later ones. The first is
    /// the tightest.
    contenders: VecDeque<Hole<T>>,
    listed: usize,
}

/// A walk in one direction. A *step* counts the entries in that direction.
struct Walk<'a, T: Coordinate, const IS_BACKWARD: bool> {
    line: Line<'a, T>,
    windows: Windows<T>,
}

impl<T: Coordinate> Line<'_, T> {
    /// Checks each mouse against the holes that come before it in one direction.
    pub fn walk<const IS_BACKWARD: bool>(self) -> Result<(), VerifyError> {
        let windows = Windows::of(self.problem);
        let walk = Walk::<T, IS_BACKWARD> { line: self, windows };
        let mut passed: [Passed<T>; Parts::COUNT] = Default::default();
        let (mut step, mut far_enough, has_least_gap) = (0, 0, walk.windows.have_least_gap());
        while step < self.order.len() {
            let Some(passed) = passed.get_mut(walk.part(step)) else {
                step += 1;
                continue;
            };
            let group = walk.entry(step).group;
            passed.tightest.take_if(|hole| walk.entry(hole.step).group != group);
            if has_least_gap {
                // The tightest hole may be too near, so every mouse needs its window.
                while !walk.is_hole(step)
                    && far_enough < step
                    && !(walk.is_hole(far_enough) && walk.is_too_near(step, far_enough))
                {
                    far_enough += 1;
                }
            } else if let Some(tightest) = &mut passed.tightest {
                let end = walk.pass_quickly(step, tightest);
                if std::mem::replace(&mut step, end) < end {
                    continue;
                }
            } else if walk.is_hole(step) {
                passed.tightest = Some(walk.hole(step));
            }
            if !walk.is_hole(step) {
                if has_least_gap || passed.tightest.is_some_and(|it| walk.is_too_far(step, it.step))
                {
                    walk.look_at_window(
                        step,
                        if has_least_gap { far_enough } else { step },
                        passed,
                    );
                }
                let check = |hole: Hole<T>| (self.check)(walk.rank(step), walk.rank(hole.step));
                passed.tightest.map_or(Ok(()), check)?;
            }
            step += 1;
        }
        Ok(())
    }
}

impl<T: Coordinate, const IS_BACKWARD: bool> Walk<'_, T, IS_BACKWARD> {
    /// Goes on from `start` while the part and the group stay the same, and no mouse fails against
    /// the tightest hole. Returns the step at which it stops. Mice and holes come in no pattern, so it
    /// does not branch on which an entry is.
    #[inline(never)]
    fn pass_quickly(&self, start: usize, tightest: &mut Hole<T>) -> usize {
        let (part, group, len) = (self.part(start), self.entry(start).group, self.line.order.len());
        let (mut best, mut step) = (*tightest, start);
        while step < len && self.part(step) == part && self.entry(step).group == group {
            if step + AHEAD < len {
                prefetch(self.line.potentials.of(self.entry(step + AHEAD)));
            }
            let (next, is_hole) = (self.hole(step), self.is_hole(step));
            let claim = select(is_hole, T::Wide::default(), next.value + best.value);
            if claim > best.gap_to(next.position) {
                break;
            }
            let wins = is_hole & !best.outlasts(&next);
            best.step = select(wins, step, best.step);
            best.position = select(wins, next.position, best.position);
            best.value = select(wins, next.value, best.value);
            step += 1;
        }
        *tightest = best;
        step
    }

    /// Finds the tightest hole before the step `end` that is not too far for a mouse. Each hole is
    /// listed and dropped at most once.
    fn look_at_window(&self, mouse: usize, end: usize, passed: &mut Passed<T>) {
        let Passed { tightest, contenders, listed } = passed;
        let is_own = |&step: &usize| self.is_hole(step) && self.part(step) == self.part(mouse);
        let steps = std::mem::replace(listed, end)..end;
        let start = steps
            .clone()
            .rfind(|&it| self.is_hole(it) && self.is_too_far(mouse, it))
            .map_or(steps.start, |it| it + 1);
        while contenders.pop_front_if(|hole| self.is_too_far(mouse, hole.step)).is_some() {}
        for hole in (start..end).filter(is_own).map(|step| self.hole(step)) {
            while contenders.pop_back_if(|earlier| !earlier.outlasts(&hole)).is_some() {}
            contenders.push_back(hole);
        }
        *tightest = contenders.front().copied();
    }

    #[inline(always)]
    fn rank(&self, step: usize) -> usize {
        if IS_BACKWARD { self.line.order.len() - 1 - step } else { step }
    }

    #[inline(always)]
    fn entry(&self, step: usize) -> &SortedEntry<T> {
        &self.line.order[self.rank(step)]
    }

    #[inline(always)]
    fn is_hole(&self, step: usize) -> bool {
        self.entry(step).point as usize >= self.line.problem.mice.len()
    }

    /// The part of an empty entry is not below `Parts::COUNT`.
    #[inline(always)]
    fn part(&self, step: usize) -> usize {
        self.line.parts.get(self.rank(step)).map_or(0, |&part| part.into())
    }

    /// A mouse is given in the same form, with no cost.
    #[inline(always)]
    fn hole(&self, step: usize) -> Hole<T> {
        let (entry, Line { problem, potentials, .. }) = (self.entry(step), self.line);
        let cost = problem.rules.hole_cost((entry.point as usize).wrapping_sub(problem.mice.len()));
        Hole { step, position: entry.position, value: potentials.of(entry).widen() - cost.widen() }
    }

    fn is_too_near(&self, mouse: usize, hole: usize) -> bool {
        let miss = self.windows.miss(self.entry(mouse).spot(), self.entry(hole).spot());
        if IS_BACKWARD { miss.is_too_low } else { miss.is_too_high }
    }

    fn is_too_far(&self, mouse: usize, hole: usize) -> bool {
        let miss = self.windows.miss(self.entry(mouse).spot(), self.entry(hole).spot());
        if IS_BACKWARD { miss.is_too_high } else { miss.is_too_low }
    }
}
