//! Estimates how far the holes' clock is ahead.
//!
//! This file turns the positions and the flags into whole steps, and what `search.rs` finds into a
//! shift and a doubt.

mod search;

use anyhow::{Context, Result, ensure};

use crate::Direction;
use crate::input::table::layout::Table;
use crate::input::table::settings::Settings;
use crate::model::Length;
use crate::number::{Decimal, Measures, Numbers, WideDecimal};
use search::{Cluster, Finding, Logs};

/// Doubles are rounded to this many digits of a large position, so that their differences have no
/// rounding errors.
const REAL_DIGITS: i16 = 14;

/// Finds the shift within `range`, in the unit of the distances. `unit` is the size of that unit in
/// nanoseconds, if it is one of time. A doubt is recorded on `table`.
pub(super) fn find(
    numbers: &Numbers,
    groups: &[Vec<i32>; 2],
    (range, unit): ([Length; 2], Option<i64>),
    settings: &Settings,
    table: &Table,
) -> Result<Decimal> {
    let [first, last] = [range[0].in_unit(unit)?, range[1].in_unit(unit)?];
    ensure!(!is_above(first, last), "the low end of --shift is above its high end");
    let [down, up] = allowed_offsets(settings, unit)?;
    let (logs, exponent) = in_steps(numbers, groups);
    let steps = |length: Decimal| length.times_ten_to(-exponent).floor(0);
    let differences = [-steps(minus(down.negated(), first)), steps(minus(last, up.negated()))];
    let Finding { best, rival, is_faint } =
        logs.search(differences, steps(minus(up, down)).max(0)).context(
            "no shift in the range of --shift brings a hole within --max-distance of a mouse",
        )?;

    let shift_of = |Cluster { low, median, high }| {
        let [low, median, high] = [low, median, high].map(|steps| Decimal::new(steps, exponent));
        // Under lopsided limits, such as a direction, the median would forbid half of the pairs.
        let is_even = down == up.negated();
        if is_even { median } else { clamp(median, minus(high, up), minus(low, down)) }
    };
    let free = shift_of(best);
    let shift = clamp(free, first, last);
    if let Some(rival) = rival.map(|rival| clamp(shift_of(rival), first, last)) {
        table.doubt(format!(
            "a shift of {rival} fits about as well as {shift}, which is used; give --shift another \
             range, or one value"
        ));
    } else if is_faint {
        table.doubt(format!(
            "the shift of {shift} fits hardly better than chance; give --shift another range, or \
             one value"
        ));
    } else if shift != free {
        table.doubt(format!(
            "the shift of {shift} is at the end of its range, and {free} fits better; give --shift \
             a wider range"
        ));
    }
    Ok(shift)
}

/// The least and the greatest hole − mouse that the rules allow after the shift.
fn allowed_offsets(settings: &Settings, unit: Option<i64>) -> Result<[Decimal; 2]> {
    let Settings { limits, direction, .. } = settings;
    let length = |typed: Option<Length>| typed.map(|it| it.in_unit(unit)).transpose();
    let limit = length(limits.max_distance)?.context("--shift LOW..HIGH needs --max-distance")?;
    let down = if *direction == Direction::Up { Decimal::default() } else { limit.negated() };
    let up = if *direction == Direction::Down { Decimal::default() } else { limit };
    let narrowed = |offset: Option<Decimal>, end| offset.map_or(end, |it| clamp(it, down, up));
    Ok([narrowed(length(limits.min_offset)?, down), narrowed(length(limits.max_offset)?, up)])
}

/// The positions as whole steps, and the power of ten that is one step.
fn in_steps(numbers: &Numbers, groups: &[Vec<i32>; 2]) -> (Logs, i16) {
    fn logs<T: Copy>(
        Measures { mice, holes, .. }: &Measures<T>,
        groups: &[Vec<i32>; 2],
        steps: impl Fn(T) -> Option<i64>,
    ) -> Logs {
        let side = |positions: &[T], groups: &[i32]| {
            let groups = groups.iter().copied().chain(std::iter::repeat(0));
            let mut rows = Vec::with_capacity(positions.len());
            rows.extend(groups.zip(positions).filter_map(|(group, &at)| Some((group, steps(at)?))));
            rows
        };
        Logs::new(side(mice, &groups[0]), side(holes, &groups[1]))
    }
    match numbers {
        Numbers::Integer(exact) | Numbers::Fixed(exact, _) => {
            (logs(exact, groups, Some), -i16::from(numbers.decimals().unwrap_or(0)))
        }
        Numbers::Real(real) => {
            let size = usual_size(&real.mice).max(usual_size(&real.holes));
            let exponent = (size.log10().ceil().max(-280.0) as i16) - REAL_DIGITS;
            let step = 10f64.powi(exponent.into());
            // A position that is far beyond the others is left out of the estimate.
            let steps = |at: f64| ((at / step).abs() < 1e18).then(|| (at / step).round() as i64);
            (logs(real, groups, steps), exponent)
        }
    }
}

/// The median magnitude of the positions that are not 0.
fn usual_size(positions: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = positions.iter().map(|at| at.abs()).filter(|&at| at > 0.0).collect();
    let Some(last) = sizes.len().checked_sub(1) else { return 0.0 };
    *sizes.select_nth_unstable_by(last / 2, f64::total_cmp).1
}

fn is_above(one: Decimal, other: Decimal) -> bool {
    Decimal::default().is_exceeded_by(other, one)
}

/// If `low` is above `high`, the result is `high`.
fn clamp(value: Decimal, low: Decimal, high: Decimal) -> Decimal {
    let value = if is_above(low, value) { low } else { value };
    if is_above(value, high) { high } else { value }
}

/// The difference is exact, unless it has too many digits. A term that is negligible beside the
/// other is dropped.
fn minus(one: Decimal, other: Decimal) -> Decimal {
    let exact = WideDecimal::from(one).minus(other.into()).and_then(|it| it.number().decimal());
    exact.unwrap_or_else(
        || if one.real().abs() > other.real().abs() { one } else { other.negated() },
    )
}
