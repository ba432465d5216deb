//! Positions that are numbers, without rounding wherever they fit into integers.

use anyhow::{Context, Result, bail, ensure};

use super::positions::{Positions, from_origin, unfit};
use super::time_doubts;
use super::units::Conversion;
use crate::input::table::cell::notation::currency;
use crate::input::table::rows::Rows;
use crate::input::table::settings::Settings;
use crate::input::table::side::TableSide;
use crate::model::labels::{PositionKind, Scale};
use crate::number::{Coordinates, Measures, Number, Numbers};

/// A double keeps any number that has at most this many digits.
const SAFE_DIGITS: usize = 15;

/// How many of the numbers beyond `SAFE_DIGITS` are checked for digits that a double would lose.
const LONG_SAMPLE: usize = 1000;

/// The positions of some rows.
#[derive(Default)]
struct PartPositions {
    coordinates: Coordinates,
    /// The first currency sign in these rows or above them.
    sign: Option<char>,
    /// Whether a cell is long enough for a double to lose digits.
    has_long: bool,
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
            let number = conversion.map_or(number, |it| it.apply(number));
            match number {
                Number::Invalid => bail!(unfit(side, row, &cell, Some(PositionKind::Number))),
                Number::Integer(_) => {}
                Number::Decimal(exact) if exact.decimals() > 0 => {}
                _ => ensure!(
                    number.real().abs() <= 1e150,
                    "{}: the position {cell} is not within ±1e150",
                    side.locate(row)
                ),
            }
            part.coordinates.push(number);
            part.has_long |= cell.len() > SAFE_DIGITS;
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
                (all.sign, all.has_long) = (all.sign.or(part.sign), all.has_long || part.has_long);
                Ok(())
            },
        )?;
        Ok(all)
    }
}

pub(crate) fn read(sides: &[TableSide<'_>; 2], settings: &Settings) -> Result<Positions> {
    let conversion = Conversion::between(sides);
    let mice = PartPositions::of_side(&sides[0], None, None)?;
    let holes = PartPositions::of_side(&sides[1], conversion.as_ref(), mice.sign)?;
    if settings.decimal_mark.is_none() {
        sides.iter().for_each(time_doubts::check_numbers);
    }
    let both = || format!("{} and {}", sides[0].table.name, sides[1].table.name);
    let read = Coordinates::sides(mice.coordinates, holes.coordinates)
        .map_err(anyhow::Error::msg)
        .with_context(both)?;
    let mut values = Positions {
        numbers: read,
        scale: None,
        remarks: [None, conversion.as_ref().map(|it| it.remark.clone())],
    };
    if matches!(values.numbers, Numbers::Integer(..)) || !(mice.has_long || holes.has_long) {
        return Ok(values);
    }
    let rounded = sides.each_ref().map(first_rounded);
    if rounded.iter().all(Option::is_none) {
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

/// Reads each position p as log(p / (1 − p)). Rounding to 12 decimals hides the last bits of the
/// logarithm, which differ between platforms.
pub(crate) fn read_logits(sides: &[TableSide<'_>; 2]) -> Result<Positions> {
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

/// Reads numbers of up to 38 digits exactly, as offsets from an origin, which is returned too.
/// Returns `None` if they do not fit, or lie too far apart.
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
    from_origin(&units, sides[0].rows.len(), 1, decimals)
}
