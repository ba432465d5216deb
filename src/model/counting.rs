//! What the solver's whole counts stand for.

use super::value::Value;
use crate::Plan;
use crate::number::{Decimal, WeightUnit};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Counting {
    /// Mice and places.
    #[default]
    Whole,
    Weights(WeightUnit),
    /// A full matching. The counts and capacities only stand for "any number".
    Sets,
}

impl Counting {
    /// A count in the user's unit.
    #[inline]
    pub fn amount(self, count: i64) -> Value {
        self.weighed(Value::Integer(count), 15)
    }

    /// A sum over the plan's counts in the user's unit.
    pub fn total(self, total: Value) -> Value {
        let is_rounded = matches!(self, Self::Weights(unit) if unit.is_rounded);
        self.weighed(total, if is_rounded { 12 } else { 15 })
    }

    /// A result that is not exact keeps this many significant `digits`.
    #[inline]
    fn weighed(self, value: Value, digits: usize) -> Value {
        let Self::Weights(WeightUnit { decimals, per, .. }) = self else { return value };
        let exact = match value {
            Value::Integer(whole) => Some((whole, decimals)),
            Value::Fixed(whole, own) => Some((whole, decimals + i16::from(own))),
            Value::Real(_) => None,
        };
        match exact.and_then(|(whole, decimals)| Some((whole, u8::try_from(decimals).ok()?))) {
            Some((whole, decimals)) if per == 1 && digits == 15 => Value::Fixed(whole, decimals),
            _ => {
                let unit = Decimal::new(1, -decimals).real();
                Value::Real(value.as_real() / per as f64 * unit).with_digits(digits)
            }
        }
    }
}

/// A full matching as the user sees it.
pub(super) struct Sets {
    /// Each row is one pair. The rows of a set follow each other.
    pub plan: Plan,
    /// How many pairs each mouse and each hole is in.
    pub degrees: [Vec<i64>; 2],
}

impl Sets {
    /// Drops the pairs that no set needs. An optimal plan has such pairs only where they cost
    /// nothing. `lens` has the numbers of mice and of holes.
    pub fn new(plan: &Plan, lens: [usize; 2]) -> Self {
        let pairs = plan.mice.iter().zip(&plan.holes).map(|(&a, &b)| [a as usize, b as usize]);
        let (mut pairs, [mut mice, mut holes]) =
            (Vec::from_iter(pairs), lens.map(|it| vec![0; it]));
        for &[mouse, hole] in &pairs {
            (mice[mouse], holes[hole]) = (mice[mouse] + 1, holes[hole] + 1);
        }
        pairs.retain(|&[mouse, hole]| {
            let spare = i64::from(mice[mouse] > 1 && holes[hole] > 1);
            (mice[mouse], holes[hole]) = (mice[mouse] - spare, holes[hole] - spare);
            spare == 0
        });
        // A set stands where its hole's first pair stood.
        let mut firsts = vec![u32::MAX; holes.len()];
        (0..).zip(&pairs).for_each(|(row, &[_, hole])| firsts[hole] = firsts[hole].min(row));
        let mut rows: Vec<_> = (0u32..).zip(&pairs).map(|(row, it)| (firsts[it[1]], row)).collect();
        rows.sort_unstable();
        let side =
            |at: usize| rows.iter().map(|&(_, row)| pairs[row as usize][at] as i32).collect();
        let plan = Plan { mice: side(0), holes: side(1), counts: vec![1; rows.len()] };
        Self { plan, degrees: [mice, holes] }
    }
}
