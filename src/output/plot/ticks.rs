//! Round numbers or times along the axis.

use jiff::SignedDuration;
use jiff::civil::{self, Date};

use crate::model::Value;
use crate::model::labels::{PositionKind, Scale};

const MOST_TICKS: i128 = 8;

/// If a label is longer than this, the axis gets half as many ticks.
const LONG_LABEL: usize = 13;

const SECOND: i128 = 1_000_000_000;
const HOUR: i128 = 3600 * SECOND;
const DAY: i128 = 24 * HOUR;
const EPOCH: Date = civil::date(1970, 1, 1);

pub(super) struct Tick {
    /// From 0 at the axis' start to 1 at its end.
    pub share: f64,
    pub label: String,
    /// The date, under the first tick of each day. Otherwise empty.
    pub second_line: String,
}

pub(super) fn between(low: Value, high: Value, scale: Option<Scale>) -> Vec<Tick> {
    let Scale { kind, origin } = scale.unwrap_or(Scale { kind: PositionKind::Number, origin: 0 });
    let (ends, exponent) = in_units(low, high, origin);
    if kind == PositionKind::Number {
        let step = round_step(ends);
        let ticks = |step| multiples(ends, step).map(|at| tick(ends, at, number(at, exponent)));
        let is_long = ticks(step).any(|tick| tick.label.len() > LONG_LABEL);
        return ticks(step).step_by(if is_long { 2 } else { 1 }).collect();
    }
    let unit = if kind == PositionKind::Date { DAY } else { SECOND };
    let power = 10i128.pow(exponent.unsigned_abs());
    times(ends.map(|at| if exponent < 0 { at * unit / power } else { at * unit * power }), kind)
}

/// Returns the axis' ends as multiples of a power of ten, and the exponent of that power.
fn in_units(low: Value, high: Value, origin: i128) -> ([i128; 2], i32) {
    let exact = |ends: [i64; 2], decimals: u8| {
        let origin = if origin == 0 { 0 } else { origin * 10i128.pow(decimals.into()) };
        (ends.map(|end| origin + i128::from(end)), -i32::from(decimals))
    };
    match (low, high) {
        (Value::Integer(low), Value::Integer(high)) => exact([low, high], 0),
        (Value::Fixed(low, decimals), Value::Fixed(high, _)) => exact([low, high], decimals),
        _ => {
            let [low, high] = [low, high].map(|end| end.as_real() + origin as f64);
            let size = if high > low { high - low } else { low.abs() };
            let exponent = if size > 0.0 { (size.log10().floor() as i32 - 6).max(-300) } else { 0 };
            ([low, high].map(|end| (end / 10f64.powi(exponent)).round() as i128), exponent)
        }
    }
}

/// The least of 1, 2, 5, 10, 20… that gives few enough ticks.
fn round_step([low, high]: [i128; 2]) -> i128 {
    let mut steps = (0..37).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i128.pow(power)));
    steps.find(|step| (high - low) / step < MOST_TICKS).unwrap_or(i128::MAX)
}

fn multiples([low, high]: [i128; 2], step: i128) -> impl Iterator<Item = i128> {
    (-(-low).div_euclid(step)..=high.div_euclid(step)).map(move |count| count * step)
}

fn tick([low, high]: [i128; 2], at: i128, label: String) -> Tick {
    let share = if high > low { (at - low) as f64 / (high - low) as f64 } else { 0.5 };
    Tick { share, label, second_line: String::new() }
}

/// `units · 10^exponent`
fn number(mut units: i128, mut exponent: i32) -> String {
    while units != 0 && units % 10 == 0 {
        (units, exponent) = (units / 10, exponent + 1);
    }
    let (sign, digits) = (if units < 0 { "-" } else { "" }, units.unsigned_abs().to_string());
    let width = exponent.unsigned_abs() as usize;
    match exponent {
        _ if units == 0 => "0".into(),
        0..=9 => format!("{units}{:0<width$}", ""),
        ..0 if width < digits.len() + 6 => {
            let digits = format!("{digits:0>0$}", width + 1);
            let (whole, fraction) = digits.split_at(digits.len() - width);
            format!("{sign}{whole}.{fraction}")
        }
        _ => format!("{units}e{exponent}"),
    }
}

/// `ends` are in nanoseconds.
fn times(ends: [i128; 2], kind: PositionKind) -> Vec<Tick> {
    const SECONDS: [i128; 21] = [
        1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200,
        86_400, 172_800, 604_800, 1_209_600,
    ];
    let least = if kind == PositionKind::Date { DAY } else { 1 };
    let mut steps = SECONDS.into_iter().map(|seconds| seconds * SECOND);
    let fits = |step: &i128| *step >= least && (ends[1] - ends[0]) / step < MOST_TICKS;
    let fraction = Some(round_step(ends)).filter(|step| *step < SECOND && fits(step));
    // A long duration has no months to go by.
    let hours =
        (kind == PositionKind::Clock).then(|| HOUR * round_step(ends.map(|end| end / HOUR)));
    let Some(step) = fraction.or_else(|| steps.find(fits)).or(hours) else {
        return months(ends, kind);
    };
    let day = |at| {
        date(at).strftime(if kind == PositionKind::Yearless { "%b %-d" } else { "%F" }).to_string()
    };
    let mut shown = None;
    let label = |at: i128| match kind {
        PositionKind::Clock => tick(ends, at, clock(at, step)),
        _ if step >= DAY => tick(ends, at, day(at)),
        _ => {
            let is_new = shown.replace(date(at)) != Some(date(at));
            let second_line = if is_new { day(at) } else { String::new() };
            Tick { second_line, ..tick(ends, at, clock(at.rem_euclid(DAY), step)) }
        }
    };
    multiples(ends, step).map(label).collect()
}

fn months(ends: [i128; 2], kind: PositionKind) -> Vec<Tick> {
    let counted =
        ends.map(date).map(|day| 12 * i128::from(day.year()) + i128::from(day.month()) - 1);
    let within_years =
        [1, 2, 3, 6].into_iter().find(|step| (counted[1] - counted[0]) / step < MOST_TICKS);
    let step = within_years.unwrap_or_else(|| 12 * round_step(counted.map(|months| months / 12)));
    let format = match kind {
        PositionKind::Yearless => "%b",
        _ if step < 12 => "%Y-%m",
        _ => "%Y",
    };
    let first_day = |months: i128| {
        let day = Date::new((months / 12) as i16, (months % 12 + 1) as i8, 1).ok()?;
        let label = day.strftime(format).to_string();
        Some(tick(ends, day.duration_since(EPOCH).as_nanos(), label))
    };
    multiples(counted, step).filter_map(first_day).filter(|tick| tick.share >= 0.0).collect()
}

fn date(nanoseconds: i128) -> Date {
    EPOCH.saturating_add(SignedDuration::from_hours(24 * nanoseconds.div_euclid(DAY) as i64))
}

fn clock(at: i128, step: i128) -> String {
    if at < 0 {
        return format!("-{}", clock(-at, step));
    }
    let minutes = at / (60 * SECOND);
    let (whole, seconds) = (format!("{:02}:{:02}", minutes / 60, minutes % 60), at % (60 * SECOND));
    let fraction = format!(".{:09}", seconds % SECOND);
    match (step, seconds) {
        (1, 0) => whole,
        _ if step >= 60 * SECOND => whole,
        _ => format!(
            "{whole}:{:02}{}",
            seconds / SECOND,
            fraction.trim_end_matches('0').trim_end_matches('.')
        ),
    }
}
