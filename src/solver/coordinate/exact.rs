//! Numbers with twice the digits of a coordinate, for running sums of costs and positions.

use std::ops::{Add, Sub};

use crate::solver::cpu::select;

/// `i128` for integers, and a [`DoubleDouble`] for doubles.
pub trait Exact: Copy + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> {
    fn lesser(self, other: Self) -> Self {
        select(other < self, other, self)
    }

    fn greater(self, other: Self) -> Self {
        select(other > self, other, self)
    }
}

impl Exact for i128 {}
impl Exact for DoubleDouble {}

/// A double, and what rounding to it has lost. A small cost then survives beside a large position.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct DoubleDouble {
    pub(super) rounded: f64,
    pub(super) lost: f64,
}

impl DoubleDouble {
    /// The sum without any error, by Knuth's two-sum.
    pub(super) fn sum(a: f64, b: f64) -> Self {
        let rounded = a + b;
        let kept = rounded - a;
        Self { rounded, lost: (a - (rounded - kept)) + (b - kept) }
    }
}

impl From<f64> for DoubleDouble {
    fn from(rounded: f64) -> Self {
        Self { rounded, lost: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let Self { rounded, lost } = Self::sum(self.rounded, other.rounded);
        Self::sum(rounded, lost + (self.lost + other.lost))
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { rounded: -other.rounded, lost: -other.lost }
    }
}
