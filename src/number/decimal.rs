//! A decimal number with its digits as they were typed.

use std::fmt;

/// All the powers of ten that a double holds exactly.
pub(crate) const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// `digits · 10^exponent`, with no zero at the end of `digits`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
// Packing it keeps a `Number` at 16 bytes.
#[repr(C, packed(2))]
pub(crate) struct Decimal {
    digits: i64,
    exponent: i16,
}

impl Decimal {
    #[inline]
    pub fn new(mut digits: i64, mut exponent: i16) -> Self {
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Self { digits, exponent: if digits == 0 { 0 } else { exponent } }
    }

    /// The number `digits · 10^-decimals`.
    #[inline]
    pub fn fixed(digits: i64, decimals: u8) -> Self {
        Self::new(digits, -i16::from(decimals))
    }

    /// Reads a number such as `-1.5e3`, unless its significant digits do not fit an `i64`.
    pub fn parse(word: &str) -> Option<Self> {
        let (sign, rest) = match word.as_bytes() {
            [b'-', rest @ ..] => (-1, rest),
            [b'+', rest @ ..] | rest => (1, rest),
        };
        let (mut digits, mut zeros, mut exponent) = (0i64, 0, 0i32);
        let (mut has_digit, mut has_point) = (false, false);
        for (index, &byte) in rest.iter().enumerate() {
            match byte {
                b'0' => zeros += 1,
                b'1'..=b'9' => {
                    let shifted = if digits == 0 { 0 } else { times_ten_to(digits, zeros + 1)? };
                    (digits, zeros) = (shifted.checked_add((byte - b'0').into())?, 0);
                }
                b'.' if !has_point => {
                    has_point = true;
                    continue;
                }
                b'e' | b'E' => {
                    let power: i16 = str::from_utf8(&rest[index + 1..]).ok()?.parse().ok()?;
                    exponent += i32::from(power);
                    break;
                }
                _ => return None,
            }
            has_digit = true;
            exponent = exponent.checked_sub(has_point.into()).filter(|_| zeros < 1000)?;
        }
        let exponent = i16::try_from(exponent + zeros).ok().filter(|power| power.abs() < 9999)?;
        has_digit.then(|| Self::new(sign * digits, exponent))
    }

    /// The nearest double.
    pub fn real(self) -> f64 {
        let Self { digits, exponent } = self;
        // Both operands are exact here, so the one rounding gives the nearest double.
        match POWERS_OF_TEN.get(usize::from(exponent.unsigned_abs())) {
            Some(power) if digits.unsigned_abs() < 1 << 53 => {
                if exponent < 0 {
                    digits as f64 / power
                } else {
                    digits as f64 * power
                }
            }
            _ => format!("{digits}e{exponent}").parse().expect("it is a number"),
        }
    }

    /// How many digits stand behind the point.
    #[inline]
    pub fn decimals(self) -> u16 {
        self.exponent.min(0).unsigned_abs()
    }

    /// The number in units of `10^-decimals`, rounded towards zero. `None` if it overflows `i64`.
    #[inline]
    pub fn scaled(self, decimals: u8) -> Option<i64> {
        match i32::from(self.exponent) + i32::from(decimals) {
            _ if self.digits == 0 => Some(0),
            up @ 0.. => times_ten_to(self.digits, up),
            down => Some(times_ten_to(1, -down).map_or(0, |unit| self.digits / unit)),
        }
    }
}

/// What only the command line needs, for its limits and units.
#[cfg(feature = "cli")]
impl Decimal {
    /// The fewest digits that read back as this double, if it is finite.
    pub fn shortest(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:e}"))
    }

    /// The digits and the exponent.
    pub(super) fn parts(self) -> (i64, i16) {
        (self.digits, self.exponent)
    }

    pub fn times_ten_to(self, power: i16) -> Self {
        Self::new(self.digits, self.exponent + power)
    }

    pub fn is_negative(self) -> bool {
        self.digits < 0
    }

    pub fn negated(self) -> Self {
        Self { digits: self.digits.saturating_neg(), ..self }
    }

    /// In units of `10^-decimals`, rounded down, and kept within ±`i64::MAX`.
    pub fn floor(self, decimals: u8) -> i64 {
        let is_cut_upwards = self.is_negative() && self.decimals() > decimals.into();
        let cut = self.scaled(decimals).unwrap_or(self.digits.signum() * i64::MAX);
        (cut - i64::from(is_cut_upwards)).max(-i64::MAX)
    }

    /// In units of `10^-decimals`, rounded towards zero. It saturates.
    pub fn wide(self, decimals: i16) -> i128 {
        let (digits, power) =
            (i128::from(self.digits), i32::from(self.exponent) + i32::from(decimals));
        let unit = 10i128.saturating_pow(power.unsigned_abs());
        if power < 0 { digits / unit } else { digits.saturating_mul(unit) }
    }

    pub fn significant_digits(self) -> u32 {
        self.digits.unsigned_abs().checked_ilog10().map_or(0, |power| power + 1)
    }

    /// Multiplies by `numerator / denominator`, if the result can be written exactly.
    pub fn times_fraction(self, numerator: i64, denominator: i64) -> Option<Self> {
        let (mut digits, mut exponent) =
            (i128::from(self.digits) * i128::from(numerator), self.exponent);
        while digits % i128::from(denominator) != 0 {
            (digits, exponent) = (digits.checked_mul(10)?, exponent - 1);
        }
        digits /= i128::from(denominator);
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Some(Self::new(digits.try_into().ok()?, exponent))
    }

    /// Whether `high − low` is greater than `self`, computed without rounding.
    pub fn is_exceeded_by(self, low: Self, high: Self) -> bool {
        /// Once the sum is this large, the remaining terms cannot change its sign.
        const DECIDED: i128 = 1 << 70;
        let term = |number: Self, sign: i128| (number.exponent, sign * i128::from(number.digits));
        let mut terms = [term(high, 1), term(low, -1), term(self, -1)];
        terms.sort_by_key(|&(exponent, _)| std::cmp::Reverse(exponent));
        let (mut sum, mut scale) = (0i128, terms[0].0);
        for (exponent, digits) in terms {
            let shift = 10i128.saturating_pow((scale - exponent) as u32);
            (sum, scale) = (sum.saturating_mul(shift).clamp(-DECIDED, DECIDED) + digits, exponent);
        }
        sum > 0
    }
}

#[inline]
fn times_ten_to(value: i64, power: i32) -> Option<i64> {
    value.checked_mul(10i64.checked_pow(power.try_into().ok()?)?)
}

/// Writes all digits, and never an exponent.
impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { digits, exponent } = *self;
        let width = usize::from(exponent.unsigned_abs());
        if exponent >= 0 {
            return write!(out, "{digits}{:0<width$}", "");
        }
        let (sign, magnitude) = (if digits < 0 { "-" } else { "" }, digits.unsigned_abs());
        let unit = 10u64.saturating_pow(width as u32);
        write!(out, "{sign}{}.{:0width$}", magnitude / unit, magnitude % unit)
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn words_read_as_rust_reads_them() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let parts = ["0", "00", "1", "7", "9007199254", ".", ".", "e", "E-", "-", "+", "x"];
        for _ in 0..300_000 {
            let word: String =
                (0..random.random_range(0..7)).map(|_| *parts.choose(random).unwrap()).collect();
            match Decimal::parse(&word) {
                Some(decimal) => {
                    assert_eq!(Ok(decimal.real()), word.parse(), "{word}");
                    assert!(
                        word.contains(['e', 'E'])
                            || Decimal::parse(&decimal.to_string()) == Some(decimal)
                    );
                }
                None => assert!(
                    word.len() > 18 || word.contains(['e', 'E']) || word.parse::<f64>().is_err()
                ),
            }
        }
    }

    #[test]
    fn distances_are_compared_exactly() {
        for (low, high, limit, is_exceeded) in [
            ("1.0", "1.1", "0.1", false),
            ("0.2", "0.30000000000000004", "0.1", true),
            ("-1e-300", "1e100", "1e100", true),
            ("1e-300", "1e100", "1e100", false),
            ("1e100", "1e100", "0", false),
        ] {
            let [low, high, limit] = [low, high, limit].map(|word| Decimal::parse(word).unwrap());
            assert_eq!(limit.is_exceeded_by(low, high), is_exceeded, "{low:?} {high:?}");
        }
    }
}
