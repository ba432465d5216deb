//! A position, distance or total of any number type, and how it is printed.

use std::fmt;

use crate::number::{Decimal, POWERS_OF_TEN};
use crate::solver::prefetch;

/// An exact number whose first digit comes after this many decimals is printed with an exponent.
const PLAIN_DECIMALS: u8 = 18;

#[derive(Clone, Copy)]
pub(crate) enum Value {
    Integer(i64),
    /// The digits, and how many of them stand behind the point.
    Fixed(i64, u8),
    Real(f64),
}

impl Value {
    pub fn as_real(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Fixed(digits, decimals) => Decimal::fixed(digits, decimals).real(),
            Self::Real(value) => value,
        }
    }

    /// Exact for integers within the solver's range.
    pub fn minus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Self::Integer(a.saturating_sub(b)),
            (Self::Fixed(a, decimals), Self::Fixed(b, _)) => {
                Self::Fixed(a.saturating_sub(b), decimals)
            }
            _ => Self::Real(self.as_real() - other.as_real()),
        }
    }

    pub fn abs(self) -> Self {
        match self {
            Self::Integer(value) => Self::Integer(value.saturating_abs()),
            Self::Fixed(digits, decimals) => Self::Fixed(digits.saturating_abs(), decimals),
            Self::Real(value) => Self::Real(value.abs()),
        }
    }

    /// Removes the rounding errors of doubles. If the positions have `decimals` decimals, their
    /// true sums and differences have no more. If `decimals` is unknown or needs too many digits,
    /// the result keeps the 15 digits that a double is good for.
    pub fn rounded(self, decimals: Option<usize>) -> Self {
        let Self::Real(value) = self else { return self };
        match decimals {
            Some(decimals) if units(value, decimals).1.abs() < 1e15 => {
                let (scale, units) = units(value, decimals);
                if (value * scale - units).abs() < 0.25 {
                    return Self::Real(units / scale);
                }
                Self::Real(format!("{value:.decimals$}").parse().unwrap_or(value))
            }
            _ => self.with_digits(15),
        }
    }

    /// Appends what `Display` would write, but faster if the value has no more than `decimals`.
    pub fn push_to(self, text: &mut String, decimals: Option<usize>) {
        match (self, decimals) {
            (Self::Integer(value), _) => text.push_str(itoa::Buffer::new().format(value)),
            (Self::Fixed(digits, decimals @ ..=PLAIN_DECIMALS), _) => {
                push_fixed(text, digits, decimals.into())
            }
            (Self::Real(value), Some(decimals @ ..=15))
                if let (scale, units) = units(value, decimals)
                    && units.abs() < 1e15
                    && units / scale == value =>
            {
                push_fixed(text, units as i64, decimals)
            }
            _ => text.push_str(&self.to_string()),
        }
    }

    /// Rounds for a caption: to six significant digits, but never beyond a whole number.
    pub fn brief(self) -> Self {
        match (self, self.as_real()) {
            (Self::Integer(_), _) => self,
            (_, real) if real.abs() >= 1e5 => Self::Real(real.round()),
            _ => self.with_digits(6),
        }
    }

    /// Rounds to `digits` significant digits.
    pub fn with_digits(self, digits: usize) -> Self {
        let value = self.as_real();
        Self::Real(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
    }
}

/// Ten to the power of `decimals`, and `value` times that, rounded to a whole number.
fn units(value: f64, decimals: usize) -> (f64, f64) {
    let scale = POWERS_OF_TEN[decimals];
    (scale, (value * scale).round())
}

fn push_fixed(text: &mut String, digits: i64, decimals: usize) {
    let mut buffer = itoa::Buffer::new();
    let magnitude = buffer.format(digits.unsigned_abs());
    let (whole, fraction) = magnitude.split_at(magnitude.len().saturating_sub(decimals));
    if digits < 0 {
        text.push('-');
    }
    if whole.is_empty() {
        text.push('0')
    } else {
        text.push_str(whole)
    }
    if let Some(last) = fraction.bytes().rposition(|digit| digit != b'0') {
        text.push('.');
        text.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        text.push_str(&fraction[..=last]);
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(value) => value.fmt(out),
            Self::Fixed(digits, decimals)
                if let Some(power) = digits.unsigned_abs().checked_ilog10()
                    && let Some(exponent) = decimals.checked_sub(power as u8)
                    && exponent > PLAIN_DECIMALS =>
            {
                write!(out, "{}e-{exponent}", Decimal::fixed(digits, power as u8))
            }
            Self::Fixed(digits, decimals) => Decimal::fixed(digits, decimals).fmt(out),
            // Adding zero turns -0 into 0.
            Self::Real(value) if value == 0.0 || (1e-15..1e21).contains(&value.abs()) => {
                (value + 0.0).fmt(out)
            }
            Self::Real(value) => write!(out, "{value:e}"),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    /// For fixed-point numbers, the `u8` is how many digits stand behind the decimal point.
    Integers(&'a [i64], Option<u8>),
    Reals(&'a [f64]),
}

impl Values<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Integers(values, _) => values.len(),
            Self::Reals(values) => values.len(),
        }
    }

    pub fn prefetch(self, index: usize) {
        match self {
            Self::Integers(values, _) => prefetch(&values[index]),
            Self::Reals(values) => prefetch(&values[index]),
        }
    }

    pub fn get(self, index: usize) -> Value {
        match self {
            Self::Integers(values, None) => Value::Integer(values[index]),
            Self::Integers(values, Some(decimals)) => Value::Fixed(values[index], decimals),
            Self::Reals(values) => Value::Real(values[index]),
        }
    }
}

/// The fewest decimals that write all of the values exactly, if a double can tell.
pub(super) fn decimals(values: impl Iterator<Item = f64>) -> Option<usize> {
    let (mut decimals, mut scale) = (0, 1.0);
    for value in values {
        while (value * scale).abs() < 1e17 && (value * scale).round() / scale != value {
            (decimals, scale) = (decimals + 1, scale * 10.0);
            // Higher powers of ten are not exact as doubles.
            (decimals <= 22).then_some(())?;
        }
    }
    Some(decimals)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_fast_ways_agree_with_the_standard_library() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        for _ in 0..200_000 {
            let digits = random.random::<i64>() >> random.random_range(0..64);
            let (fixed, decimals) =
                (Value::Fixed(digits, random.random_range(0..19)), random.random_range(0..23));
            let real = Value::Real(fixed.as_real());
            for value in [Value::Integer(digits), fixed, real, real.rounded(Some(decimals))] {
                let mut text = String::new();
                value.push_to(&mut text, Some(decimals));
                assert_eq!(text, value.to_string());
            }
            let (value, rounded) = (real.as_real(), real.rounded(Some(decimals)).as_real());
            if value.abs() * POWERS_OF_TEN[decimals] < 9e14 {
                assert_eq!(Ok(rounded), format!("{value:.decimals$}").parse());
            }
        }
    }
}
