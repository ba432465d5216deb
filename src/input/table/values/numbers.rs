//! Positions that are numbers, without rounding wherever they fit into integers.

use anyhow::{Context, Result, bail, ensure};

use super::conversion::Conversion;
use super::positions::{Positions, from_origin, unfit};
use super::time_doubts;
use super::units::UnitChange;
use crate::input::table::cell::notation::{DecimalMark, currency};
use crate::input::table::rows::Rows;
use crate::input::table::settings::Settings;
use crate::input::table::side::TableSide;
use crate::model::Length;
use crate::model::labels::{PositionKind, Scale};
use crate::number::{Coordinates, MAX_INTEGER, Measures, Number, Numbers, WideDecimal};

/// The positions of some rows.
#[derive(Default)]
struct PartPositions {
    coordinates: Coordinates,
    /// The first currency sign in these rows or above them.
    sign: Option<char>,
}

impl PartPositions {
    fn read(
        side: &TableSide<'_>,
        rows: Rows<'_>,
        conversion: Option<&Conversion>,
        sign: Option<char>,
    ) -> Result<Self> {
        let mut part = Self { sign, ..Self::default() };
        part.coordinates.reserve(rows.indices.len());
        for row in rows {
            let cell = side.position(row);
            let bare = side.mark.parse_bare(&cell);
            if bare.is_none()
                && let Some(sign) = currency(&cell)
                && let before = *part.sign.get_or_insert(sign)
                && sign != before
            {
                bail!("{}: {cell} cannot be compared with amounts in {before}", side.locate(row));
            }
            let number = bare.unwrap_or_else(|| side.mark.parse(&cell));
            let conversion = conversion.filter(|_| number != Number::Invalid);
            let number =
                conversion.map_or(Some(number), |it| it.apply(number, || wide(side, &cell)));
            let number = number.with_context(|| {
                format!("{}: the position has too many digits for --shift", side.locate(row))
            })?;
            match number {
                Number::Invalid => bail!(unfit(side, row, &cell, Some(PositionKind::Number))),
                Number::Integer(_) => {}
                Number::Decimal(exact) if exact.decimals() > 0 => {}
                _ => ensure!(
                    number.real().abs() <= 1e150,
                    "{}: the position {cell} is not within ±1e150{}",
                    side.locate(row),
                    if conversion.is_some() { " once it is converted" } else { "" }
                ),
            }
            part.coordinates.push(number);
        }
        Ok(part)
    }

    /// Reads a whole side, in parts on several threads.
    fn of_side(
        side: &TableSide<'_>,
        conversion: Option<&Conversion>,
        sign: Option<char>,
    ) -> Result<Self> {
        let mut all = Self { sign, ..Self::default() };
        all.coordinates.reserve(side.rows.len());
        let read = |rows, sign| Self::read(side, rows, conversion, sign);
        side.rows().in_parts(
            |rows| read(rows, None),
            |rows, alone| {
                let part = match alone {
                    Ok(part) if part.sign.zip(all.sign).is_none_or(|(a, b)| a == b) => part,
                    // Read the part again, since its first fault depends on the currency above.
                    _ => read(rows, all.sign)?,
                };
                all.coordinates.append(part.coordinates);
                all.sign = all.sign.or(part.sign);
                Ok(())
            },
        )?;
        Ok(all)
    }
}

pub(super) fn read(
    sides: &[TableSide<'_>; 2],
    settings: &Settings,
    shift: Option<Length>,
) -> Result<Positions> {
    let change = UnitChange::between(sides)?;
    let conversion = Conversion::new(sides, change.as_ref(), shift)?;
    let mice = PartPositions::of_side(&sides[0], None, None)?;
    let holes = PartPositions::of_side(&sides[1], conversion.as_ref(), mice.sign)?;
    if settings.decimal_mark.is_none() {
        sides.iter().for_each(time_doubts::check_numbers);
        check_marks(sides);
    }
    let both = || format!("{} and {}", sides[0].table.name, sides[1].table.name);
    let read = Coordinates::sides(mice.coordinates, holes.coordinates)
        .map_err(anyhow::Error::msg)
        .with_context(both)?;
    // Holes that only their header converts are printed as converted, which an origin would prevent.
    let may_have_origin = change.is_none() || shift.is_some() || sides[1].flags.scale.is_some();
    let remarks = [None, change.map(|it| it.remark)];
    let shifted = match &read {
        // A relative distance needs positions that count from zero.
        _ if settings.has_relative_distance => None,
        Numbers::Real(real) if may_have_origin => wide_decimals(sides, conversion.as_ref(), real),
        Numbers::Fixed(fixed, decimals) => without_offset(fixed, *decimals),
        _ => None,
    };
    let scale = shifted.as_ref().map(|&(_, origin)| Scale { kind: PositionKind::Number, origin });
    Ok(Positions { numbers: shifted.map_or(read, |(numbers, _)| numbers), scale, remarks })
}

/// Counts from an origin if all positions are huge, which leaves room for the decimals of a cost.
fn without_offset(fixed: &Measures<i64>, decimals: u8) -> Option<(Numbers, i128)> {
    fixed.positions().all(|at| at.unsigned_abs() >= 1 << 53).then_some(())?;
    let units: Vec<i128> = fixed.positions().map(i128::from).collect();
    from_origin(&units, fixed.mice.len(), 1, decimals)
}

/// Raises a doubt if one table's numbers read both ways, and the other table's decimal mark would
/// bring them closer to that table's numbers.
fn check_marks([mice, holes]: &[TableSide<'_>; 2]) {
    let check = |own: &TableSide<'_>, other: &TableSide<'_>| {
        let cell = telling(own).filter(|cell| !own.table.has_keys && other.mark.reads(cell))?;
        let size = |mark: DecimalMark, cell| mark.parse(cell).real().abs().ln();
        let model = size(other.mark, telling(other)?);
        let gap = |mark| (size(mark, cell) - model).abs();
        (gap(other.mark) < gap(own.mark)).then(|| {
            own.table.doubt(format!(
                "{cell:?} reads both ways, and is not read with the decimal mark of {}; give \
                 --decimal-mark",
                other.table.name
            ))
        })
    };
    if mice.mark != holes.mark {
        check(mice, holes);
        check(holes, mice);
    }
}

fn telling<'a>(side: &'a TableSide<'_>) -> Option<&'a str> {
    DecimalMark::telling(side.rows().map(|row| row.cell(side.columns.position.column)))
}

/// Reads each position p as log(p / (1 − p)). Rounding to 12 decimals hides the last bits of the
/// logarithm, which differ between platforms.
pub(super) fn read_logits(sides: &[TableSide<'_>; 2]) -> Result<Positions> {
    let logits = |side: &TableSide<'_>| {
        side.rows().read(|row| {
            let cell = side.position(row);
            let p = side.mark.parse(&cell).real();
            ensure!(
                0.0 < p && p < 1.0,
                "{}: --logit needs a probability above 0 and below 1, not {cell:?}",
                side.locate(row)
            );
            Ok(((p / (1.0 - p)).ln() * 1e12).round() as i64)
        })
    };
    let numbers = Numbers::Fixed(Measures::new(logits(&sides[0])?, logits(&sides[1])?), 12);
    Ok(Positions { numbers, scale: None, remarks: [(); 2].map(|()| Some("as its logit".into())) })
}

/// Reads numbers of up to 38 digits exactly, as offsets from an origin, which is returned too.
/// Returns `None` if they do not fit, or lie too far apart. `real` has them as doubles.
fn wide_decimals(
    sides: &[TableSide<'_>; 2],
    conversion: Option<&Conversion>,
    real: &Measures<f64>,
) -> Option<(Numbers, i128)> {
    let (low, high) = (real.positions().reduce(f64::min)?, real.positions().reduce(f64::max)?);
    let least_range = high.next_down() - low.next_up();
    let mut all = Vec::new();
    for (side, conversion) in sides.iter().zip([None, conversion]) {
        for cell in side.positions() {
            let typed = wide(side, &cell)?;
            let position = conversion.map_or(Some(typed), |it| it.exactly(typed))?;
            // Most tables of long numbers fail here, in one of their first rows.
            let least_units = least_range * 10f64.powi(position.decimals() as i32);
            all.push((least_units < 2.0 * MAX_INTEGER as f64).then_some(position)?);
        }
    }
    let decimals = all.iter().map(|position| position.decimals()).max()?;
    let units: Vec<i128> = all.iter().map(|it| it.scaled(decimals)).collect::<Option<_>>()?;
    from_origin(&units, sides[0].rows.len(), 1, decimals.try_into().ok()?)
}

/// A cell that is a number, with all its digits.
fn wide(side: &TableSide<'_>, cell: &str) -> Option<WideDecimal> {
    WideDecimal::parse(&side.mark.plain(cell)?)
}
