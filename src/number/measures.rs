//! The parts of a problem that are measured in the positions' unit, in one of three number types.

use super::decimal::Decimal;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Numbers {
    Integer(Measures<i64>),
    /// Decimals, as integers in units of their last digit. The `u8` says how many of the digits
    /// stand behind the point.
    Fixed(Measures<i64>, u8),
    Real(Measures<f64>),
}

/// Everything that has to be converted when the number type changes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Measures<T> {
    pub mice: Vec<T>,
    pub holes: Vec<T>,
    pub max_distance: Option<T>,
    pub min_offset: Option<T>,
    pub max_offset: Option<T>,
    pub hole_costs: Vec<T>,
    pub penalties: Vec<T>,
}

impl<T: Copy + Default> Measures<T> {
    /// The first `mice` positions are those of the mice, and the rest those of the holes.
    pub fn split(mut positions: Vec<T>, mice: usize) -> Self {
        Self { holes: positions.split_off(mice), mice: positions, ..Self::default() }
    }

    pub fn positions(&self) -> impl Iterator<Item = T> {
        self.mice.iter().chain(&self.holes).copied()
    }

    /// All that a total is made of: the positions, the hole costs and the penalties.
    pub fn summands(&self) -> impl Iterator<Item = T> {
        self.positions().chain(self.hole_costs.iter().chain(&self.penalties).copied())
    }

    /// The maximum distance, and the least and the greatest offset.
    pub fn limits(&self) -> [Option<T>; 3] {
        [self.max_distance, self.min_offset, self.max_offset]
    }

    pub fn has_only_positions(&self) -> bool {
        self.limits().iter().all(Option::is_none)
            && self.hole_costs.is_empty()
            && self.penalties.is_empty()
    }

    /// Converts every value, in the order of the fields.
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Measures<U> {
        Measures {
            mice: self.mice.into_iter().map(&mut convert).collect(),
            holes: self.holes.into_iter().map(&mut convert).collect(),
            max_distance: self.max_distance.map(&mut convert),
            min_offset: self.min_offset.map(&mut convert),
            max_offset: self.max_offset.map(&mut convert),
            hole_costs: self.hole_costs.into_iter().map(&mut convert).collect(),
            penalties: self.penalties.into_iter().map(convert).collect(),
        }
    }
}

impl Measures<i64> {
    /// The nearest doubles to fixed-point numbers.
    pub fn into_real(self, decimals: u8) -> Measures<f64> {
        self.map(|digits| Decimal::fixed(digits, decimals).real())
    }
}
