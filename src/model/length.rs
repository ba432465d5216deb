//! A length along the line as it was typed: a distance, an offset or a penalty.

use super::instance::Instance;
use super::outcome::Failure;
use crate::number::Decimal;

/// In nanoseconds.
const SECOND: i64 = 1_000_000_000;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Length {
    pub amount: Decimal,
    pub unit: LengthUnit,
    /// The flag to name in a message.
    pub flag: &'static str,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum LengthUnit {
    /// A number without a unit has the unit of the positions.
    #[default]
    OfPositions,
    Seconds,
    /// Sample standard deviations of all positions.
    Deviations,
}

impl Length {
    /// Whether this is a span whose decimals never end in a unit of `size` nanoseconds.
    pub(super) fn is_endless_in(self, size: i64) -> bool {
        self.unit == LengthUnit::Seconds && self.amount.times_fraction(SECOND, size).is_none()
    }

    pub(super) fn in_unit_of(self, instance: &Instance) -> Result<Decimal, Failure> {
        let Self { amount, unit, flag } = self;
        match (unit, instance.time_unit) {
            (LengthUnit::Deviations, _) => Decimal::shortest(amount.real() * instance.deviation())
                .ok_or_else(|| {
                    Failure::invalid("a standard deviation needs at least two positions")
                }),
            (LengthUnit::Seconds, None) => Err(Failure::invalid(format!(
                "the positions are plain numbers, so give {flag} in their unit, not as a time; or \
                 name the unit in a table's header, as in \"time (s)\""
            ))),
            (LengthUnit::Seconds, Some(size)) => (amount.times_fraction(SECOND, size))
                .or_else(|| Decimal::shortest(amount.real() * SECOND as f64 / size as f64))
                .ok_or_else(|| Failure::invalid(format!("{flag} is too long a time"))),
            (LengthUnit::OfPositions, _) => Ok(amount),
        }
    }
}
