//! Exact arithmetic on decimals of up to 38 digits.

use super::decimal::Decimal;
use super::word::Number;

/// `digits · 10^exponent`, with no zero at the end of `digits`. Each operation returns `None` if
/// its result has too many digits.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct WideDecimal {
    digits: i128,
    exponent: i32,
}

impl From<Decimal> for WideDecimal {
    fn from(decimal: Decimal) -> Self {
        let (digits, exponent) = decimal.parts();
        Self { digits: digits.into(), exponent: exponent.into() }
    }
}

impl From<i64> for WideDecimal {
    fn from(whole: i64) -> Self {
        Decimal::new(whole, 0).into()
    }
}

impl WideDecimal {
    fn new(mut digits: i128, mut exponent: i32) -> Self {
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Self { digits, exponent: if digits == 0 { 0 } else { exponent } }
    }

    /// Reads a word that is known to be a number, such as `-1.5e3`.
    pub fn parse(word: &str) -> Option<Self> {
        let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        let exponent =
            exponent.parse::<i16>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
        Some(Self::new(format!("{whole}{fraction}").parse().ok()?, exponent.into()))
    }

    /// How many digits stand behind the point.
    pub fn decimals(self) -> u32 {
        self.exponent.min(0).unsigned_abs()
    }

    /// The number in units of `10^-decimals`, if it is a whole number of these units.
    pub fn scaled(self, decimals: u32) -> Option<i128> {
        self.in_units_of(-i32::try_from(decimals).ok()?)
    }

    fn in_units_of(self, exponent: i32) -> Option<i128> {
        match self.digits {
            0 => Some(0),
            digits => {
                digits.checked_mul(10i128.checked_pow((self.exponent - exponent).try_into().ok()?)?)
            }
        }
    }

    pub fn minus(self, other: Self) -> Option<Self> {
        let exponent = match (self.digits, other.digits) {
            (_, 0) => return Some(self),
            (0, _) => other.exponent,
            _ => self.exponent.min(other.exponent),
        };
        let digits = self.in_units_of(exponent)?.checked_sub(other.in_units_of(exponent)?)?;
        Some(Self::new(digits, exponent))
    }

    pub fn times(self, other: Self) -> Option<Self> {
        Some(Self::new(self.digits.checked_mul(other.digits)?, self.exponent + other.exponent))
    }

    /// `divisor` must be positive.
    pub fn over(self, divisor: Self) -> Option<Self> {
        let (mut digits, mut exponent) = (self.digits, self.exponent - divisor.exponent);
        // Most divisors are powers of ten, which need no slow division.
        if divisor.digits == 1 {
            return Some(Self::new(digits, exponent));
        }
        while digits % divisor.digits != 0 {
            (digits, exponent) = (digits.checked_mul(10)?, exponent - 1);
        }
        Some(Self::new(digits / divisor.digits, exponent))
    }

    /// The number with all its digits if they fit a `Decimal`, and otherwise the nearest double.
    pub fn number(self) -> Number {
        let Self { digits, exponent } = self;
        match i64::try_from(digits) {
            Ok(digits) if exponent.abs() < 9999 => {
                Number::Decimal(Decimal::new(digits, exponent as i16))
            }
            _ => Number::Long(format!("{digits}e{exponent}").parse().expect("it is a number")),
        }
    }

    /// The nearest double.
    pub fn real(self) -> f64 {
        self.number().real()
    }
}
