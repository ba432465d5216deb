//! The flags for tables.

use std::path::PathBuf;

use anyhow::ensure;
use bytesize::ByteSize;
use clap::ArgGroup;
use encoding_rs::Encoding;

use super::rules::{length, offsets};
use crate::input::table::{
    self, AmountSettings, Files, Flag, RuleColumn, RuleList, Settings, Shift, SideFlags,
};
use crate::model::{Length, TypedRules};
use crate::number::{Decimal, Number};

const COLUMNS: &str = "Columns (a COLUMN is a header, or a number from 1)";
const FORMATS: &str = "Table formats";

#[derive(clap::Args)]
#[command(next_help_heading = "Tables")]
#[command(group = ArgGroup::new("tables").args(["mice", "table"]).conflicts_with("paths"))]
#[group(id = "table-flags", requires = "tables")]
pub(super) struct Flags {
    /// The table of mice: CSV, TSV, columns separated by spaces, JSON Lines, gzip or a workbook; - is standard input
    #[arg(long, value_name = "FILE", requires = "holes")]
    mice: Option<PathBuf>,
    /// The table of holes, in any format that --mice takes
    #[arg(long, value_name = "FILE", requires = "mice", conflicts_with = "table")]
    holes: Option<PathBuf>,
    /// One table of both mice and holes; --by tells them apart
    #[arg(long, value_name = "FILE", requires = "by")]
    table: Option<PathBuf>,
    /// Rows with VALUE in COLUMN are the mice, and the others are the holes [default VALUE: 1, true or yes]
    #[arg(long, value_name = "COLUMN[=VALUE]", requires = "table", conflicts_with = "mice")]
    by: Option<String>,
    /// Take as holes only the rows with these values in the --by column; rows that are neither mice nor holes are left out
    #[arg(
        long,
        value_name = "VALUE,…",
        value_delimiter = ',',
        requires = "by",
        allow_hyphen_values = true
    )]
    controls: Vec<String>,
    /// Match on the logit of each position p, which is log(p / (1 - p))
    #[arg(long)]
    logit: bool,
    /// The holes' clock is ahead by D, a number or a time such as -2m; with LOW..HIGH and --max-distance, find D in that range
    #[arg(long, value_name = "D|LOW..HIGH", value_parser = shift, allow_hyphen_values = true, conflicts_with = "logit")]
    shift: Option<Shift>,
    /// Multiply the holes' positions by K first: -1 for the other side of a transfer, 0.001 for milliseconds
    #[arg(long, value_name = "K", value_parser = scale, allow_hyphen_values = true, conflicts_with = "logit")]
    holes_scale: Option<Decimal>,
    /// Break ties at random, not by the order of rows; the same seed gives the same plan
    #[arg(long, value_name = "SEED")]
    pub shuffle: Option<u64>,
    /// Write every row with its matched set and weight to this CSV file, for a regression
    #[arg(long, value_name = "FILE")]
    pub matched: Option<PathBuf>,
    /// Write each variable's standardized mean difference, before and after matching, to this CSV file
    #[arg(long, value_name = "FILE")]
    pub balance: Option<PathBuf>,
    /// Match only rows with the same value in this column; may be given several times
    #[arg(long, value_name = "COLUMN")]
    group: Vec<String>,
    /// Leave out rows with no position, treatment or group
    #[arg(long)]
    skip_missing: bool,
    /// Fail instead of warning when a guess about how to read a table is in doubt
    #[arg(long)]
    pub strict: bool,
    /// Add the row numbers and these columns, or `all`, to the plan; implies --plan
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// Add a row to the plan for each hole with places left; implies --plan
    #[arg(long)]
    pub unused_holes: bool,

    /// The column of positions, for both mice and holes; DATE+TIME joins two columns
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    position: Option<String>,
    /// The column of names, for both mice and holes, or `none` for row numbers
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    name: Option<String>,
    /// The column of the mice's positions
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    mice_position: Option<String>,
    /// The column that says how many mice each row stands for, or `none` for one each
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    mice_count: Option<String>,
    /// The column that says what it costs to leave out each mouse of a row
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS, conflicts_with_all = ["penalty", "max_distance", "offset", "minimize_longest", "one_each_first"])]
    mice_penalty: Option<String>,
    /// The column of the mice's names
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    mice_name: Option<String>,
    /// Like --group, for a column that the holes' table names differently; paired with --holes-group in the order given
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS, conflicts_with = "table")]
    mice_group: Vec<String>,
    /// The column of the holes' positions
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    holes_position: Option<String>,
    /// The column that says how many mice each hole can take, or `none` for one each
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    holes_capacity: Option<String>,
    /// The column that says how many mice each hole must take at least
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS, conflicts_with = "minimize_longest")]
    holes_least: Option<String>,
    /// The column that says what each mouse in a hole costs, on top of its distance
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    holes_cost: Option<String>,
    /// The column of the holes' names
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    holes_name: Option<String>,
    /// The column of the holes that must have the same value as --mice-group
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS, conflicts_with = "table")]
    holes_group: Vec<String>,

    /// What separates the cells: one character, `tab` or `space` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = delimiter, help_heading = FORMATS)]
    delimiter: Option<u8>,
    /// The mark between a number's whole part and its decimals [default: detected]
    #[arg(long, value_name = "MARK", help_heading = FORMATS)]
    decimal_mark: Option<DecimalMarkFlag>,
    /// How to read a date such as 03/04/2024 [default: detected]
    #[arg(long, value_name = "ORDER", help_heading = FORMATS)]
    date_order: Option<DateOrderFlag>,
    /// The year for times that have none, such as Mar 14 10:05:00
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i16).range(1000..=9999), help_heading = FORMATS)]
    year: Option<i16>,
    /// The encoding of a file that is not Unicode, such as windows-1250 or shift_jis [default: guessed]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = FORMATS)]
    encoding: Option<&'static Encoding>,
    /// The number of the header's row, or `none` if there is no header [default: detected]
    #[arg(long, value_name = "ROW", value_parser = row, help_heading = FORMATS)]
    header: Option<String>,
    /// The number of the header's row in the table of mice, or `none`; overrides --header
    #[arg(long, value_name = "ROW", value_parser = row, help_heading = FORMATS, conflicts_with = "table")]
    mice_header: Option<String>,
    /// The number of the header's row in the table of holes, or `none`; overrides --header
    #[arg(long, value_name = "ROW", value_parser = row, help_heading = FORMATS, conflicts_with = "table")]
    holes_header: Option<String>,
    /// What to do with the rows that a sheet hides [default: keep, with a warning]
    #[arg(long, value_name = "CHOICE", help_heading = FORMATS)]
    hidden_rows: Option<HiddenRows>,
    /// The sheet to read from a workbook that has several
    #[arg(long, value_name = "NAME", help_heading = FORMATS)]
    sheet: Option<String>,
    /// The sheet with the mice; overrides --sheet
    #[arg(long, value_name = "NAME", help_heading = FORMATS, conflicts_with = "table")]
    mice_sheet: Option<String>,
    /// The sheet with the holes; overrides --sheet
    #[arg(long, value_name = "NAME", help_heading = FORMATS, conflicts_with = "table")]
    holes_sheet: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DecimalMarkFlag {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DateOrderFlag {
    Dmy,
    Mdy,
    /// For dates that start with a two-digit year
    Ymd,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum HiddenRows {
    Keep,
    Skip,
}

impl Flags {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.mice, &self.holes, &self.table].into_iter().flatten()
    }

    /// Refuses the combinations of flags that clap cannot describe.
    pub fn check(&self, rules: &TypedRules) -> anyhow::Result<()> {
        ensure!(
            self.mice_group.len() == self.holes_group.len(),
            "give one --holes-group for each --mice-group; --group is for a column that both \
             tables name alike"
        );
        ensure!(
            !matches!(self.shift, Some(Shift::Within(_))) || rules.limits.max_distance.is_some(),
            "--shift LOW..HIGH needs --max-distance with a number or a time: how far apart a pair \
             may be after the shift"
        );
        Ok(())
    }

    /// `None` if no table is given.
    pub fn settings(
        self,
        max_unzipped: ByteSize,
        rules: &TypedRules,
        amounts: AmountSettings,
        shows_names: bool,
    ) -> Option<Settings> {
        let files = match self.table.zip(self.by) {
            Some((path, by)) => Files::One { path, by },
            None => Files::Two([self.mice?, self.holes?]),
        };
        let is_one = matches!(files, Files::One { .. });
        let flag = |side: &str, job: &str, own: Option<String>, shared: &Option<String>| {
            if own.is_none() && (is_one || shared.is_some()) {
                Flag { flag: format!("--{job}"), value: shared.clone() }
            } else {
                Flag { flag: format!("--{side}-{job}"), value: own }
            }
        };
        let flags =
            |side, (amount_job, amount), [position, name, sheet, header]: [_; 4]| SideFlags {
                position: flag(side, "position", position, &self.position),
                amount: Flag { flag: format!("--{side}-{amount_job}"), value: amount },
                name: flag(side, "name", name, &self.name),
                sheet: flag(side, "sheet", sheet, &self.sheet),
                header: flag(side, "header", header, &self.header),
                ..SideFlags::default()
            };
        let mice = [self.mice_position, self.mice_name, self.mice_sheet, self.mice_header];
        let holes = [self.holes_position, self.holes_name, self.holes_sheet, self.holes_header];
        let amount = |side: usize, job, column| match &amounts.weights[side] {
            None => (job, column),
            weights => ("weight", weights.clone()),
        };
        let rule = |flag: &str, value, name, list| {
            (Flag { flag: flag.into(), value }, RuleColumn { name, list })
        };
        let penalties = RuleList::CostsFromZero(|rules| &mut rules.penalties);
        let hole_costs = RuleList::Costs(|rules| &mut rules.hole_costs);
        let least_loads = RuleList::Counts(|rules| &mut rules.least_loads);
        let groups = |flag, own: Vec<String>| {
            let shared = self.group.iter().map(|column| ("--group", column.clone()));
            shared.chain(own.into_iter().map(|column| (flag, column))).collect()
        };
        let mice = SideFlags {
            groups: groups("--mice-group", self.mice_group),
            rules: vec![rule("--mice-penalty", self.mice_penalty, "penalty", penalties)],
            ..flags("mice", amount(0, "count", self.mice_count), mice)
        };
        let holes = SideFlags {
            groups: groups("--holes-group", self.holes_group),
            scale: self.holes_scale,
            rules: vec![
                rule("--holes-cost", self.holes_cost, "cost", hole_costs),
                rule("--holes-least", self.holes_least, "least load", least_loads),
            ],
            ..flags("holes", amount(1, "capacity", self.holes_capacity), holes)
        };
        Some(Settings {
            files,
            flags: [mice, holes],
            keep: self.keep,
            amounts,
            reads_covariates: self.balance.is_some(),
            logit: self.logit,
            shuffle: self.shuffle,
            skip_missing: self.skip_missing,
            controls: self.controls,
            keeps_hidden_rows: self.hidden_rows.map(|choice| choice == HiddenRows::Keep),
            shows_names,
            delimiter: self.delimiter,
            decimal_mark: self.decimal_mark.map(|mark| match mark {
                DecimalMarkFlag::Point => table::DecimalMark::Point,
                DecimalMarkFlag::Comma => table::DecimalMark::Comma,
            }),
            date_order: self.date_order.map(|order| match order {
                DateOrderFlag::Dmy => table::DateOrder::Dmy,
                DateOrderFlag::Mdy => table::DateOrder::Mdy,
                DateOrderFlag::Ymd => table::DateOrder::Ymd,
            }),
            year: self.year,
            shift: self.shift,
            limits: rules.limits,
            direction: rules.direction,
            bare_length: rules.bare_length().or(self.shift.and_then(Shift::bare_length)),
            has_relative_distance: rules.max_relative_distance.is_some(),
            encoding: self.encoding,
            max_unzipped,
        })
    }
}

fn shift(text: &str) -> Result<Shift, &'static str> {
    const FLAG: &str = "--shift";
    // A rounded shift would move every distance.
    if text.split("..").any(|end| matches!(Number::parse(end), Number::Long(_) | Number::Huge(_))) {
        return Err("expected at most 18 digits");
    }
    match (length(text, FLAG), offsets(text)) {
        (Some(known), _) => Ok(Shift::Known(known)),
        (_, Ok([Some(low), Some(high)])) => {
            Ok(Shift::Within([low, high].map(|end| Length { flag: FLAG, ..end })))
        }
        _ => {
            Err("expected a number, a time such as -2m, or a range with both ends such as -1h..1h")
        }
    }
}

fn scale(text: &str) -> Result<Decimal, &'static str> {
    let scale = Number::parse(text).exact().filter(|scale| scale.real().is_normal());
    scale.ok_or("expected a number other than 0 with at most 18 digits, such as -1 or 0.001")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[byte] => Ok(byte),
        _ => Err("expected one ASCII character, `tab` or `space`"),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("expected a name such as windows-1250")
}

fn row(text: &str) -> Result<String, &'static str> {
    let is_valid = text == "none" || text.parse().is_ok_and(|row: u32| row > 0);
    is_valid.then(|| text.into()).ok_or("expected a row's number from 1, or `none`")
}
