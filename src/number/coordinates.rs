//! A case's positions, in the most exact form that holds them all.

use super::decimal::Decimal;
use super::word::Number;

/// The solver's range for integers.
pub(crate) const MAX_INTEGER: i64 = 4_000_000_000_000_000_000;

/// Integers, in ever smaller units as decimals turn up, and doubles once those no longer fit.
#[derive(Debug, Default)]
pub(crate) struct Coordinates {
    integers: Vec<i64>,
    /// `Some` once a number was written with a point or an exponent.
    decimals: Option<u8>,
    /// The greatest magnitude in `integers`, kept from then on.
    largest: i64,
    reals: Vec<f64>,
}

/// The coordinates of the mice, then those of the holes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sides {
    Integer(Vec<i64>, Vec<i64>),
    /// With so many of the digits behind the point.
    Fixed(Vec<i64>, Vec<i64>, u8),
    Real(Vec<f64>, Vec<f64>),
}

impl Coordinates {
    pub fn len(&self) -> usize {
        self.integers.len() + self.reals.len()
    }

    pub fn capacity(&self) -> usize {
        self.integers.capacity().max(self.reals.capacity())
    }

    pub fn reserve(&mut self, more: usize) {
        self.integers.reserve_exact(if self.is_exact() { more } else { 0 });
    }

    /// Adds a number. An invalid one, which the caller reports, only keeps its place.
    #[inline(always)]
    pub fn push(&mut self, number: Number) {
        match number {
            Number::Integer(value) if self.decimals.is_none() && self.is_exact() => {
                self.integers.push(value);
            }
            _ => self.push_other(number),
        }
    }

    /// Whether no number so far had to become a double.
    #[inline(always)]
    pub fn is_exact(&self) -> bool {
        self.reals.is_empty()
    }

    fn push_other(&mut self, number: Number) {
        if self.decimals.is_none() && matches!(number, Number::Decimal(_) | Number::Long(_)) {
            let magnitudes = self.integers.iter().map(|value| value.saturating_abs());
            (self.decimals, self.largest) = (Some(0), magnitudes.max().unwrap_or(0));
        }
        if !self.is_exact() || number.exact().and_then(|exact| self.push_fixed(exact)).is_none() {
            let decimals = self.decimals.unwrap_or(0);
            self.reals.extend(to_reals(std::mem::take(&mut self.integers), decimals));
            self.reals.push(number.real());
        }
    }

    fn push_fixed(&mut self, number: Decimal) -> Option<()> {
        let before = self.decimals?;
        let decimals = before.max(number.decimals().try_into().ok()?);
        let factor =
            if self.largest == 0 { 1 } else { 10i64.checked_pow((decimals - before).into())? };
        let value = number.scaled(decimals)?;
        let largest = self.largest.checked_mul(factor)?.max(value.checked_abs()?);
        (largest <= MAX_INTEGER).then_some(())?;
        if factor > 1 {
            self.integers.iter_mut().for_each(|earlier| *earlier *= factor);
        }
        (self.decimals, self.largest) = (Some(decimals), largest);
        self.integers.push(value);
        Some(())
    }

    /// Splits after the first `mice`. Fails on integers past `i64`, which doubles would round.
    pub fn split(mut self, mice: usize) -> Result<Sides, &'static str> {
        if self.is_exact() {
            let holes = self.integers.split_off(mice);
            Ok(match self.decimals {
                None => Sides::Integer(self.integers, holes),
                Some(decimals) => Sides::Fixed(self.integers, holes, decimals),
            })
        } else if self.decimals.is_some() {
            let holes = self.reals.split_off(mice);
            Ok(Sides::Real(self.reals, holes))
        } else {
            Err("an integer coordinate is not within ±4e18")
        }
    }
}

/// The nearest doubles to numbers with so many of their digits behind the point.
pub(crate) fn to_reals(fixed: Vec<i64>, decimals: u8) -> Vec<f64> {
    fixed.into_iter().map(|digits| Decimal::fixed(digits, decimals).real()).collect()
}
