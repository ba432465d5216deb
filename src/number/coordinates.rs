//! Collects a case's positions, in the most exact number type that holds them all.

use super::decimal::Decimal;
use super::measures::{Measures, Numbers};
use super::word::Number;

/// The greatest magnitude that the solver accepts for an integer position.
pub(crate) const MAX_INTEGER: i64 = 4_000_000_000_000_000_000;

/// Positions start out as integers. A number with more decimals makes the unit of all of them
/// smaller. Once they no longer fit into integers, all of them become doubles.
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
        if self.is_exact() {
            self.integers.reserve_exact(more)
        } else {
            self.reals.reserve_exact(more)
        }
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
    fn is_exact(&self) -> bool {
        self.reals.is_empty()
    }

    fn push_other(&mut self, number: Number) {
        if matches!(number, Number::Decimal(_) | Number::Long(_)) {
            self.allow_decimals();
        }
        if !self.is_exact() || number.exact().and_then(|exact| self.push_fixed(exact)).is_none() {
            self.make_real();
            self.reals.push(number.real());
        }
    }

    fn allow_decimals(&mut self) {
        if self.decimals.is_none() {
            let magnitudes = self.integers.iter().map(|value| value.saturating_abs());
            (self.decimals, self.largest) = (Some(0), magnitudes.max().unwrap_or(0));
        }
    }

    fn make_real(&mut self) {
        let decimals = self.decimals.unwrap_or(0);
        let fixed = std::mem::take(&mut self.integers).into_iter();
        self.reals.extend(fixed.map(|digits| Decimal::fixed(digits, decimals).real()));
    }

    fn push_fixed(&mut self, number: Decimal) -> Option<()> {
        let decimals = self.decimals?.max(number.decimals().try_into().ok()?);
        let value = number.scaled(decimals)?;
        self.rescale(decimals, value.checked_abs()?)?;
        self.integers.push(value);
        Some(())
    }

    /// Rescales all numbers to have `decimals` decimals. Returns `None` and changes nothing if one
    /// of them, or a new number of this `magnitude`, would exceed `MAX_INTEGER`.
    #[inline(always)]
    fn rescale(&mut self, decimals: u8, magnitude: i64) -> Option<()> {
        let more = decimals - self.decimals?;
        let factor = if self.largest == 0 { 1 } else { 10i64.checked_pow(more.into())? };
        let largest = self.largest.checked_mul(factor)?.max(magnitude);
        (largest <= MAX_INTEGER).then_some(())?;
        if factor > 1 {
            self.integers.iter_mut().for_each(|earlier| *earlier *= factor);
        }
        (self.decimals, self.largest) = (Some(decimals), largest);
        Some(())
    }

    /// Gives `self` and `other` the number type that they would have if collected together.
    fn align(&mut self, other: &mut Self) {
        let (decimals, mut is_exact) = (self.decimals.max(other.decimals), true);
        for one in [&mut *self, &mut *other] {
            if decimals.is_some() {
                one.allow_decimals();
            }
            is_exact &= one.is_exact() && decimals.is_none_or(|it| one.rescale(it, 0).is_some());
        }
        if !is_exact {
            self.make_real();
            other.make_real();
        }
    }

    /// The same as pushing each number of `other`.
    pub fn append(&mut self, mut other: Self) {
        self.align(&mut other);
        self.largest = self.largest.max(other.largest);
        self.integers.extend(other.integers);
        self.reals.extend(other.reals);
    }

    /// Takes the first `mice` positions as the mice, and the rest as the holes. Fails as
    /// [`Self::sides`] does.
    #[cfg(test)]
    pub fn split(mut self, mice: usize) -> Result<Numbers, &'static str> {
        let integers = self.integers.split_off(mice.min(self.integers.len()));
        let reals = self.reals.split_off(mice.min(self.reals.len()));
        let holes = Self { integers, reals, ..self };
        Self::sides(self, holes)
    }

    /// Both sides in one number type. Fails on integers past `i64`, which doubles would round.
    pub fn sides(mut mice: Self, mut holes: Self) -> Result<Numbers, &'static str> {
        mice.align(&mut holes);
        match (mice.is_exact() && holes.is_exact(), mice.decimals) {
            (true, None) => Ok(Numbers::Integer(Measures::new(mice.integers, holes.integers))),
            (true, Some(decimals)) => {
                Ok(Numbers::Fixed(Measures::new(mice.integers, holes.integers), decimals))
            }
            (false, Some(_)) => Ok(Numbers::Real(Measures::new(mice.reals, holes.reals))),
            (false, None) => Err("an integer coordinate is not within ±4e18"),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn parts_that_are_collected_apart_give_the_same_numbers() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let words = "0 0.0 7 -1.5 0.001 1e-18 1e-30 1e-300 4e15 4000000000000000001 \
            -9223372036854775808 99999999999999999999 0.1234567890123456789012";
        let numbers: Vec<_> = words.split(' ').map(Number::parse).collect();
        let collect = |numbers: &[Number]| {
            let mut coordinates = Coordinates::default();
            numbers.iter().for_each(|&number| coordinates.push(number));
            coordinates
        };
        for _ in 0..50_000 {
            let len = random.random_range(0..6);
            let all: Vec<_> = (0..len).map(|_| *numbers.choose(random).unwrap()).collect();
            let (mice, holes) = all.split_at(random.random_range(0..=len));
            let [first, second] = [mice, holes].map(|side| {
                let mut whole = Coordinates::default();
                side.chunks(random.random_range(1..3)).for_each(|it| whole.append(collect(it)));
                whole
            });
            assert_eq!(
                Coordinates::sides(first, second),
                collect(&all).split(mice.len()),
                "{all:?}"
            );
        }
    }
}
