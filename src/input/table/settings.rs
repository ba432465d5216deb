//! What the user said about the tables.

use std::path::PathBuf;

use bytesize::ByteSize;
use encoding_rs::Encoding;

use super::cell::notation::DecimalMark;
use super::time::DateOrder;
use crate::Direction;
use crate::model::Length;
use crate::number::{Decimal, OwnedRules};
use crate::solver::PairLimits;

#[derive(Default)]
pub(crate) struct Settings {
    pub files: Files,
    /// For the mice, then for the holes.
    pub flags: [SideFlags; 2],
    /// Columns to add to the plan, or `all`.
    pub keep: Vec<String>,
    pub amounts: AmountSettings,
    /// Whether the other columns are read too, for their balance.
    pub reads_covariates: bool,
    /// Whether the positions are probabilities, which are matched on their logits.
    pub logit: bool,
    /// The seed by which the rows are shuffled.
    pub shuffle: Option<u64>,
    pub skip_missing: bool,
    /// The treatments that mark a hole. Empty means all that do not mark a mouse.
    pub controls: Vec<String>,
    /// Whether to read the rows that a sheet hides, if the user has said.
    pub keeps_hidden_rows: Option<bool>,
    /// Whether the output has the rows' names.
    pub shows_names: bool,
    pub delimiter: Option<u8>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The year of times that are written without one.
    pub year: Option<i16>,
    pub shift: Option<Shift>,
    /// The limits and the direction say which pairs count when a shift is to be found.
    pub limits: PairLimits<Length>,
    pub direction: Direction,
    /// The name of a flag that gave a length other than 0 without a unit. Beside times, the user
    /// may have meant days instead of seconds.
    pub bare_length: Option<&'static str>,
    pub has_relative_distance: bool,
    pub encoding: Option<&'static Encoding>,
    pub max_unzipped: ByteSize,
}

/// How far the holes' clock is ahead.
#[derive(Clone, Copy)]
pub(crate) enum Shift {
    Known(Length),
    /// It is to be found in this range.
    Within([Length; 2]),
}

impl Shift {
    /// The flag, if it gave a length other than 0 without a unit.
    pub fn bare_length(self) -> Option<&'static str> {
        let lengths = match self {
            Self::Known(shift) => [shift; 2],
            Self::Within(range) => range,
        };
        lengths.into_iter().find(|it| it.is_bare()).map(|it| it.flag)
    }
}

/// How much each row stands for.
#[derive(Default)]
pub(crate) struct AmountSettings {
    pub ratio: Ratio,
    /// The capacity of every hole, whatever its table says.
    pub capacity: Option<i64>,
    /// Whether a full matching is wanted. With `allow_partial`, it leaves out the rows of a group
    /// that has only one side.
    pub full: bool,
    pub allow_partial: bool,
    /// The columns of weights, for the mice and then for the holes.
    pub weights: [Option<String>; 2],
    pub normalize: bool,
    pub minimizes_longest: bool,
    /// With weights, the most weight to place.
    pub max_placed: Option<Decimal>,
}

impl AmountSettings {
    pub fn has_weights(&self) -> bool {
        self.normalize || self.weights.iter().any(Option::is_some)
    }
}

/// How many holes each mouse gets.
#[derive(Clone, Copy)]
pub(crate) struct Ratio {
    /// Set if a mouse may get fewer than the most.
    pub least: Option<i64>,
    pub most: i64,
}

impl Default for Ratio {
    fn default() -> Self {
        Self { least: None, most: 1 }
    }
}

pub(crate) enum Files {
    Two([PathBuf; 2]),
    /// `by` is the column that tells the mice from the holes, perhaps with `=VALUE`.
    One {
        path: PathBuf,
        by: String,
    },
}

impl Default for Files {
    fn default() -> Self {
        Self::Two(Default::default())
    }
}

#[derive(Default)]
pub(crate) struct SideFlags {
    pub position: Flag,
    /// What the positions are multiplied by. Only the holes can have a scale.
    pub scale: Option<Decimal>,
    pub amount: Flag,
    pub rules: Vec<(Flag, RuleColumn)>,
    /// Each column of groups, after the flag that names it. Both sides have the same number.
    pub groups: Vec<(&'static str, String)>,
    pub name: Flag,
    pub sheet: Flag,
    /// A row's number, or `none`.
    pub header: Flag,
}

/// A rule that takes a value for each row from a column.
#[derive(Clone, Copy)]
pub(crate) struct RuleColumn {
    /// What one value is called in a message.
    pub name: &'static str,
    pub list: RuleList,
}

/// What the cells of a rule's column must hold, and which list of the rules they fill.
#[derive(Clone, Copy)]
pub(crate) enum RuleList {
    Costs(ListOf<Decimal>),
    CostsFromZero(ListOf<Decimal>),
    Counts(ListOf<i64>),
}

type ListOf<T> = fn(&mut OwnedRules<Decimal>) -> &mut Vec<T>;

/// A flag to name in messages, and its value if it was given.
#[derive(Default)]
pub(crate) struct Flag {
    pub flag: String,
    pub value: Option<String>,
}

impl Flag {
    /// Names the flag for advice in a message, along with the flag for both sides if there is one.
    pub(super) fn advice(&self) -> String {
        match self.flag.trim_start_matches('-').split_once('-') {
            Some((_, job)) => format!("{}, or --{job} for both tables", self.flag),
            None => self.flag.clone(),
        }
    }
}
