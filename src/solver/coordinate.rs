//! The two number types, and the arithmetic that lets one solver serve both.

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

use super::cpu::{accelerated, max, min, select};
use super::verify::Widen;

/// A coordinate type: `i64` within ±4·10¹⁸, or `f64` within ±10¹⁵⁰. The trait is sealed.
pub trait Coordinate: Number + Widen {}

impl Coordinate for i64 {}
impl Coordinate for f64 {}

/// Within `±LIMIT` every difference of two coordinates is representable.
pub trait Number:
    'static
    + Copy
    + Debug
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Mul<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
{
    /// Holds a sum of distances times counts without wrapping or drifting.
    type Sum: Sum<Self>;

    const ZERO: Self;
    const LIMIT: Self;
    const LIMIT_TEXT: &'static str;

    /// Fractions of a gap that cover ever larger rounding errors; none for exact numbers.
    const LEEWAYS: &'static [Self];

    /// A grid of `1 << bits` cells that reaches a little past `low` and `high`.
    fn grid(low: Self, high: Self, bits: u32) -> Grid<Self>;

    /// Never decreases with the position; what lies outside the grid joins its first or last cell.
    fn cell(self, grid: Grid<Self>) -> u32;

    /// The coordinate itself, if the type is an integer.
    fn as_integer(self) -> Option<i64>;

    fn from_integer(value: i64) -> Self;

    /// Zero or `self`, chosen without a branch.
    fn zero_if(self, condition: bool) -> Self;

    /// `self`, capped at zero if `condition` holds, without a branch.
    fn at_most_zero_if(self, condition: bool) -> Self;

    /// Subtracts where the result is only used if it fits.
    fn wrapping_minus(self, other: Self) -> Self;

    /// The least and greatest value; one of them is NaN if any is.
    fn extremes(values: &[Self], start: (Self, Self)) -> (Self, Self);

    fn lesser(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn greater(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

pub trait Sum<T>: Copy + Default {
    fn plus(self, value: T, times: i64) -> Self;

    /// The sum as a `T`, if it fits.
    fn value(self) -> Option<T>;

    /// The sum as a `T`, where it is known to fit.
    fn rounded(self) -> T;

    /// Adds `step`, but does not go below zero.
    fn climb(self, step: T) -> Self;
}

/// Equal cells along the line.
#[derive(Clone, Copy)]
pub struct Grid<T> {
    low: T,
    /// From a distance to cells: a right shift for integers, a factor for doubles.
    scale: T,
    last: T,
    /// Whether each inner cell holds a single position.
    pub is_exact: bool,
}

impl Number for i64 {
    type Sum = i128;

    const ZERO: Self = 0;
    const LIMIT: Self = 4_000_000_000_000_000_000;
    const LIMIT_TEXT: &'static str = "4e18";
    const LEEWAYS: &'static [Self] = &[];

    fn grid(low: Self, high: Self, bits: u32) -> Grid<Self> {
        let margin = (high - low) / 8 + 1;
        let (low, high) = ((low - margin).max(-Self::LIMIT), (high + margin).min(Self::LIMIT));
        let shift = (64 - (high - low).leading_zeros()).saturating_sub(bits);
        Grid { low, scale: shift.into(), last: (1 << bits) - 1, is_exact: shift == 0 }
    }

    fn cell(self, grid: Grid<Self>) -> u32 {
        (((self - grid.low).max(0) as u64 >> grid.scale) as i64).min(grid.last) as u32
    }

    fn as_integer(self) -> Option<i64> {
        Some(self)
    }

    fn from_integer(value: i64) -> Self {
        value
    }

    fn zero_if(self, condition: bool) -> Self {
        select(condition, 0, self)
    }

    fn at_most_zero_if(self, condition: bool) -> Self {
        min(self, select(condition, 0, i64::MAX))
    }

    fn wrapping_minus(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    fn extremes(values: &[Self], start: (Self, Self)) -> (Self, Self) {
        integer_extremes(values.iter().copied(), start)
    }
}

impl Sum<i64> for i128 {
    fn plus(self, value: i64, times: i64) -> Self {
        self + i128::from(value) * i128::from(times)
    }

    fn value(self) -> Option<i64> {
        self.try_into().ok()
    }

    fn rounded(self) -> i64 {
        self as i64
    }

    fn climb(self, step: i64) -> Self {
        max(self as i64 + step, 0).into()
    }
}

impl Number for f64 {
    type Sum = Compensated;

    const ZERO: Self = 0.0;
    const LIMIT: Self = 1e150;
    const LIMIT_TEXT: &'static str = "1e150";
    const LEEWAYS: &'static [Self] = &[1e-15, 3e-11];

    fn grid(low: Self, high: Self, bits: u32) -> Grid<Self> {
        let margin = (high - low) / 8.0;
        let (low, high) = ((low - margin).next_down(), (high + margin).next_up());
        let last = f64::from((1 << bits) - 1);
        Grid { low, scale: (last / (high - low)).min(f64::MAX), last, is_exact: false }
    }

    fn cell(self, grid: Grid<Self>) -> u32 {
        // Adding 2⁵² leaves the nearest integer in the low bits; unlike a cast, it vectorizes.
        let cell = ((self - grid.low) * grid.scale).greater(0.0).lesser(grid.last);
        (cell + (1u64 << 52) as f64).to_bits() as u32
    }

    fn as_integer(self) -> Option<i64> {
        None
    }

    fn from_integer(value: i64) -> Self {
        value as f64
    }

    fn zero_if(self, condition: bool) -> Self {
        f64::from_bits(self.to_bits() & u64::from(condition).wrapping_sub(1))
    }

    fn at_most_zero_if(self, condition: bool) -> Self {
        self.lesser(f64::INFINITY.zero_if(condition))
    }

    fn wrapping_minus(self, other: Self) -> Self {
        self - other
    }

    fn extremes(values: &[Self], (low, high): (Self, Self)) -> (Self, Self) {
        // As integers in the order of `total_cmp`, the comparisons vectorize and NaN is extreme.
        let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
        let rank = |value: &f64| flip(value.to_bits() as i64);
        let (low, high) = integer_extremes(values.iter().map(rank), (rank(&low), rank(&high)));
        (f64::from_bits(flip(low) as u64), f64::from_bits(flip(high) as u64))
    }
}

fn integer_extremes(values: impl Iterator<Item = i64>, start: (i64, i64)) -> (i64, i64) {
    accelerated(|| values.fold(start, |(low, high), value| (low.min(value), high.max(value))))
}

/// A sum of doubles that carries its own rounding errors along.
#[derive(Clone, Copy, Default)]
pub struct Compensated {
    rounded: f64,
    lost: f64,
}

impl Sum<f64> for Compensated {
    fn plus(self, value: f64, times: i64) -> Self {
        // Knuth's two-sum.
        let term = value * times as f64;
        let rounded = self.rounded + term;
        let kept = rounded - self.rounded;
        let lost = (self.rounded - (rounded - kept)) + (term - kept);
        Self { rounded, lost: self.lost + lost }
    }

    fn value(self) -> Option<f64> {
        Some(self.rounded())
    }

    fn rounded(self) -> f64 {
        self.rounded + self.lost
    }

    fn climb(self, step: f64) -> Self {
        let moved = self.plus(step, 1);
        let below = moved.rounded() <= 0.0;
        Self { rounded: moved.rounded.zero_if(below), lost: moved.lost.zero_if(below) }
    }
}
