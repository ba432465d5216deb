//! Positions that are numbers, without rounding wherever they fit into integers.

use anyhow::{Context, Result, bail, ensure};

use super::notation::currency;
use super::positions::{Positions, from_origin, unfit};
use super::settings::Settings;
use super::side::TableSide;
use super::time_doubts;
use super::units::Conversion;
use crate::model::labels::{PositionKind, Scale};
use crate::number::{Coordinates, Measures, Number, Numbers};

/// A double keeps any number with so many digits.
const SAFE_DIGITS: usize = 15;

/// How many longer numbers are looked at to tell whether doubles keep them.
const LONG_SAMPLE: usize = 1000;

pub(super) fn read(sides: &[TableSide<'_>; 2], settings: &Settings) -> Result<Positions> {
    let mut coordinates = Coordinates::default();
    coordinates.reserve(sides[0].rows.len() + sides[1].rows.len());
    let (conversion, mut first_sign) = (Conversion::between(sides), None);
    for (side, conversion) in sides.iter().zip([None, conversion.as_ref()]) {
        for (row, cell) in side.rows().zip(side.positions()) {
            if let Some(sign) = currency(&cell)
                && let before = *first_sign.get_or_insert(sign)
                && sign != before
            {
                bail!("{}: {cell} cannot be compared with amounts in {before}", side.locate(row));
            }
            let number = side.mark.parse(&cell);
            match conversion
                .filter(|_| number != Number::Invalid)
                .map_or(number, |it| it.apply(number))
            {
                Number::Invalid => bail!(unfit(side, row, &cell, Some(PositionKind::Number))),
                number @ Number::Decimal(exact) if exact.decimals() > 0 => coordinates.push(number),
                number if number.real().abs() > 1e150 => {
                    bail!("{}: the position {cell} is not within ±1e150", side.locate(row))
                }
                number => coordinates.push(number),
            }
        }
    }
    if settings.decimal_mark.is_none() {
        sides.iter().for_each(time_doubts::check_numbers);
    }
    let both = || format!("{} and {}", sides[0].table.name, sides[1].table.name);
    let read =
        coordinates.split(sides[0].rows.len()).map_err(anyhow::Error::msg).with_context(both)?;
    let mut values = Positions {
        numbers: read,
        scale: None,
        remarks: [None, conversion.as_ref().map(|it| it.remark.clone())],
    };
    let rounded = sides.each_ref().map(first_rounded);
    if matches!(values.numbers, Numbers::Integer(..)) || rounded.iter().all(Option::is_none) {
        return Ok(values);
    }
    if let Some((numbers, origin)) = conversion.is_none().then(|| wide_decimals(sides)).flatten() {
        return Ok(Positions {
            numbers,
            scale: Some(Scale { kind: PositionKind::Number, origin }),
            ..values
        });
    }
    for (remark, cell) in values.remarks.iter_mut().zip(rounded) {
        let rounded = cell.map(|cell| format!("rounded to about 16 digits, such as {cell}"));
        *remark = remark
            .take()
            .into_iter()
            .chain(rounded)
            .reduce(|one, other| format!("{one} and {other}"));
    }
    Ok(values)
}

/// Each position p as log(p / (1 − p)). Rounding to 12 decimals hides the last bits of the
/// logarithm, in which platforms differ.
pub(super) fn read_logits(sides: &[TableSide<'_>; 2]) -> Result<Positions> {
    let mut logits = Vec::new();
    for side in sides {
        for (row, cell) in side.rows().zip(side.positions()) {
            let p = side.mark.parse(&cell).real();
            ensure!(
                0.0 < p && p < 1.0,
                "{}: --logit needs a probability above 0 and below 1, not {cell:?}",
                side.locate(row)
            );
            logits.push(((p / (1.0 - p)).ln() * 1e12).round() as i64);
        }
    }
    let numbers = Numbers::Fixed(Measures::split(logits, sides[0].rows.len()), 12);
    Ok(Positions { numbers, scale: None, remarks: [(); 2].map(|()| Some("as its logit".into())) })
}

/// The first position with digits that a double would lose. A number that some program printed from
/// a double loses none, however long it is.
fn first_rounded(side: &TableSide<'_>) -> Option<String> {
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned()
    };
    let mut long = side.positions().filter(|cell| cell.len() > SAFE_DIGITS).take(LONG_SAMPLE);
    let is_rounded = |cell: &str| {
        let (typed, real) = (digits(cell), side.mark.parse(cell).real());
        typed.len() > SAFE_DIGITS
            && typed != digits(&format!("{real:e}"))
            && typed != digits(&format!("{real:.*e}", (typed.len() - 1).min(1000)))
    };
    long.find(|cell| is_rounded(cell)).map(Into::into)
}

/// Numbers of up to 38 digits that lie close enough together, and their origin.
fn wide_decimals(sides: &[TableSide<'_>; 2]) -> Option<(Numbers, i128)> {
    let parse = |side: &TableSide<'_>, cell: &str| {
        let plain = side.mark.plain(cell)?;
        let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
        let fraction = fraction.trim_end_matches('0');
        Some((
            format!("{whole}{fraction}").parse::<i128>().ok()?,
            u8::try_from(fraction.len()).ok()?,
        ))
    };
    let all = sides.iter().flat_map(|side| side.positions().map(|cell| parse(side, &cell)));
    let all: Vec<(i128, u8)> = all.collect::<Option<_>>()?;
    let decimals = all.iter().map(|&(_, own)| own).max()?;
    let scaled = |&(digits, own): &(i128, u8)| {
        digits.checked_mul(10i128.checked_pow((decimals - own).into())?)
    };
    let units: Vec<i128> = all.iter().map(scaled).collect::<Option<_>>()?;
    from_origin(units, sides[0].rows.len(), decimals)
}
