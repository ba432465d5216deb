//! Which points of the other side a point can reach.

use super::sides::SidePoint;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Direction, Problem};

/// How far a point reaches each way, within its group.
///
/// On sorted sides each point reaches one run of the other side, and both ends of that run only
/// move right. That holds for rounded distances too.
#[derive(Clone, Copy)]
pub(super) struct Window<T> {
    down: T,
    up: T,
}

impl<T: Coordinate> Window<T> {
    /// A point's own position and no other.
    pub const SPOT: Self = Self { down: T::ZERO, up: T::ZERO };

    /// The window of a mouse.
    pub fn of(problem: &Problem<'_, T>) -> Self {
        let limit = problem.limit();
        match problem.rules.direction {
            Direction::Either => Self { down: limit, up: limit },
            Direction::Up => Self { down: T::ZERO, up: limit },
            Direction::Down => Self { down: limit, up: T::ZERO },
        }
    }

    /// The window of the other side.
    pub fn mirrored(self) -> Self {
        Self { down: self.up, up: self.down }
    }

    pub fn limited(self, limit: T) -> Self {
        Self { down: self.down.lesser(limit), up: self.up.lesser(limit) }
    }

    /// Whether `other` comes before all that `point` reaches.
    #[inline(always)]
    pub fn is_behind(self, point: &SidePoint<T>, other: &SidePoint<T>) -> bool {
        let is_too_low = point.position - other.position > self.down;
        i64::from(other.group) < i64::from(point.group) + i64::from(is_too_low)
    }

    /// Whether `other` comes after all that `point` reaches.
    #[inline(always)]
    pub fn is_ahead(self, point: &SidePoint<T>, other: &SidePoint<T>) -> bool {
        self.mirrored().is_behind(other, point)
    }

    pub fn reaches(self, point: &SidePoint<T>, other: &SidePoint<T>) -> bool {
        !self.is_behind(point, other) & !self.is_ahead(point, other)
    }
}
