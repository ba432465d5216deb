//! Which pairs the rules allow.

use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::{Direction, PairLimits, Problem, Rules};

pub(super) fn magnitude<W: Wide>(value: W) -> W {
    std::hint::select_unpredictable(value < W::default(), W::default() - value, value)
}

pub(super) fn distance<T: Coordinate>(a: T, b: T) -> T::Wide {
    magnitude(a.widen() - b.widen())
}

/// Where an entry stands.
#[derive(Clone, Copy)]
pub(super) struct Spot<T> {
    pub position: T,
    pub group: i32,
}

impl<T: Copy> Spot<T> {
    /// `groups` may be empty.
    #[inline(always)]
    pub fn new(position: T, groups: &[i32], index: usize) -> Self {
        Self { position, group: groups.get(index).copied().unwrap_or(0) }
    }

    #[inline(always)]
    pub fn of_mouse(problem: &Problem<'_, T>, mouse: usize) -> Self {
        Self::new(problem.mice[mouse], problem.rules.mouse_groups, mouse)
    }

    #[inline(always)]
    pub fn of_hole(problem: &Problem<'_, T>, hole: usize) -> Self {
        Self::new(problem.holes[hole], problem.rules.hole_groups, hole)
    }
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
pub(super) struct Windows<T: Coordinate> {
    /// The least and the greatest `hole − mouse` that all the rules allow.
    least: T::Wide,
    most: T::Wide,
    max_relative_distance: Option<f64>,
    /// A further limit that a walk must stay strictly below.
    shorter_than: Option<T>,
}

impl<T: Coordinate> Windows<T> {
    pub fn of(problem: &Problem<'_, T>) -> Self {
        let Rules { limits, direction, max_relative_distance, .. } = problem.rules;
        let PairLimits { max_distance, min_offset, max_offset } = limits;
        let zero_if = |way| (direction == way).then_some(T::ZERO);
        let lows = [max_distance.map(|limit| -limit), zero_if(Direction::Up), min_offset];
        let highs = [max_distance, zero_if(Direction::Down), max_offset];
        let least = lows.into_iter().flatten().fold(-T::UNLIMITED, T::greater).widen();
        let most = highs.into_iter().flatten().fold(T::UNLIMITED, T::lesser).widen();
        Self { least, most, max_relative_distance, shorter_than: None }
    }

    /// Whether a hole at a mouse's own position would be too near for it.
    pub fn have_least_gap(&self) -> bool {
        self.least > T::Wide::default() || self.most < T::Wide::default()
    }

    pub fn shorter_than(self, limit: T) -> Self {
        Self { shorter_than: Some(limit), ..self }
    }

    #[inline(always)]
    pub fn allow(&self, mouse: Spot<T>, hole: Spot<T>) -> bool {
        self.miss(mouse, hole) == Miss::default()
    }

    #[inline(always)]
    pub fn miss(&self, mouse: Spot<T>, hole: Spot<T>) -> Miss {
        let (own, other) = (mouse.group, hole.group);
        if own != other {
            return Miss { is_too_low: other < own, is_too_high: other > own };
        }
        let (from, to) = (mouse.position, hole.position);
        let offset = to.widen() - from.widen();
        let mut miss = Miss { is_too_low: offset < self.least, is_too_high: offset > self.most };
        if self.shorter_than.is_some_and(|limit| magnitude(offset) >= limit.widen())
            || self.max_relative_distance.is_some_and(|it| !from.is_relatively_near(to, it))
        {
            miss.is_too_low |= to <= from;
            miss.is_too_high |= to >= from;
        }
        miss
    }
}
