//! Collects a case's positions, in the most exact number type that holds them all.

use super::decimal::Decimal;
use super::measures::{Measures, Numbers};
use super::word::Number;

/// The solver's range for integers.
pub(crate) const MAX_INTEGER: i64 = 4_000_000_000_000_000_000;

/// Starts with integers. Each number with more decimals makes their unit smaller, and once they no
/// longer fit, all of them become doubles.
#[derive(Debug, Default)]
pub(crate) struct Coordinates {
    integers: Vec<i64>,
    /// `Some` once a number was written with a point or an exponent.
    decimals: Option<u8>,
    /// The greatest magnitude in `integers`. It is only tracked once there are decimals.
    largest: i64,
    reals: Vec<f64>,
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

    /// Adds a number. An invalid one is added as NaN, and the caller must report it.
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
            let fixed = std::mem::take(&mut self.integers).into_iter();
            self.reals.extend(fixed.map(|digits| Decimal::fixed(digits, decimals).real()));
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
    pub fn split(self, mice: usize) -> Result<Numbers, &'static str> {
        match (self.is_exact(), self.decimals) {
            (true, None) => Ok(Numbers::Integer(Measures::split(self.integers, mice))),
            (true, Some(decimals)) => {
                Ok(Numbers::Fixed(Measures::split(self.integers, mice), decimals))
            }
            (false, Some(_)) => Ok(Numbers::Real(Measures::split(self.reals, mice))),
            (false, None) => Err("an integer coordinate is not within ±4e18"),
        }
    }
}
