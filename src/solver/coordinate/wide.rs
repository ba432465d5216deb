//! The verifier's own arithmetic: exact for integers, with stated tolerances for doubles.

use std::ops::{Add, Mul, Sub};

/// Arithmetic with room to spare for sums of a few coordinates and potentials.
pub trait Wide:
    Copy
    + Send
    + Sync
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    /// A sum of squares below this may have lost digits, since its terms may have underflowed.
    const LEAST_SQUARES: Self;

    fn times(self, count: i64) -> Self;
    fn saturating_plus(self, other: Self) -> Self;
    fn is_finite(self) -> bool;
    /// How far a total of this size may be off.
    fn margin(self) -> Self;
    /// How far a few roundings may move a number of this size.
    fn rounding(self) -> Self;

    /// By how much a pair's potentials may exceed a distance of this size. This is a tenth of
    /// `margin`.
    fn leeway(self) -> Self;
}

pub trait Widen: Copy + Send + Sync {
    type Wide: Wide;
    fn widen(self) -> Self::Wide;
    /// Whether the distance to `hole` is at most `fraction` of this position's magnitude.
    fn is_relatively_near(self, hole: Self, fraction: f64) -> bool;
}

impl Widen for i64 {
    type Wide = i128;
    fn widen(self) -> i128 {
        self.into()
    }

    fn is_relatively_near(self, hole: Self, fraction: f64) -> bool {
        let trillionths = u128::from((fraction * 1e12).round() as u64);
        u128::from(self.abs_diff(hole)) * 10u128.pow(12)
            <= u128::from(self.unsigned_abs()) * trillionths
    }
}

impl Widen for f64 {
    type Wide = f64;
    fn widen(self) -> f64 {
        self
    }

    fn is_relatively_near(self, hole: Self, fraction: f64) -> bool {
        let (inner, outer) = (self * (1.0 - fraction), self * (1.0 + fraction));
        (inner..=outer).contains(&hole) || (outer..=inner).contains(&hole)
    }
}

impl Wide for i128 {
    const LEAST_SQUARES: Self = 0;

    fn times(self, count: i64) -> Self {
        self.saturating_mul(count.into())
    }

    fn saturating_plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    fn is_finite(self) -> bool {
        true
    }

    fn margin(self) -> Self {
        0
    }

    fn rounding(self) -> Self {
        0
    }

    fn leeway(self) -> Self {
        0
    }
}

impl Wide for f64 {
    const LEAST_SQUARES: Self = 1e-280;

    fn times(self, count: i64) -> Self {
        self * count as f64
    }

    fn saturating_plus(self, other: Self) -> Self {
        self + other
    }

    fn is_finite(self) -> bool {
        f64::is_finite(self)
    }

    fn margin(self) -> Self {
        self * 1e-9
    }

    fn rounding(self) -> Self {
        self * 16.0 * f64::EPSILON
    }

    fn leeway(self) -> Self {
        self * 1e-10
    }
}
