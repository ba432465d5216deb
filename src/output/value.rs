//! Integers and reals alike, for showing them.

use std::fmt;

use crate::text::Decimal;

#[derive(Clone, Copy)]
pub(crate) enum Value {
    Integer(i64),
    /// With so many of its digits behind the point.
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
    pub(super) fn minus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Self::Integer(a.saturating_sub(b)),
            (Self::Fixed(a, decimals), Self::Fixed(b, _)) => {
                Self::Fixed(a.saturating_sub(b), decimals)
            }
            _ => Self::Real(self.as_real() - other.as_real()),
        }
    }

    pub(super) fn abs(self) -> Self {
        match self {
            Self::Integer(value) => Self::Integer(value.saturating_abs()),
            Self::Fixed(digits, decimals) => Self::Fixed(digits.saturating_abs(), decimals),
            Self::Real(value) => Self::Real(value.abs()),
        }
    }

    /// Removes float noise. Sums and differences of numbers with so many decimals have no more,
    /// and a double is good for 15 digits.
    pub(super) fn rounded(self, decimals: Option<usize>) -> Self {
        let Self::Real(value) = self else { return self };
        match decimals {
            Some(decimals) if value.abs() * 10f64.powi(decimals as i32) < 1e15 => {
                Self::Real(format!("{value:.decimals$}").parse().unwrap_or(value))
            }
            _ => self.with_digits(15),
        }
    }

    /// Rounded to so many significant digits.
    pub(super) fn with_digits(self, digits: usize) -> Self {
        let value = self.as_real();
        Self::Real(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(value) => value.fmt(out),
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
pub(super) enum Values<'a> {
    /// With the digits behind the point, if they stand for decimals.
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

    pub fn get(self, index: usize) -> Value {
        match self {
            Self::Integers(values, None) => Value::Integer(values[index]),
            Self::Integers(values, Some(decimals)) => Value::Fixed(values[index], decimals),
            Self::Reals(values) => Value::Real(values[index]),
        }
    }
}

/// The fewest decimals that write all of the values exactly, if a double can tell.
pub(super) fn decimals<'a>(values: impl Iterator<Item = &'a f64>) -> Option<usize> {
    let (mut decimals, mut scale) = (0, 1.0);
    for &value in values {
        while (value * scale).abs() < 1e17 && (value * scale).round() / scale != value {
            (decimals, scale) = (decimals + 1, scale * 10.0);
            // The last power of ten that is exact.
            (decimals <= 22).then_some(())?;
        }
    }
    Some(decimals)
}
