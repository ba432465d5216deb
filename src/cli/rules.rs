//! The flags that set rules.

use super::spans::seconds;
use crate::model::{Length, LengthUnit, TypedRules};
use crate::number::{Decimal, Number};
use crate::solver::PairLimits;

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
#[group(id = "rules")]
pub(super) struct Flags {
    /// Let no mouse walk farther than D: a number, a time such as 15m (for tables), standard deviations such as 0.2sd, or a share of the mouse's position such as 5% or 20ppm
    #[arg(long, visible_alias = "caliper", value_name = "D", value_parser = tolerance, allow_hyphen_values = true)]
    max_distance: Option<Tolerance>,
    /// Keep the hole's position minus the mouse's in this range, such as -1m..10m, or 2d.. for a gap of at least two days
    #[arg(long, value_name = "LOW..HIGH", value_parser = offsets, allow_hyphen_values = true)]
    offset: Option<[Option<Length>; 2]>,
    /// Let the mice walk one way only
    #[arg(long)]
    direction: Option<DirectionFlag>,
    /// Make the longest walk as short as possible, and then the total; implies --summary
    #[arg(long)]
    pub minimize_longest: bool,
    /// Let any mouse stay out at this cost, which is a number or a time
    #[arg(long, value_name = "D", value_parser = |text: &str| distance(text, "--penalty"), allow_hyphen_values = true, conflicts_with_all = ["max_distance", "offset", "minimize_longest", "one_each_first"])]
    penalty: Option<Length>,
    /// Give every hole at least this many mice
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i64).range(0..), conflicts_with = "minimize_longest")]
    least_load: Option<i64>,
    /// With --allow-partial, where a row of a table counts for several mice, place one from as many rows as possible first
    #[arg(long, conflicts_with = "minimize_longest")]
    one_each_first: bool,
    /// Make the sum of the squared distances least; a line then starts with that sum
    #[arg(long, conflicts_with_all = ["penalty", "least_load", "one_each_first", "max_placed"])]
    squared: bool,
    /// Place at most K mice, and choose those that cost the least; implies --allow-partial
    #[arg(long, value_name = "K", value_parser = amount, conflicts_with_all = ["max_distance", "offset", "penalty", "minimize_longest", "one_each_first"])]
    pub max_placed: Option<Decimal>,
}

#[derive(Clone, Copy)]
enum Tolerance {
    Absolute(Length),
    /// A share of the mouse's position, from 0 to 1.
    Relative(f64),
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DirectionFlag {
    /// To a hole at or above the mouse, or at a later time
    Up,
    /// To a hole at or below the mouse, or at an earlier time
    Down,
}

impl TryFrom<Flags> for TypedRules {
    type Error = anyhow::Error;

    fn try_from(flags: Flags) -> anyhow::Result<Self> {
        // With every field named here, the compiler points to a new flag that is not passed on.
        let Flags {
            max_distance,
            offset,
            direction,
            minimize_longest,
            penalty,
            least_load,
            one_each_first,
            squared,
            max_placed,
        } = flags;
        let [min_offset, max_offset] = offset.unwrap_or_default();
        let (max_distance, max_relative_distance) = match max_distance {
            None => (None, None),
            Some(Tolerance::Absolute(limit)) => (Some(limit), None),
            Some(Tolerance::Relative(ratio)) => (None, Some(ratio)),
        };
        let direction = match direction {
            None => crate::Direction::Either,
            Some(DirectionFlag::Up) => crate::Direction::Up,
            Some(DirectionFlag::Down) => crate::Direction::Down,
        };
        anyhow::ensure!(
            max_placed.is_none_or(|most| most.decimals() == 0),
            "--max-placed needs a whole number, unless the tables have weights"
        );
        let max_placed = max_placed.map(|most| most.floor(0));
        Ok(Self {
            limits: PairLimits { max_distance, min_offset, max_offset },
            direction,
            minimize_longest,
            max_relative_distance,
            penalties: Vec::from_iter(penalty),
            least_loads: Vec::from_iter(least_load),
            one_each_first,
            squared,
            max_placed,
            ..Self::default()
        })
    }
}

fn amount(text: &str) -> Result<Decimal, &'static str> {
    Number::parse(text)
        .decimal()
        .filter(|it| !it.is_negative())
        .ok_or("expected a number from 0 up")
}

fn tolerance(text: &str) -> Result<Tolerance, &'static str> {
    let in_unit = |(unit, exponent)| Some((text.strip_suffix(unit)?.trim_end(), exponent));
    let Some((share, exponent)) = [("%", -2), ("ppm", -6)].into_iter().find_map(in_unit) else {
        return distance(text, "--max-distance").map(Tolerance::Absolute);
    };
    let ratio =
        Decimal::parse(share).and_then(|share| Decimal::parse(&format!("{share}e{exponent}")));
    // The solver's comparison is exact only if the ratio has at most 12 decimals.
    let ratio = ratio.filter(|ratio| ratio.decimals() <= 12).map(Decimal::real);
    let ratio = ratio.filter(|ratio| (0.0..=1.0).contains(ratio));
    ratio
        .map(Tolerance::Relative)
        .ok_or("expected a share from 0% to 100%, in steps of at least 0.000001ppm")
}

pub(super) fn offsets(text: &str) -> Result<[Option<Length>; 2], &'static str> {
    const EXPECTED: &str =
        "expected LOW..HIGH with numbers or times, such as 0..5, -1m..10m or 2d..";
    // 1...5 could be 1. to 5, or 1 to .5.
    let ends = text.split_once("..").filter(|_| text != ".." && !text.contains("..."));
    let (low, high) = ends.ok_or(EXPECTED)?;
    let end = |text: &str| {
        (!text.is_empty()).then(|| length(text, "--offset").ok_or(EXPECTED)).transpose()
    };
    Ok([end(low.trim())?, end(high.trim())?])
}

pub(super) fn length(text: &str, flag: &'static str) -> Option<Length> {
    let counting = |unit| move |amount| Length { amount, unit, flag };
    let deviations = || Decimal::parse(text.to_lowercase().strip_suffix("sd")?.trim_end());
    (Number::parse(text).decimal().map(counting(LengthUnit::OfPositions)))
        .or_else(|| seconds(text).map(counting(LengthUnit::Seconds)))
        .or_else(|| deviations().map(counting(LengthUnit::Deviations)))
}

/// A length that is not negative.
fn distance(text: &str, flag: &'static str) -> Result<Length, &'static str> {
    length(text, flag)
        .filter(|length| !length.amount.is_negative())
        .ok_or("expected a number from 0 up, a time such as 500ms, 15m, 1h30m, 2d or 1w, or standard deviations such as 0.2sd")
}
