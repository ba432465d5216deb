//! Prints answers as text, JSON Lines, CSV or a picture.
//!
//! 1. `Printer`, in this file, takes an `Answer` and chooses the format.
//! 2. `text.rs` or `csv.rs` lays out the lines. For JSON Lines, `wire::model` makes the message.
//! 3. `sheet.rs` quotes the cells of CSV, and keeps them from running as formulas (`Sheet`).
//!    `titles.rs` makes the titles of its columns differ (`UniqueTitles`).
//! 4. `parts.rs` formats the lines of text and CSV on all cores, and writes them in order.
//!
//! Four outputs do not pass through `Printer`: the matched data (`matched.rs`), the balance
//! (`balance.rs`), the picture (`plot/`), and the lines for standard error (`remarks.rs`). The first
//! two take their weights from `members.rs`.

pub(crate) mod balance;
mod csv;
pub(crate) mod matched;
mod members;
mod parts;
pub(crate) mod plot;
mod remarks;
mod sheet;
#[cfg(test)]
mod table_tests;
mod text;
mod titles;

use std::io::{self, Write};
use std::sync::{Arc, OnceLock};

pub(crate) use remarks::{remarks, unfair_shares};

use crate::input::case::Case;
use crate::model::{Answer, Failure};
use crate::v1::SolveResponse;
use crate::{Options, wire};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// A line for each case: the total, -1 if infeasible, or `error`
    Text,
    /// A SolveResponse in protobuf JSON for each case
    Jsonl,
    /// A row for each case, or for each move of its plan
    Csv,
}

pub(crate) struct Printer {
    pub format: Format,
    /// The details that the flags ask for. A JSON request may ask for more of its own.
    pub details: Options,
    /// Whether CSV has the tables' row numbers and the columns of `--keep`.
    pub has_kept: bool,
    /// Whether CSV has a row for each hole with places left.
    pub has_unused_holes: bool,
    /// Whether CSV has the total cost. The first case decides, before any is printed.
    pub has_cost: Arc<OnceLock<bool>>,
}

impl Printer {
    /// Prints CSV with all that a table's flags can add, for the tests and the fuzzer.
    pub fn full_csv(details: Options) -> Self {
        let has_cost = Arc::default();
        Self { format: Format::Csv, details, has_kept: true, has_unused_holes: true, has_cost }
    }

    pub fn shows_cost(&self) -> bool {
        self.format != Format::Csv || self.has_cost.get() == Some(&true)
    }

    pub fn print(
        &self,
        out: &mut dyn Write,
        index: i64,
        case: &Case,
        answer: &Result<Answer<'_>, Failure>,
    ) -> io::Result<()> {
        let shown = case.options_with(self.details);
        match self.format {
            Format::Text => text::print(out, shown, answer),
            Format::Csv => {
                let Options { plan, certificate, .. } = self.details;
                let (cost, kept, unused_holes) =
                    (self.shows_cost(), self.has_kept, self.has_unused_holes);
                csv::OptionalParts { plan, certificate, cost, kept, unused_holes }
                    .print(out, index, case, answer)
            }
            Format::Jsonl => {
                let outcome = Some(wire::model::message(answer, shown));
                let response = SolveResponse { id: case.id.clone(), index: Some(index), outcome };
                serde_json::to_writer(&mut *out, &response)?;
                writeln!(out)
            }
        }
    }
}
