//! Sums of distances times counts that neither wrap nor drift.

use super::exact::DoubleDouble;
use crate::solver::cpu::{max, real_select};

pub trait Sum<T>: Copy + Default + Send {
    fn plus(self, value: T, times: i64) -> Self;

    fn plus_sum(self, other: Self) -> Self;

    /// Adds several terms, which must all have one sign.
    fn plus_all<const N: usize>(self, terms: [(T, i64); N]) -> Self {
        terms.into_iter().fold(self, |sum, (value, times)| sum.plus(value, times))
    }

    /// The sum as a `T`, if it fits.
    fn value(self) -> Option<T>;

    /// The sum as a `T`, where it is known to fit.
    fn rounded(self) -> T;

    /// The sum divided by a positive count. An integer is rounded down, and saturates.
    fn mean(self, count: i64) -> T;

    /// Adds `step`, but does not go below zero.
    fn climb(self, step: T) -> Self;
}

impl Sum<i64> for i128 {
    #[inline]
    fn plus(self, value: i64, times: i64) -> Self {
        self + i128::from(value) * i128::from(times)
    }

    fn plus_sum(self, other: Self) -> Self {
        self + other
    }

    fn value(self) -> Option<i64> {
        self.try_into().ok()
    }

    fn rounded(self) -> i64 {
        self as i64
    }

    fn mean(self, count: i64) -> i64 {
        self.div_euclid(count.into()).clamp((-i64::MAX).into(), i64::MAX.into()) as i64
    }

    #[inline]
    fn climb(self, step: i64) -> Self {
        max(self as i64 + step, 0).into()
    }
}

/// A sum of doubles that carries its own rounding errors along.
#[derive(Clone, Copy, Default)]
pub struct Compensated {
    rounded: f64,
    lost: f64,
}

impl Sum<f64> for Compensated {
    #[inline]
    fn plus(self, value: f64, times: i64) -> Self {
        let DoubleDouble { rounded, lost } = DoubleDouble::sum(self.rounded, value * times as f64);
        Self { rounded, lost: self.lost + lost }
    }

    fn plus_sum(self, other: Self) -> Self {
        Self { lost: self.lost + other.lost, ..self }.plus(other.rounded, 1)
    }

    /// Terms of one sign do not cancel, so only their sum needs compensation.
    fn plus_all<const N: usize>(self, terms: [(f64, i64); N]) -> Self {
        self.plus(terms.iter().map(|&(value, times)| value * times as f64).sum(), 1)
    }

    fn value(self) -> Option<f64> {
        Some(self.rounded()).filter(|sum| sum.is_finite())
    }

    fn rounded(self) -> f64 {
        self.rounded + self.lost
    }

    fn mean(self, count: i64) -> f64 {
        self.rounded() / count as f64
    }

    #[inline]
    fn climb(self, step: f64) -> Self {
        let moved = self.plus(step, 1);
        let below = moved.rounded() <= 0.0;
        Self {
            rounded: real_select(below, 0.0, moved.rounded),
            lost: real_select(below, 0.0, moved.lost),
        }
    }
}
