//! Numbers with twice the digits of a coordinate, for running sums of costs and positions.

use std::cmp::Ordering;
use std::ops::{Add, Sub};

use crate::solver::cpu::{real_select, select};

/// `i128` for integers, or `i64` if they are small, and a [`DoubleDouble`] for doubles.
pub trait Exact: Copy + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> {
    /// Chooses without a branch.
    #[inline]
    fn select(condition: bool, if_true: Self, if_false: Self) -> Self {
        select(condition, if_true, if_false)
    }

    /// Counts an integer in halves, so that half a unit can be added. A double stays as it is.
    fn in_halves(self, plus_half: bool) -> Self;

    fn lesser(self, other: Self) -> Self {
        Self::select(other < self, other, self)
    }

    fn greater(self, other: Self) -> Self {
        Self::select(self < other, other, self)
    }
}

impl Exact for i128 {
    #[inline]
    fn in_halves(self, plus_half: bool) -> Self {
        2 * self + i128::from(plus_half)
    }
}

impl Exact for i64 {
    #[inline]
    fn in_halves(self, plus_half: bool) -> Self {
        2 * self + i64::from(plus_half)
    }
}

impl Exact for DoubleDouble {
    #[inline]
    fn select(condition: bool, if_true: Self, if_false: Self) -> Self {
        Self {
            rounded: real_select(condition, if_true.rounded, if_false.rounded),
            lost: real_select(condition, if_true.lost, if_false.lost),
        }
    }

    #[inline]
    fn in_halves(self, _: bool) -> Self {
        self
    }
}

/// A double, and what rounding to it has lost. A small cost then survives beside a large position.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DoubleDouble {
    pub(super) rounded: f64,
    pub(super) lost: f64,
}

impl DoubleDouble {
    /// The sum without any error, by Knuth's two-sum.
    #[inline]
    pub(super) fn sum(a: f64, b: f64) -> Self {
        let rounded = a + b;
        let kept = rounded - a;
        Self { rounded, lost: (a - (rounded - kept)) + (b - kept) }
    }
}

impl PartialOrd for DoubleDouble {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.rounded, self.lost).partial_cmp(&(other.rounded, other.lost))
    }

    /// The same order, but without a branch.
    #[inline]
    fn lt(&self, other: &Self) -> bool {
        (self.rounded < other.rounded)
            | ((self.rounded == other.rounded) & (self.lost < other.lost))
    }
}

impl From<f64> for DoubleDouble {
    fn from(rounded: f64) -> Self {
        Self { rounded, lost: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let Self { rounded, lost } = Self::sum(self.rounded, other.rounded);
        let lost = lost + (self.lost + other.lost);
        let sum = rounded + lost;
        Self { rounded: sum, lost: lost - (sum - rounded) }
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + Self { rounded: -other.rounded, lost: -other.lost }
    }
}
