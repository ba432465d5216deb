//! Which pairs the rules allow.

use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::{Direction, Problem};

pub(super) fn magnitude<W: Wide>(value: W) -> W {
    std::hint::select_unpredictable(value < W::default(), W::default() - value, value)
}

pub(super) fn distance<T: Coordinate>(a: T, b: T) -> T::Wide {
    magnitude(a.widen() - b.widen())
}

/// How a hole misses a mouse's window, in the order of group and then position. If the window is
/// empty, both can hold.
///
/// A hole that is too low for a mouse is too low for every later mouse, and so is every earlier
/// hole. The same holds the other way round for one that is too high.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Miss {
    pub is_too_low: bool,
    pub is_too_high: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Windows<'a, T> {
    problem: &'a Problem<'a, T>,
    /// A further limit that a walk must stay strictly below.
    shorter_than: Option<T>,
}

impl<'a, T: Coordinate> Windows<'a, T> {
    pub fn of(problem: &'a Problem<'a, T>) -> Self {
        Self { problem, shorter_than: None }
    }

    pub fn shorter_than(self, limit: T) -> Self {
        Self { shorter_than: Some(limit), ..self }
    }

    #[inline(always)]
    pub fn allow(&self, mouse: usize, hole: usize) -> bool {
        self.miss(mouse, hole) == Miss::default()
    }

    #[inline(always)]
    pub fn miss(&self, mouse: usize, hole: usize) -> Miss {
        let Problem { mice, holes, rules, .. } = self.problem;
        let (own, other) = (rules.mouse_groups.get(mouse), rules.hole_groups.get(hole));
        if own != other {
            return Miss { is_too_low: other < own, is_too_high: other > own };
        }
        let (from, to) = (mice[mouse], holes[hole]);
        let (offset, walk) = (to.widen() - from.widen(), distance(from, to));
        let is_far = rules.max_distance.is_some_and(|limit| walk > limit.widen())
            | self.shorter_than.is_some_and(|limit| walk >= limit.widen())
            | rules.max_relative_distance.is_some_and(|it| !from.is_relatively_near(to, it));
        Miss {
            is_too_low: (is_far & (to <= from))
                | ((rules.direction == Direction::Up) & (to < from))
                | rules.min_offset.is_some_and(|least| offset < least.widen()),
            is_too_high: (is_far & (to >= from))
                | ((rules.direction == Direction::Down) & (to > from))
                | rules.max_offset.is_some_and(|most| offset > most.widen()),
        }
    }
}
