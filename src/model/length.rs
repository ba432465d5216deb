//! A length along the line as it was typed: a distance, an offset, a penalty or a shift.

use super::instance::Instance;
use super::outcome::Failure;
use crate::number::{Decimal, WideDecimal};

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

    /// Whether this is a number other than 0 without a unit.
    pub fn is_bare(self) -> bool {
        self.unit == LengthUnit::OfPositions && self.amount.real() != 0.0
    }

    pub(super) fn in_unit_of(self, instance: &Instance) -> Result<Decimal, Failure> {
        if self.unit != LengthUnit::Deviations {
            return self.in_unit(instance.time_unit);
        }
        Decimal::shortest(self.amount.real() * instance.deviation())
            .ok_or_else(|| Failure::invalid("a standard deviation needs at least two positions"))
    }

    /// The length in the unit of the distances, which is `time_unit` nanoseconds if it is one of
    /// time. Endless decimals are rounded.
    pub fn in_unit(self, time_unit: Option<i64>) -> Result<Decimal, Failure> {
        let Self { amount, flag, .. } = self;
        let Some(size) = self.divisor(time_unit)? else { return Ok(amount) };
        (amount.times_fraction(SECOND, size))
            .or_else(|| Decimal::shortest(amount.real() * SECOND as f64 / size as f64))
            .ok_or_else(|| Failure::invalid(format!("{flag} is too long a time")))
    }

    /// The exact length in nanoseconds, or as it stands if the distances are no times.
    pub fn in_nanoseconds(self, time_unit: Option<i64>) -> Result<WideDecimal, Failure> {
        let size = self.divisor(time_unit)?.map_or(time_unit.unwrap_or(1), |_| SECOND);
        Ok(WideDecimal::from(self.amount).times(size.into()).expect("two factors of 64 bits fit"))
    }

    /// For a span, the nanoseconds in one unit of the distances. `None` for a plain number.
    fn divisor(self, time_unit: Option<i64>) -> Result<Option<i64>, Failure> {
        let flag = self.flag;
        match (self.unit, time_unit) {
            (LengthUnit::OfPositions, _) => Ok(None),
            (LengthUnit::Seconds, Some(size)) => Ok(Some(size)),
            (LengthUnit::Seconds, None) => Err(Failure::invalid(format!(
                "the positions are plain numbers, so give {flag} in their unit, not as a time; or \
                 name the unit in a table's header, as in \"time (s)\""
            ))),
            (LengthUnit::Deviations, _) => Err(Failure::invalid(format!(
                "a shift changes the standard deviation, so give {flag} as a number or a time"
            ))),
        }
    }
}
