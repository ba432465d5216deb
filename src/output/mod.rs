//! Answers as text, JSON Lines, CSV or a picture.

mod answer;
mod csv;
mod details;
mod message;
pub(crate) mod plot;
mod summary;
mod text;
mod value;

use std::io::{self, Write};

pub(crate) use answer::Answer;
pub(crate) use details::Details;
pub(crate) use message::{remarks, reword};
pub(crate) use value::Value;

use crate::input::case::Case;
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, SolveResponse};

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Text,
    Jsonl,
    Csv,
}

pub(crate) struct Printer {
    pub format: Format,
    pub details: Details,
}

impl Printer {
    pub fn print(
        &self,
        out: &mut dyn Write,
        index: i64,
        case: &Case,
        outcome: &Outcome,
        answer: &Result<Answer<'_>, Error>,
    ) -> io::Result<()> {
        match self.format {
            Format::Text => text::print(out, case, answer),
            Format::Csv => {
                if index == 0 {
                    csv::header(out, self.details, case)?;
                }
                csv::print(out, self.details, index, case, answer)
            }
            Format::Jsonl => {
                let outcome = answer.as_ref().map_or_else(
                    |error| Outcome::Error(error.clone()),
                    |_| message::as_asked(case, outcome.clone()),
                );
                serde_json::to_writer(
                    &mut *out,
                    &SolveResponse {
                        id: case.request.id.clone(),
                        index: Some(index),
                        outcome: Some(outcome),
                    },
                )?;
                writeln!(out)
            }
        }
    }
}
