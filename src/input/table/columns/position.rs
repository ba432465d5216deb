//! Chooses the column of the positions. Fails if two columns are equally plausible.

use anyhow::{Result, anyhow, bail};

use super::survey::{Column, is_x_without_y};
use crate::input::table::cell::header_words::Meaning::*;
use crate::input::table::cell::header_words::{hints_at_a_position, names_a_date};
use crate::input::table::cell::sample_rows;
use crate::input::table::layout::{COMPUTE_FORMULAS, Table};
use crate::input::table::settings::Flag;
use crate::input::table::time::formats::is_calendar_name;
use crate::model::labels::{PositionColumns, PositionKind};

/// `free` are the columns that have no other job.
pub(super) fn choose(table: &Table, free: &[&Column], flag: &Flag) -> Result<PositionColumns> {
    let Some(wished) = &flag.value else {
        let choice = PositionChoice { table, free, flag: &flag.advice() };
        let column = choice.guess()?;
        choice.check_runner_up(column);
        choice.check_lost_date(column);
        return Ok(PositionColumns { column: column.index, clock: None });
    };
    let flag = &flag.flag;
    match wished.split_once('+').filter(|_| table.find(wished).is_empty()) {
        Some((date, clock)) => Ok(PositionColumns {
            column: table.column(flag, date)?,
            clock: Some(table.column(flag, clock)?),
        }),
        None => Ok(PositionColumns { column: table.column(flag, wished)?, clock: None }),
    }
}

struct PositionChoice<'a> {
    table: &'a Table,
    free: &'a [&'a Column],
    flag: &'a str,
}

impl<'a> PositionChoice<'a> {
    fn guess(&self) -> Result<&'a Column> {
        let has_numbers = self.candidates().any(Column::has_numbers);
        let tiers: [&dyn Fn(&Column) -> bool; 9] = [
            &|column| column.is(&[Position]) && column.kind.is_some(),
            &|column| column.is(&[Position]),
            &|column| column.is(&[Score, Vague, Time]) && column.has_numbers(),
            // A score is meant as the position even if none of its cells can be read.
            &|column| column.is(&[Score]),
            &|column| column.is(&[RareScore]) && column.has_numbers(),
            &|column| column.is(&[Time]) || (column.is(&[Vague]) && column.has_times()),
            &|column| column.is(&[RareVague, RareTime]) && column.has_numbers(),
            &|column| column.is(&[RareTime]) && column.has_times() && !has_numbers,
            &|column| column.is(&[Vague]),
        ];
        let titled = tiers.iter().map(|fits| self.candidates().filter(|at| fits(at)).collect());
        let valued = || self.candidates().filter(|column| column.kind.is_some()).collect();
        let mut found: Vec<&Column> =
            titled.into_iter().find(|found: &Vec<_>| !found.is_empty()).unwrap_or_else(valued);
        if found.is_empty() {
            found.extend(self.candidates().filter(|column| column.is_unusual));
        }
        if found.is_empty() && self.table.body.is_empty() {
            found.extend(self.candidates().find(|column| column.is(&[RareScore, RareTime])));
        }
        if let [chosen] = found[..] {
            let may_be_row_numbers = chosen.index == 0
                && is_x_without_y(self.table)
                && chosen.is_whole
                && chosen.is_unique;
            let is_rival = |other: &&Column| {
                if may_be_row_numbers { other.kind.is_some() } else { self.is_rival(chosen, other) }
            };
            found.extend(self.candidates().filter(|it| it.index != chosen.index).filter(is_rival));
        }
        match found[..] {
            [chosen] => Ok(chosen),
            [] if let Some(row) =
                self.table.marks.formulas.values().find_map(|it| it.without_result) =>
            {
                bail!("row {row}: the formula has no stored result; {COMPUTE_FORMULAS}")
            }
            [] if self.free.iter().any(|column| column.kind.is_some()) => {
                bail!("only row numbers or ids could be the positions; choose with {}", self.flag)
            }
            [] => bail!("no column has numbers or times for the positions"),
            _ => Err(self.ambiguity(&found)),
        }
    }

    /// Doubts the choice if another column could be the position too, though less likely.
    fn check_runner_up(&self, chosen: &Column) {
        let Self { table, flag, .. } = *self;
        let is_propensity = |column: &Column| {
            let is_plain_score = table.title(column.index).to_lowercase().starts_with("score");
            column.is(&[Score, RareScore]) && !is_plain_score && !column.is_whole
        };
        let (is_score, is_weak) = (is_propensity(chosen), !chosen.is(&[Score, Time]));
        let could_be = |other: &&Column| {
            let has_values = other.kind.is_some() || other.is_unusual;
            let has_no_results = table
                .marks
                .formulas
                .get(&other.index)
                .is_some_and(|it| it.without_result.is_some());
            match chosen.meaning {
                _ if other.index == chosen.index => false,
                Some(Position) => false,
                // A study has many scores and times, but is matched on its propensity.
                _ if is_score => has_values && other.is(&[Score, RareScore, RareVague]),
                _ if is_weak && (other.is_unusual || has_no_results) => true,
                _ => {
                    has_values
                        && (other.has_times() || hints_at_a_position(table.title(other.index)))
                }
            }
        };
        let others: Vec<usize> = self.candidates().filter(could_be).map(|it| it.index).collect();
        if !others.is_empty() {
            table.doubt(format!(
                "the position is taken from {}, but could be in {}; choose with {flag}",
                table.describe(&[chosen.index]),
                table.describe(&others)
            ));
        }
    }

    /// Raises a doubt if the chosen column has clock times and another column could be their date.
    /// A date in an unknown format may have been split off at a space, or have its own column.
    fn check_lost_date(&self, chosen: &Column) {
        let Self { table, flag, .. } = *self;
        let may_be_date = |other: &&&Column| {
            let title = table.title(other.index);
            let has_digits = |cell: &str| cell.bytes().filter(u8::is_ascii_digit).count() >= 4;
            let is_split_off =
                title.is_empty() && other.index < chosen.index && table.delimiter == Some(b' ');
            let mut cells = table.rows().take(sample_rows()).map(|row| row.cell(other.index));
            names_a_date(title)
                || cells.all(|cell| is_calendar_name(cell) || (is_split_off && has_digits(cell)))
        };
        if chosen.kind == Some(PositionKind::Clock)
            && let Some(date) =
                self.free.iter().filter(|other| other.index != chosen.index).find(may_be_date)
        {
            table.doubt(format!(
                "the clock times are read without {}, which could be their date; join the two in \
                 a known format, or confirm the column with {flag}",
                table.describe(&[date.index])
            ));
        }
    }

    fn candidates(&self) -> impl Iterator<Item = &'a Column> {
        self.free.iter().copied().filter(|column| !column.is(&[Index, Key]))
    }

    /// Whether `other` is as plausible as the column that has the best header.
    fn is_rival(&self, chosen: &Column, other: &Column) -> bool {
        let is_hinted = other.has_times()
            || (hints_at_a_position(self.table.title(other.index))
                && (other.has_numbers() || other.is(&[Time]))
                && !other.is_empty);
        match chosen.meaning {
            Some(Vague | RareVague) => is_hinted,
            Some(Time | RareTime) if chosen.kind == Some(PositionKind::Clock) => {
                other.kind == Some(PositionKind::Date)
            }
            Some(RareScore) => other.is(&[RareVague]) && other.has_numbers(),
            _ => false,
        }
    }

    fn ambiguity(&self, columns: &[&Column]) -> anyhow::Error {
        let Self { table, flag, .. } = *self;
        let of_kind = |kind| columns.iter().find(|column| column.kind == Some(kind));
        let joined =
            of_kind(PositionKind::Date).zip(of_kind(PositionKind::Clock)).map(|(date, clock)| {
                format!("; {}+{} joins the date and the time", date.index + 1, clock.index + 1)
            });
        let mut indices: Vec<usize> = columns.iter().map(|column| column.index).collect();
        indices.sort_unstable();
        anyhow!(
            "the position could be in {}; choose with {flag}{}",
            table.describe(&indices),
            joined.unwrap_or_default()
        )
    }
}
