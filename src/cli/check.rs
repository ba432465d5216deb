//! `mousehole check`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::engine::Engine;
use crate::console::{Printable, Results};
use crate::input::case::Case;
use crate::input::rules::Rules;
use crate::input::suite::{Purpose, Sources};
use crate::output::{Answer, Value};
use crate::text::Number;
use crate::v1::ErrorCode;
use crate::v1::solve_response::Outcome;

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole check cases/
  mousehole check --server http://127.0.0.1:50051 polygon.zip dataset.jsonl";

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Folders, zip files, JSON files, or input files with their answers nearby
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    sources: super::sources::Flags,
    #[command(flatten)]
    engine: Engine,
}

enum Verdict {
    Passed,
    Mismatch(String),
    Unchecked(String),
}

pub(super) fn run(Flags { paths, sources, engine }: Flags) -> Result<ExitCode> {
    let sources = Sources::from(sources);
    let _progress = Sources::show_progress(&paths, false);
    let mut results = Results::new();
    let (mut passed, mut mismatched, mut unchecked) = (0u64, 0u64, 0u64);
    engine
        .run(
            move |sink| {
                sources.read(&paths, Purpose::Check, &mut |mut case| {
                    Rules::default().apply(&mut case);
                    sink(case)
                })
            },
            |case, outcome| {
                let (count, line) = match judge(&case, &outcome) {
                    Verdict::Passed => (&mut passed, None),
                    Verdict::Mismatch(how) => {
                        (&mut mismatched, Some(format!("mismatch: {}: {how}", case.origin)))
                    }
                    Verdict::Unchecked(why) => {
                        (&mut unchecked, Some(format!("error: {}: {why}", case.origin)))
                    }
                };
                *count += 1;
                Ok(line.map_or(Ok(()), |line| {
                    results.write(|out| writeln!(out, "{}", Printable(&line)))
                })?)
            },
        )
        // A reader that leaves early has seen a failure, which must not turn into a pass.
        .or_else(|error| if super::is_broken_pipe(&error) { Ok(()) } else { Err(error) })?;
    let all = passed + mismatched + unchecked;
    let is_pass = passed == all && all > 0;
    let failures = if is_pass {
        String::new()
    } else {
        format!(", {mismatched} mismatched, {unchecked} not checked")
    };
    let summed_up = results
        .write(|out| writeln!(out, "{passed} of {all} passed{failures}"))
        .and_then(|()| results.flush());
    Ok(if is_pass { summed_up.map(|()| ExitCode::SUCCESS)? } else { ExitCode::FAILURE })
}

fn judge(case: &Case, outcome: &Outcome) -> Verdict {
    let got = match Answer::new(case, outcome) {
        Ok(answer) => answer.total,
        Err(error) if error.code() == ErrorCode::Infeasible => Value::Integer(-1),
        Err(error) => return Verdict::Unchecked(error.message),
    };
    let Some(expected) = &case.expected else {
        return Verdict::Unchecked("no expected answer was found for it".into());
    };
    let is_match = match (got, Number::parse(expected)) {
        (_, Number::Invalid) => {
            return Verdict::Unchecked(format!("the expected answer {expected:?} is not a number"));
        }
        (Value::Integer(got), number) => number.whole() == Some(got),
        (got, number) => is_close(got.as_real(), number.real(), expected),
    };
    if is_match {
        Verdict::Passed
    } else {
        Verdict::Mismatch(format!("expected {expected}, got {got}"))
    }
}

/// Within 1e-9 relative. An answer with six or more decimals may have been rounded to them.
fn is_close(got: f64, expected: f64, written: &str) -> bool {
    let decimals = written
        .split_once('.')
        .map(|(_, digits)| digits)
        .filter(|digits| digits.len() >= 6 && !digits.contains(['e', 'E']));
    let rounding = decimals.map_or(0.0, |digits| 0.5 * 0.1f64.powf(digits.len() as f64));
    (got - expected).abs() <= 1e-9 * got.abs() + rounding
}
