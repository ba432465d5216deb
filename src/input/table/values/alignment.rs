//! Reads both sides' positions onto one line, under the holes' scale and shift.

use anyhow::Result;

use super::groups::Groups;
use super::positions::Positions;
use super::{numbers, shift, times, units};
use crate::input::table::settings::{Settings, Shift};
use crate::input::table::side::TableSide;
use crate::model::labels::{PositionKind, Scale};
use crate::model::{Length, LengthUnit};

pub(crate) struct Aligned {
    pub positions: Positions,
    /// What was done to the holes' positions, such as ` × 0.001 − 2.5`. Empty if nothing was.
    pub formula: String,
    /// Gives the shift, if it had to be found.
    pub note: Option<String>,
}

pub(crate) fn read(
    sides: &[TableSide<'_>; 2],
    groups: &Groups,
    settings: &Settings,
) -> Result<Aligned> {
    if settings.logit {
        let positions = numbers::read_logits(sides)?;
        return Ok(Aligned { positions, formula: String::new(), note: None });
    }
    let times = times::are_meant(sides).then(|| times::read(sides, settings)).transpose()?;
    let shifted_by = |shift| match &times {
        Some(times) => times.positions(sides, shift),
        None => numbers::read(sides, settings, shift),
    };
    let (shift, note) = match settings.shift {
        None => (None, None),
        Some(Shift::Known(shift)) => (Some(shift), None),
        Some(Shift::Within(range)) => {
            // A shift of 0 has the cells read as they will be under the shift that is found.
            let Positions { numbers, scale, .. } = shifted_by(Some(Length::default()))?;
            let (size, name) = units::of_distances(sides, scale).unzip();
            let amount =
                shift::find(&numbers, &groups.numbers, (range, size), settings, sides[1].table)?;
            let name = name.map(|name| format!(" {name}")).unwrap_or_default();
            let shift = Length { amount, unit: LengthUnit::OfPositions, flag: "--shift" };
            (Some(shift), Some(format!("found a shift of {amount}{name}")))
        }
    };
    let mut positions = shifted_by(shift)?;

    let times_scale = sides[1].flags.scale.map(|scale| format!(" × {scale}"));
    let minus_shift = shift.map(|Length { amount, unit, .. }| {
        let unit = if unit == LengthUnit::Seconds { " s" } else { "" };
        match amount.is_negative() {
            true => format!(" + {}{unit}", amount.negated()),
            false => format!(" − {amount}{unit}"),
        }
    });
    let formula: String = times_scale.into_iter().chain(minus_shift).collect();
    if !formula.is_empty() {
        // With a scale, the printers show the cells in place of the solver's numbers.
        positions.scale.get_or_insert(Scale { kind: PositionKind::Number, origin: 0 });
        let remark = positions.remarks[1].take().map(|it| format!("{it}, ")).unwrap_or_default();
        positions.remarks[1] = Some(format!("{remark}taken as position{formula}"));
    }
    Ok(Aligned { positions, formula, note })
}
