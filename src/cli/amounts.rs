//! The flags that say how much each row of a table stands for.

use anyhow::{Result, ensure};

use crate::input::table::{AmountSettings, Ratio};
use crate::model::TypedRules;

/// The flags that only have a meaning for whole mice.
const WHOLE_ONLY: [&str; 7] =
    ["ratio", "full", "least_load", "holes_least", "one_each_first", "matched", "balance"];

#[derive(clap::Args)]
#[command(next_help_heading = "Tables")]
#[group(id = "amounts", requires = "tables")]
pub(super) struct Flags {
    /// Give each mouse K holes; with LOW..HIGH, from LOW to HIGH, and --max-placed says how many in all
    #[arg(long, value_name = "K|LOW..HIGH", value_parser = ratio)]
    ratio: Option<Ratio>,
    /// Let every hole take N mice; `unlimited` is matching with replacement
    #[arg(long, value_name = "N", value_parser = capacity, conflicts_with = "holes_capacity")]
    capacity: Option<i64>,
    /// Full matching: put every row in a set of one mouse and some holes, or of one hole and some mice
    #[arg(long, conflicts_with_all = [
        "ratio", "capacity", "mice_count", "holes_capacity", "mice_penalty", "holes_cost", "holes_least", "max_distance",
        "offset", "minimize_longest", "penalty", "least_load", "one_each_first", "squared", "max_placed",
    ])]
    full: bool,
    /// The column of the mice's weights, which take the place of counts and need not be whole
    #[arg(long, value_name = "COLUMN", conflicts_with = "mice_count", conflicts_with_all = WHOLE_ONLY)]
    mice_weight: Option<String>,
    /// The column of the holes' weights, which take the place of capacities
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["holes_capacity", "capacity"], conflicts_with_all = WHOLE_ONLY)]
    holes_weight: Option<String>,
    /// Scale each side to a sum of 1; the total is then the Wasserstein distance, or its square with --squared
    #[arg(long, conflicts_with_all = WHOLE_ONLY)]
    normalize: bool,
}

impl Flags {
    /// With weights, this takes `max_placed`, which only the tables can turn into a count.
    pub fn settings(self, allow_partial: bool, rules: &mut super::rules::Flags) -> AmountSettings {
        let Self { ratio, capacity, full, mice_weight, holes_weight, normalize } = self;
        let (ratio, weights) = (ratio.unwrap_or_default(), [mice_weight, holes_weight]);
        let settings = AmountSettings {
            ratio,
            capacity,
            full,
            allow_partial,
            weights,
            normalize,
            minimizes_longest: rules.minimize_longest,
            max_placed: None,
        };
        AmountSettings {
            max_placed: rules.max_placed.take_if(|_| settings.has_weights()),
            ..settings
        }
    }
}

/// Refuses in the words of the flags what the solver would refuse in those of the schema.
pub(super) fn check(settings: &AmountSettings, rules: &TypedRules) -> Result<()> {
    let has_limit = rules.limits.named().next().is_some() || rules.max_relative_distance.is_some();
    ensure!(
        settings.ratio.least.unwrap_or(0) == 0
            || !(has_limit || rules.minimize_longest || rules.one_each_first || rules.squared),
        "--ratio LOW..HIGH with LOW above 0 cannot be combined with --max-distance, --offset, \
         --minimize-longest, --one-each-first or --squared; within a caliper, use --ratio \
         0..HIGH --one-each-first"
    );
    Ok(())
}

fn ratio(text: &str) -> Result<Ratio, &'static str> {
    let parse = || match text.split_once("..") {
        None => Some(Ratio { least: None, most: text.parse().ok()? }),
        Some((low, high)) => {
            Some(Ratio { least: Some(low.parse().ok()?), most: high.parse().ok()? })
        }
    };
    let is_valid = |it: &Ratio| it.most > 0 && (0..=it.most).contains(&it.least.unwrap_or(0));
    parse().filter(is_valid).ok_or("expected a whole number from 1 up, or a range such as 1..3")
}

fn capacity(text: &str) -> Result<i64, &'static str> {
    let capacity = if text == "unlimited" { Some(i64::MAX) } else { text.parse().ok() };
    capacity
        .filter(|&capacity| capacity >= 0)
        .ok_or("expected a whole number from 0 up, or `unlimited`")
}
