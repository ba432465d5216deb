//! Which points of the other side a point can reach.

use super::sides::SidePoint;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Direction, PairLimits, Rules};

/// How far a point reaches each way, within its group.
///
/// On sorted sides each point reaches one run of the other side, and both ends of that run only
/// move right. That holds for rounded distances too. The run may be empty.
#[derive(Clone, Copy)]
pub(super) struct Window<T> {
    /// Negative if the window begins above the point.
    down: T,
    /// Negative if the window ends below the point.
    up: T,
    relative: Relative<T>,
}

/// A further limit, as a ratio of the mouse's position. See `Arithmetic::ratio`.
#[derive(Clone, Copy)]
enum Relative<T> {
    Unlimited,
    /// The window is a mouse's.
    ToOwnPosition(T),
    /// The window is a hole's.
    ToOtherPosition(T),
}

impl<T: Coordinate> Window<T> {
    /// The window of a mouse.
    pub fn of(rules: &Rules<'_, T>) -> Self {
        let PairLimits { max_distance, min_offset, max_offset } = rules.limits;
        let limit = max_distance.unwrap_or(T::UNLIMITED);
        let (down, up) = match rules.direction {
            Direction::Either => (limit, limit),
            Direction::Up => (T::ZERO, limit),
            Direction::Down => (limit, T::ZERO),
        };
        // `i64::MIN` has no negative.
        let negatable = |offset: T| offset.greater(-T::UNLIMITED);
        let ratio = rules.max_relative_distance.map(T::ratio);
        Self {
            down: min_offset.map_or(down, |offset| down.lesser(-negatable(offset))),
            up: max_offset.map_or(up, |offset| up.lesser(negatable(offset))),
            relative: ratio.map_or(Relative::Unlimited, Relative::ToOwnPosition),
        }
    }

    /// The window of the other side: a hole's for a mouse's, and the reverse.
    pub fn mirrored(self) -> Self {
        let relative = match self.relative {
            Relative::Unlimited => Relative::Unlimited,
            Relative::ToOwnPosition(ratio) => Relative::ToOtherPosition(ratio),
            Relative::ToOtherPosition(ratio) => Relative::ToOwnPosition(ratio),
        };
        Self { down: self.up, up: self.down, relative }
    }

    pub fn limited(self, limit: T) -> Self {
        Self { down: self.down.lesser(limit), up: self.up.lesser(limit), ..self }
    }

    /// Calls `work` with this window. It is compiled twice, so that its loops need not test for a
    /// relative limit where there is none.
    #[inline(always)]
    pub fn specialized<R>(self, mut work: impl FnMut(Self) -> R) -> R {
        match self.relative {
            Relative::Unlimited => work(Self { relative: Relative::Unlimited, ..self }),
            _ => work(self),
        }
    }

    /// Takes a limit that is relative to the point's own position out of the window, and gives its
    /// ratio.
    pub fn without_own_ratio(self) -> (Self, Option<T>) {
        match self.relative {
            Relative::ToOwnPosition(ratio) => {
                (Self { relative: Relative::Unlimited, ..self }, Some(ratio))
            }
            _ => (self, None),
        }
    }

    /// The side of a point on which its whole window lies, or `Either` if the window contains the
    /// point.
    pub fn side(self) -> Direction {
        match (self.down < T::ZERO, self.up < T::ZERO) {
            (true, _) => Direction::Up,
            (_, true) => Direction::Down,
            _ => Direction::Either,
        }
    }

    /// A window with no upper end, which begins where this window comes nearest to its own point.
    /// The points behind the new window are those that come before that spot on the line.
    pub fn nearest_spot(self) -> Self {
        let down = match self.side() {
            Direction::Either => T::ZERO,
            Direction::Up => self.down,
            // The spot is this window's upper end, and a point right on it must count as before it.
            Direction::Down => (-self.up).next_lower(),
        };
        Self { down, up: T::UNLIMITED, relative: Relative::Unlimited }
    }

    /// Whether the window of a point at `own` begins above `other`.
    #[inline(always)]
    pub fn begins_above(self, own: T, other: T) -> bool {
        (own - other > self.down)
            | match self.relative {
                Relative::Unlimited => false,
                Relative::ToOwnPosition(ratio) => other < own.least_near(ratio),
                Relative::ToOtherPosition(ratio) => -own < (-other).least_near(ratio),
            }
    }

    /// Whether the window of a point at `own` ends below `other`.
    #[inline(always)]
    pub fn ends_below(self, own: T, other: T) -> bool {
        self.mirrored().begins_above(other, own)
    }

    /// Whether `other` comes before all that `point` reaches, by its group or its position.
    #[inline(always)]
    pub fn is_behind(self, point: &SidePoint<T>, other: &SidePoint<T>) -> bool {
        let is_too_low = self.begins_above(point.position, other.position);
        i64::from(other.group) < i64::from(point.group) + i64::from(is_too_low)
    }

    /// Whether `other` comes after all that `point` reaches.
    #[inline(always)]
    pub fn is_ahead(self, point: &SidePoint<T>, other: &SidePoint<T>) -> bool {
        self.mirrored().is_behind(other, point)
    }
}
