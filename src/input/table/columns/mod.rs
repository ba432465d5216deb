//! Chooses the columns that hold one side's positions, amounts, names and groups.
//!
//! 1. `treatment.rs` tells the mice from the holes, if one table has both (`Treatment`).
//! 2. `survey.rs` sums up each column by its header and its first cells (`Column`).
//! 3. This file sets aside the columns of groups, rules, amounts and names (`ColumnChoice`).
//! 4. `position.rs` chooses the position among the other columns (`PositionColumns`).
//! 5. This file checks the amount, guesses a name column if none is titled, and returns `Columns`.
//! 6. `weights.rs` raises a doubt if both sides leave a column unused that is probably weights.

mod position;
mod survey;
pub(super) mod treatment;
pub(super) mod weights;

use anyhow::{Result, anyhow, ensure};

use super::cell::header_words::Meaning::{self, *};
use super::cell::header_words::{meaning, names_a_price};
use super::cell::is_digits;
use super::layout::Table;
use super::settings::{Flag, RuleColumn, RuleList, SideFlags};
use crate::model::labels::PositionColumns;
use survey::{Column, survey};

pub(super) struct Columns {
    pub position: PositionColumns,
    pub amount: Option<usize>,
    pub rules: Vec<(RuleColumn, usize)>,
    pub name: Option<usize>,
    pub groups: Vec<usize>,
    /// Columns of whole numbers that might be counts or capacities, for a hint in the report.
    /// Filled only if no amount column was found and no flag settles the amounts.
    pub spare: Vec<usize>,
    /// The columns of numbers that have no job. Filled only if nothing gives the amounts.
    unused: Vec<Column>,
}

impl Columns {
    /// The columns that are added to distances: hole costs and penalties.
    pub fn costs(&self) -> impl Iterator<Item = usize> {
        let costs = self.rules.iter().filter(|(rule, _)| !matches!(rule.list, RuleList::Counts(_)));
        costs.map(|&(_, column)| column)
    }
}

/// What is known before the columns are chosen.
pub(super) struct ColumnChoice<'a> {
    pub table: &'a Table,
    /// `Count` for the mice, and `Capacity` for the holes.
    pub amount: Meaning,
    pub flags: &'a SideFlags,
    /// The other side's flags, if the table has both sides.
    pub other_flags: Option<&'a SideFlags>,
    /// The column that tells the mice from the holes, if the table has both.
    pub by: Option<usize>,
    /// Whether a flag gives one amount for all rows, so that no column is read for it.
    pub has_amount: bool,
}

impl ColumnChoice<'_> {
    pub fn choose(&self) -> Result<Columns> {
        let Self { table, flags, .. } = *self;
        let all = survey(table);
        let groups = flags.groups.iter().map(|(flag, group)| table.column(flag, group));
        let groups = groups.collect::<Result<Vec<_>>>()?;
        let mut free: Vec<&Column> = all.iter().collect();
        free.retain(|column| !groups.contains(&column.index) && Some(column.index) != self.by);
        let rules = self.rule_columns(flags)?;
        let others = self.other_flags.map(|flags| self.rule_columns(flags)).transpose()?;
        let taken = || rules.iter().chain(others.iter().flatten());
        free.retain(|column| taken().all(|&(_, taken)| taken != column.index));

        let amount = self.wished_amount()?.map_or_else(|| self.amount(&free), Ok)?;
        let wished_name = self.wished(&flags.name)?;
        let titled_name = || [Name, Label].into_iter().find_map(|word| titled(&free, word).pop());
        let name = wished_name.unwrap_or_else(titled_name);
        // In a table of both sides, the other side's amounts are no positions either.
        let is_taken = |column: &Column| {
            [amount, name].contains(&Some(column.index))
                || (self.by.is_some() && column.is(&[Count, Capacity]))
        };
        free.retain(|column| !is_taken(column));

        let position = position::choose(table, &free, &flags.position)?;
        free.retain(|column| position.columns().all(|taken| taken != column.index));
        ensure!(
            amount != Some(position.column),
            "{} cannot be the position and the amount; give {} none",
            table.describe(&[position.column]),
            flags.amount.flag
        );
        let covariates = free.iter().filter(|at| at.has_numbers() && !at.is(&[Index, Key, Label]));
        let covariates: Vec<&Column> = covariates.copied().collect();
        let (mut spare, mut unused) = (Vec::new(), Vec::new());
        match amount {
            _ if flags.amount.value.is_some() || self.has_amount => {}
            Some(amount) => self.check_amount(&all[amount], &all[position.column], &covariates)?,
            None => unused.extend(covariates.into_iter().cloned()),
        }
        if unused.len() <= 2 && self.by.is_none() {
            spare.extend(unused.iter().filter(|at| at.is_whole).map(|at| at.index));
        }
        let name = name.or_else(|| likely_name(&free).filter(|_| wished_name.is_none()));
        let amount = amount.filter(|_| !self.has_amount);
        Ok(Columns { position, amount, rules, name, groups, spare, unused })
    }

    /// Like `wished`, for the amount. It adds advice if the flag's value is a number, since
    /// `--holes-capacity 2` names column 2 but may be meant as a capacity of 2.
    fn wished_amount(&self) -> Result<Option<Option<usize>>> {
        let (table, Flag { flag, value }) = (self.table, &self.flags.amount);
        let wished = self.wished(&self.flags.amount);
        let Some(number) = value
            .as_deref()
            .filter(|it| is_digits(it) || *it == "unlimited")
            .filter(|_| !flag.ends_with("weight"))
        else {
            return wished;
        };
        let other = if self.amount == Capacity { "--capacity" } else { "--ratio" };
        let advice = format!("for {number} in every row, give {other} {number}");
        let wished = wished.map_err(|cause| anyhow!("{cause}; {advice}"))?;
        if let Some(column) = wished.flatten().filter(|&column| table.title(column) != number) {
            let taken = format!("{flag} {number} took {}", table.describe(&[column]));
            if table.title(column).is_empty()
                || matches!(meaning(table.title(column)), Some(Count | Capacity))
            {
                table.remark(format!("{taken} ({advice})"));
            } else {
                table.doubt(format!("{taken}; name that column by its header, or, {advice}"));
            }
        }
        Ok(wished)
    }

    /// The columns that the flags name for rules. A header alone never turns on a rule.
    fn rule_columns(&self, flags: &SideFlags) -> Result<Vec<(RuleColumn, usize)>> {
        let mut columns = Vec::new();
        for (flag, rule) in &flags.rules {
            columns.extend(self.wished(flag)?.flatten().map(|column| (*rule, column)));
        }
        Ok(columns)
    }

    /// The column that a flag names: `None` without the flag, and `Some(None)` for `none`.
    fn wished(&self, Flag { flag, value }: &Flag) -> Result<Option<Option<usize>>> {
        let column = |wished: &str| match wished {
            "none" if self.table.find(wished).is_empty() => Ok(None),
            _ => self.table.column(flag, wished).map(Some),
        };
        value.as_deref().map(column).transpose()
    }

    /// The column whose title names this side's amount (a count for mice, a capacity for holes), or
    /// else the other side's amount.
    fn amount(&self, free: &[&Column]) -> Result<Option<usize>> {
        let mut found = titled(free, self.amount);
        if found.is_empty() && self.amount == Capacity {
            found = titled(free, Count);
        } else if found.is_empty() && self.by.is_none() {
            found = titled(free, Capacity);
        }
        self.table.only(&found, &self.flags.amount.flag)
    }

    /// Fails or raises a doubt if a column that was guessed to be the amount, such as `cap` or
    /// `count`, may be just another variable of a study.
    fn check_amount(&self, amount: &Column, position: &Column, others: &[&Column]) -> Result<()> {
        let Self { table, .. } = *self;
        let (is_score, has_others) = (position.is(&[Score, RareScore]), !others.is_empty());
        let is_short = table.title(amount.index).eq_ignore_ascii_case("cap");
        let is_ambiguous = match (self.amount, amount.meaning) {
            (Count, Some(Capacity)) => has_others || (is_score && is_short),
            (_, Some(Count)) => has_others && is_score,
            _ => has_others && is_short,
        };
        // In a list of trades or events, a quantity describes the event and may not be a count.
        let has_price = (0..table.width()).any(|column| names_a_price(table.title(column)));
        let is_lone_count = !has_others && table.title(amount.index).eq_ignore_ascii_case("count");
        let is_event =
            position.has_times() || has_price || (position.is(&[Time, RareTime]) && !is_lone_count);
        let is_meant = self.amount == Capacity && amount.is(&[Capacity]);
        if table.rows().all(|row| row.cell(amount.index).parse() == Ok(1.0)) {
            return Ok(());
        }
        let choice = format!(
            "just another variable; give {flag} {} or {flag} none",
            amount.index + 1,
            flag = self.flags.amount.flag
        );
        let column = table.describe(&[amount.index]);
        ensure!(!is_ambiguous, "{column} could say how many each row stands for, or be {choice}");
        if is_event && !is_meant {
            table.doubt(format!(
                "{column} is read as how many each row stands for, but could be {choice}"
            ));
        }
        Ok(())
    }
}

fn titled(columns: &[&Column], meaning: Meaning) -> Vec<usize> {
    columns.iter().rev().filter(|column| column.is(&[meaning])).map(|column| column.index).collect()
}

/// Chooses the names in a table that has no column called `name` or `id`.
fn likely_name(free: &[&Column]) -> Option<usize> {
    let filled = || free.iter().copied().filter(|column| !column.is_empty);
    let text = filled().find(|column| !column.has_numbers());
    let key = filled().find(|column| column.is(&[Key]) && column.is_unique);
    let index = filled().find(|column| column.is(&[Index]));
    key.or(text.filter(|text| text.is_unique)).or(index).or(text).map(|column| column.index)
}
