//! A problem's positions and rules, in one of three number types.

use super::decimal::Decimal;
use super::owned_rules::BoxedRules;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Numbers {
    Integer(Measures<i64>),
    /// Decimals, as integers in units of their last digit. The `u8` says how many of the digits
    /// stand behind the point.
    Fixed(Measures<i64>, u8),
    Real(Measures<f64>),
}

#[cfg(feature = "cli")]
impl Numbers {
    /// How many decimals fixed-point numbers have. `None` for the other types.
    pub fn decimals(&self) -> Option<u8> {
        if let Self::Fixed(_, decimals) = self { Some(*decimals) } else { None }
    }
}

/// Everything that has to be converted when the number type changes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Measures<T> {
    pub mice: Vec<T>,
    pub holes: Vec<T>,
    pub rules: BoxedRules<T>,
}

impl<T: Copy + Default> Measures<T> {
    pub fn new(mice: Vec<T>, holes: Vec<T>) -> Self {
        Self { mice, holes, ..Self::default() }
    }

    /// The first `mice` positions are those of the mice, and the rest those of the holes.
    #[cfg(test)]
    pub fn split(mut positions: Vec<T>, mice: usize) -> Self {
        Self { holes: positions.split_off(mice), mice: positions, ..Self::default() }
    }

    #[cfg(feature = "cli")]
    pub fn positions(&self) -> impl Iterator<Item = T> {
        self.mice.iter().chain(&self.holes).copied()
    }

    /// All numbers that go into a total: the positions, the hole costs and the penalties.
    #[cfg(feature = "cli")]
    pub fn summands(&self) -> impl Iterator<Item = T> {
        self.positions().chain(self.rules.borrowed().costs())
    }

    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Measures<U> {
        Measures {
            mice: self.mice.into_iter().map(&convert).collect(),
            holes: self.holes.into_iter().map(&convert).collect(),
            rules: self.rules.convert(convert),
        }
    }
}

impl Measures<i64> {
    /// The nearest doubles to fixed-point numbers.
    pub fn into_real(self, decimals: u8) -> Measures<f64> {
        self.map(|digits| Decimal::fixed(digits, decimals).real())
    }
}
