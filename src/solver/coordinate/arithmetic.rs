//! The arithmetic that lets one solver serve integers and doubles.

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

use super::exact::{DoubleDouble, Exact};
use super::sum::{Compensated, Sum};
use crate::solver::cpu::{accelerated, min, real_select, select};

/// The ratio 1. On integers a ratio is fixed-point, with 12 decimals.
const WHOLE_RATIO: i64 = 1_000_000_000_000;

/// Within `±LIMIT` every difference of two coordinates is representable.
pub trait Arithmetic:
    'static
    + Copy
    + Debug
    + Default
    + Send
    + Sync
    + PartialOrd
    + Add<Output = Self>
    + Mul<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
{
    /// Holds a sum of distances times counts without wrapping or drifting.
    type Sum: Sum<Self>;

    /// Holds a running sum of costs and positions.
    type Exact: Exact + From<Self>;

    const ZERO: Self;
    const LIMIT: Self;
    const LIMIT_TEXT: &'static str;

    /// More than any distance.
    const UNLIMITED: Self;

    /// If rounding spoils the potentials, their slopes are made gentler by each of these fractions
    /// in turn.
    const LEEWAYS: &'static [Self];

    /// The coordinate itself, if the type is an integer.
    fn as_integer(self) -> Option<i64>;

    fn from_integer(value: i64) -> Self;

    /// The nearest double. It is only good for a guess.
    fn approximate(self) -> f64;

    /// A number near a guess. An integer saturates.
    fn near(guess: f64) -> Self;

    /// The number's bits, which are all 0 for zero.
    fn to_word(self) -> u64;

    fn from_word(word: u64) -> Self;

    /// The nearest number, if it fits.
    fn narrow(exact: Self::Exact) -> Option<Self>;

    /// The difference, without any rounding.
    fn exact_minus(self, other: Self) -> Self::Exact;

    /// The square of a distance, if it fits.
    fn square(self) -> Option<Self>;

    /// The squared distance to `one` less that to `other`. Doubles lose no digits to cancellation.
    fn squares_apart(self, one: Self, other: Self) -> Self::Exact;

    /// The greatest number that is no nearer to `high` than to `self`, which is at most `high`.
    fn middle(self, high: Self) -> Self;

    /// A fraction from 0 to 1, in the form that `least_near` takes.
    fn ratio(fraction: f64) -> Self;

    /// The least number that lies below `self` by no more than `ratio` of its magnitude.
    fn least_near(self, ratio: Self) -> Self;

    /// Zero or `self`, chosen without a branch.
    fn zero_if(self, condition: bool) -> Self;

    /// `self`, capped at zero if `condition` holds, without a branch.
    fn at_most_zero_if(self, condition: bool) -> Self;

    /// Subtracts, and wraps on overflow. The caller ignores a result that does not fit.
    fn wrapping_minus(self, other: Self) -> Self;

    fn magnitude(self) -> Self;

    /// The greatest number below this one.
    fn next_lower(self) -> Self;

    /// The next guess of a bisection between two numbers that are not negative: at least `self`,
    /// and below `high`. If they are far apart it halves the exponent, so about 64 rounds suffice.
    fn halfway_to(self, high: Self) -> Self;

    /// The number as it is written in a message.
    fn text(self) -> String;

    /// The least and greatest value; one of them is NaN if any is.
    fn extremes(values: &[Self], start: (Self, Self)) -> (Self, Self);

    fn lesser(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn greater(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

impl Arithmetic for i64 {
    type Sum = i128;
    type Exact = i128;

    const ZERO: Self = 0;
    const LIMIT: Self = 4_000_000_000_000_000_000;
    const LIMIT_TEXT: &'static str = "4e18";
    const UNLIMITED: Self = i64::MAX;
    const LEEWAYS: &'static [Self] = &[];

    fn as_integer(self) -> Option<i64> {
        Some(self)
    }

    fn from_integer(value: i64) -> Self {
        value
    }

    fn approximate(self) -> f64 {
        self as f64
    }

    fn near(guess: f64) -> Self {
        guess.round() as i64
    }

    fn to_word(self) -> u64 {
        self as u64
    }

    fn from_word(word: u64) -> Self {
        word as i64
    }

    fn narrow(exact: i128) -> Option<Self> {
        exact.try_into().ok()
    }

    #[inline]
    fn exact_minus(self, other: Self) -> i128 {
        i128::from(self) - i128::from(other)
    }

    #[inline]
    fn square(self) -> Option<Self> {
        self.checked_mul(self)
    }

    #[inline]
    fn squares_apart(self, one: Self, other: Self) -> i128 {
        i128::from(other - one) * (i128::from(self - one) + i128::from(self - other))
    }

    #[inline]
    fn middle(self, high: Self) -> Self {
        (self + high) >> 1
    }

    fn ratio(fraction: f64) -> Self {
        (fraction * WHOLE_RATIO as f64).round() as i64
    }

    #[inline]
    fn least_near(self, ratio: Self) -> Self {
        // This is `|self| * ratio / WHOLE_RATIO`, rounded down. Multiplying in three digits of base
        // 10⁶ keeps every product within 64 bits, which spares a slow 128-bit division.
        const BASE: u64 = WHOLE_RATIO.isqrt() as u64;
        let (whole, ratio) = (self.unsigned_abs(), ratio as u64);
        let [high, middle, low] = [whole / BASE / BASE, whole / BASE % BASE, whole % BASE];
        self - (high * ratio + (middle * ratio + low * ratio / BASE) / BASE) as i64
    }

    #[inline]
    fn zero_if(self, condition: bool) -> Self {
        select(condition, 0, self)
    }

    #[inline]
    fn at_most_zero_if(self, condition: bool) -> Self {
        min(self, select(condition, 0, i64::MAX))
    }

    fn wrapping_minus(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    fn magnitude(self) -> Self {
        self.abs()
    }

    fn next_lower(self) -> Self {
        self - 1
    }

    fn halfway_to(self, high: Self) -> Self {
        if high / 16 > self { self.max(1).isqrt() * high.isqrt() } else { self.midpoint(high) }
    }

    fn text(self) -> String {
        self.to_string()
    }

    fn extremes(values: &[Self], start: (Self, Self)) -> (Self, Self) {
        integer_extremes(values.iter().copied(), start)
    }
}

impl Arithmetic for f64 {
    type Sum = Compensated;
    type Exact = DoubleDouble;

    const ZERO: Self = 0.0;
    const LIMIT: Self = 1e150;
    const LIMIT_TEXT: &'static str = "1e150";
    const UNLIMITED: Self = f64::INFINITY;
    const LEEWAYS: &'static [Self] = &[1e-15, 3e-11];

    fn as_integer(self) -> Option<i64> {
        None
    }

    fn from_integer(value: i64) -> Self {
        value as f64
    }

    fn approximate(self) -> f64 {
        self
    }

    fn near(guess: f64) -> Self {
        guess
    }

    fn to_word(self) -> u64 {
        self.to_bits()
    }

    fn from_word(word: u64) -> Self {
        Self::from_bits(word)
    }

    fn narrow(exact: DoubleDouble) -> Option<Self> {
        Some(exact.rounded)
    }

    #[inline]
    fn exact_minus(self, other: Self) -> DoubleDouble {
        DoubleDouble::sum(self, -other)
    }

    #[inline]
    fn square(self) -> Option<Self> {
        Some(self * self)
    }

    #[inline]
    fn squares_apart(self, one: Self, other: Self) -> DoubleDouble {
        ((other - one) * ((self - one) + (self - other))).into()
    }

    #[inline]
    fn middle(self, high: Self) -> Self {
        let rounded = (self + high) / 2.0;
        real_select(rounded - self > high - rounded, rounded.next_down(), rounded)
    }

    fn ratio(fraction: f64) -> Self {
        fraction
    }

    #[inline]
    fn least_near(self, ratio: Self) -> Self {
        (self * (1.0 - ratio)).lesser(self * (1.0 + ratio))
    }

    #[inline]
    fn zero_if(self, condition: bool) -> Self {
        real_select(condition, 0.0, self)
    }

    #[inline]
    fn at_most_zero_if(self, condition: bool) -> Self {
        // A table is about 15% faster for a whole solve than a mask.
        static CAPS: [f64; 2] = [f64::INFINITY, 0.0];
        self.lesser(CAPS[usize::from(condition)])
    }

    fn wrapping_minus(self, other: Self) -> Self {
        self - other
    }

    fn magnitude(self) -> Self {
        self.abs()
    }

    fn next_lower(self) -> Self {
        self.next_down()
    }

    fn halfway_to(self, high: Self) -> Self {
        f64::from_bits(self.to_bits().midpoint(high.to_bits()))
    }

    fn text(self) -> String {
        format!("{self:?}").trim_end_matches(".0").to_owned()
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

#[test]
fn the_least_near_integer_is_exact() {
    let magnitudes =
        [0, 1, 999_999, 1_000_000, 123_456_789_012_345_678, i64::LIMIT - 1, i64::LIMIT];
    for centre in magnitudes.into_iter().flat_map(|magnitude| [magnitude, -magnitude]) {
        for ratio in [0, 1, 999_999, 333_333_333_333, WHOLE_RATIO - 1, WHOLE_RATIO] {
            let reach = i128::from(centre.abs()) * i128::from(ratio) / i128::from(WHOLE_RATIO);
            assert_eq!(i128::from(centre.least_near(ratio)), i128::from(centre) - reach);
        }
    }
}
