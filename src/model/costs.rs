//! Puts typed costs and penalties on an instance, in a number type that holds all their digits.

use super::instance::Instance;
use super::outcome::Failure;
use super::rules::{MERGING_SIZE, MOST_FIXED_DECIMALS, largest};
use crate::number::{Decimal, MAX_INTEGER, Measures, Numbers};

/// Hole costs and penalties as they were typed, in the positions' unit.
#[derive(Clone, Default)]
pub(crate) struct TypedCosts {
    pub hole_costs: Vec<Decimal>,
    pub penalties: Vec<Decimal>,
}

impl TypedCosts {
    pub(super) fn is_empty(&self) -> bool {
        self.values().next().is_none()
    }

    fn values(&self) -> impl Iterator<Item = Decimal> {
        self.hole_costs.iter().chain(&self.penalties).copied()
    }

    fn onto<T>(&self, mut measures: Measures<T>, convert: impl Fn(Decimal) -> T) -> Measures<T> {
        measures.hole_costs.extend(self.hole_costs.iter().copied().map(&convert));
        measures.penalties.extend(self.penalties.iter().copied().map(&convert));
        measures
    }

    /// Makes the unit smaller if the costs have more decimals than the positions.
    ///
    /// Doubles are no way out under a relative distance, where they would lose pairs right on it.
    fn onto_exact(
        &self,
        exact: Measures<i64>,
        own: Option<u8>,
        has_ratio: bool,
    ) -> Result<Numbers, Failure> {
        let before = own.unwrap_or(0);
        let decimals = self.values().map(Decimal::decimals).fold(before.into(), u16::max);
        let decimals = u8::try_from(decimals).unwrap_or(u8::MAX);
        let fits = |&factor: &i64| {
            let most = (MAX_INTEGER / factor).unsigned_abs();
            (factor == 1 || exact.summands().all(|value| value.unsigned_abs() <= most))
                && self.values().all(|cost| cost.scaled(decimals).is_some())
        };
        if let Some(factor) = 10i64.checked_pow((decimals - before).into()).filter(fits) {
            // A limit that no longer fits is beyond every distance anyway.
            let exact = exact.map(|value| value.saturating_mul(factor));
            let exact = self.onto(exact, |cost| cost.scaled(decimals).expect("it fits"));
            let is_integer = own.is_none() && decimals == 0;
            Ok(if is_integer { Numbers::Integer(exact) } else { Numbers::Fixed(exact, decimals) })
        } else if !has_ratio && (largest(&exact) < MERGING_SIZE || before > MOST_FIXED_DECIMALS) {
            Ok(Numbers::Real(self.onto(exact.into_real(before), Decimal::real)))
        } else {
            Err(Failure::invalid(
                "the positions and the costs or penalties have more than 18 digits together, so they cannot be added exactly; round the costs",
            ))
        }
    }
}

impl Instance {
    /// Makes `typed_costs` part of the numbers.
    pub(super) fn priced(mut self) -> Result<Self, Failure> {
        let costs = std::mem::take(&mut self.typed_costs);
        if !costs.penalties.is_empty() && self.has_penalties() {
            return Err(Failure::invalid("the request has penalties of its own beside --penalty"));
        }
        let has_ratio = self.max_relative_distance.is_some();
        let numbers = match self.numbers {
            numbers if costs.is_empty() => numbers,
            Numbers::Integer(exact) => costs.onto_exact(exact, None, has_ratio)?,
            Numbers::Fixed(exact, decimals) => {
                costs.onto_exact(exact, Some(decimals), has_ratio)?
            }
            Numbers::Real(real) => Numbers::Real(costs.onto(real, Decimal::real)),
        };
        Ok(Self { numbers, ..self })
    }

    pub fn has_penalties(&self) -> bool {
        let is_converted = match &self.numbers {
            Numbers::Integer(it) | Numbers::Fixed(it, _) => !it.penalties.is_empty(),
            Numbers::Real(it) => !it.penalties.is_empty(),
        };
        is_converted || !self.typed_costs.penalties.is_empty()
    }

    /// Whether its solution has a total cost beside its total distance.
    pub fn has_costs(&self) -> bool {
        let has_hole_costs = match &self.numbers {
            Numbers::Integer(it) | Numbers::Fixed(it, _) => !it.hole_costs.is_empty(),
            Numbers::Real(it) => !it.hole_costs.is_empty(),
        };
        has_hole_costs || self.has_penalties() || !self.typed_costs.is_empty()
    }
}
