//! `mousehole check`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::engine::{Engine, Task};
use crate::console::{self, Printable, Results};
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
  mousehole check package.tar.gz --include secret --list-others
  mousehole check --server http://127.0.0.1:50051 polygon.zip dataset.jsonl";

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Folders, archives, JSON files, or input files with their answers nearby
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

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    let (paths, sources, task) = (flags.paths, flags.sources.sources()?, Arc::<Check>::default());
    let _progress = Sources::show_progress(&paths, false);
    let unread =
        match flags.engine.run(move |sink| sources.read(&paths, Purpose::Check, sink), &task) {
            // A reader that leaves early has seen a failure, which must not turn into a pass.
            Err(error) if super::is_broken_pipe(&error) => return Ok(ExitCode::FAILURE),
            unread => unread?,
        };
    flags.sources.sum_up(&unread);
    let [passed, mismatched, unchecked] =
        [&task.passed, &task.mismatched, &task.unchecked].map(|count| count.load(Relaxed));
    if unchecked > 0 && passed > 0 {
        console::say("--exclude GLOB leaves out files that are not meant as tests");
    }
    let all = passed + mismatched + unchecked;
    let is_pass = passed == all && all > 0;
    let failures = if is_pass {
        String::new()
    } else {
        format!(", {mismatched} mismatched, {unchecked} not checked")
    };
    let mut results = Results::new();
    let summed_up = results
        .write(|out| writeln!(out, "{passed} of {all} passed{failures}"))
        .and_then(|()| results.flush());
    Ok(if is_pass { summed_up.map(|()| ExitCode::SUCCESS)? } else { ExitCode::FAILURE })
}

#[derive(Default)]
struct Check {
    passed: AtomicU64,
    mismatched: AtomicU64,
    unchecked: AtomicU64,
}

impl Task for Check {
    fn prepare(&self, _: u64, case: &mut Case) {
        Rules::default().apply(case);
    }

    fn report(&self, _: u64, case: &Case, outcome: Outcome, out: &mut Results<'_>) -> Result<()> {
        let (count, line) = match judge(case, &outcome) {
            Verdict::Passed => (&self.passed, None),
            Verdict::Mismatch(how) => {
                (&self.mismatched, Some(format!("mismatch: {}", case.about(&how))))
            }
            Verdict::Unchecked(why) => {
                (&self.unchecked, Some(format!("error: {}", case.about(&why))))
            }
        };
        count.fetch_add(1, Relaxed);
        Ok(line.map_or(Ok(()), |line| out.write(|out| writeln!(out, "{}", Printable(&line))))?)
    }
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
