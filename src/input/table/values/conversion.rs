//! Brings the holes' numbers onto the mice's line: into their unit, and back by the shift.
//!
//! Each cell is converted with all its digits, before the positions get their number type. So
//! tables that are far apart as typed, such as seconds from a start and Unix nanoseconds, stay
//! exact.

use anyhow::{Context, Result};

use super::units::{self, UnitChange};
use crate::input::table::side::TableSide;
use crate::model::Length;
use crate::number::{MAX_INTEGER, Number, WideDecimal};

/// A position `x` becomes `(x · factor − shift) / divisor`. The division comes last because it may
/// have to round, as from seconds to minutes.
pub(super) struct Conversion {
    factor: WideDecimal,
    shift: WideDecimal,
    divisor: WideDecimal,
    /// Whether whole numbers stay whole, and the case may stay one of integers.
    keeps_integers: bool,
}

impl Conversion {
    /// `None` if there is nothing to convert.
    pub fn new(
        sides: &[TableSide<'_>; 2],
        change: Option<&UnitChange>,
        shift: Option<Length>,
    ) -> Result<Option<Self>> {
        let scale = sides[1].flags.scale;
        if change.is_none() && scale.is_none() && shift.is_none() {
            return Ok(None);
        }
        let unit = units::of_distances(sides, None).map(|(size, _)| size);
        let divisor = WideDecimal::from(unit.unwrap_or(1));
        let factor = match (change, scale) {
            (Some(change), _) => change.from.into(),
            (None, Some(scale)) => divisor.times(scale.into()).context("too long a scale")?,
            (None, None) => divisor,
        };
        let shift = shift.unwrap_or_default().in_nanoseconds(unit)?;
        let is_whole = |it: WideDecimal| it.over(divisor).is_some_and(|it| it.decimals() == 0);
        let keeps_integers = change.is_none() && is_whole(factor) && is_whole(shift);
        Ok(Some(Self { factor, shift, divisor, keeps_integers }))
    }

    fn dividend(&self, position: WideDecimal) -> Option<WideDecimal> {
        position.times(self.factor)?.minus(self.shift)
    }

    /// `None` if the result has endless decimals or too many digits.
    pub fn exactly(&self, position: WideDecimal) -> Option<WideDecimal> {
        self.dividend(position)?.over(self.divisor)
    }

    /// Converts `number`, which is what `digits` reads as. The result is exact if it fits, and
    /// otherwise a double. Returns `None` if the shift would leave little but a rounding error.
    pub fn apply(
        &self,
        number: Number,
        digits: impl FnOnce() -> Option<WideDecimal>,
    ) -> Option<Number> {
        let position = number.exact().map(WideDecimal::from).or_else(digits);
        let Some(dividend) = position.and_then(|position| self.dividend(position)) else {
            let dividend = number.real() * self.factor.real() - self.shift.real();
            let has_cancelled = 2.0 * dividend.abs() < self.shift.real().abs();
            return (!has_cancelled).then(|| Number::Long(dividend / self.divisor.real()));
        };
        let Some(result) = dividend.over(self.divisor).map(WideDecimal::number) else {
            return Some(Number::Long(dividend.real() / self.divisor.real()));
        };
        let was_integer = self.keeps_integers && matches!(number, Number::Integer(_));
        let fits = |whole: &i64| was_integer && (-MAX_INTEGER..=MAX_INTEGER).contains(whole);
        Some(result.whole().filter(fits).map_or(result, Number::Integer))
    }
}
