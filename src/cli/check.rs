//! `mousehole check`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::engine::{Engine, Task};
use crate::Options;
use crate::console::{self, Printable, Results};
use crate::input::case::Case;
use crate::input::suite::{Purpose, Sources};
use crate::model::{Answer, Failure, Outcome, TypedRules, Value};
use crate::number::Number;

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole check cases/
  mousehole check --direction up --allow-partial cases/
  mousehole check package.tar.gz --include secret --list-others
  mousehole check --server http://127.0.0.1:50051 polygon.zip dataset.jsonl";

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Folders, archives, JSON files, or input files with their answers nearby
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// If not all mice can be placed, expect the least total for placing as many as possible
    #[arg(long)]
    allow_partial: bool,
    #[command(flatten)]
    sources: super::sources::Flags,
    #[command(flatten)]
    rules: super::rules::Flags,
    #[command(flatten)]
    engine: Engine,
}

enum Verdict {
    /// Holds a wrong answer that the test accepts beside the right one, if there is any.
    Passed(Option<String>),
    Mismatch(String),
    Unchecked(String),
}

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    let Flags { paths, allow_partial, .. } = flags;
    let sources = flags.sources.sources()?;
    let task = Arc::new(Check { rules: flags.rules.into(), allow_partial, ..Check::default() });
    let _progress = Sources::show_progress(&paths, false);
    let unread =
        match flags.engine.run(move |sink| sources.read(&paths, Purpose::Check, sink), &task) {
            // Only failures have been printed so far, so a closed pipe must not count as a pass.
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
    rules: TypedRules,
    allow_partial: bool,
    passed: AtomicU64,
    mismatched: AtomicU64,
    unchecked: AtomicU64,
}

impl Task for Check {
    fn rules(&self) -> &TypedRules {
        &self.rules
    }

    fn options(&self, _: u64, case: &Case) -> Options {
        case.options_with(Options::new().allow_partial(self.allow_partial))
    }

    fn report(
        &self,
        index: u64,
        case: &Case,
        outcome: &Outcome,
        out: &mut Results<'_>,
    ) -> Result<()> {
        let (count, line) = match judge(case, case.answer(outcome, self.options(index, case))) {
            Verdict::Passed(None) => (&self.passed, None),
            Verdict::Passed(Some(wrong)) => {
                out.flush()?;
                console::say(case.about(&format!("the test also accepts {wrong}, which is wrong")));
                (&self.passed, None)
            }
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

fn judge(case: &Case, answer: Result<Answer<'_>, Failure>) -> Verdict {
    let (total, unplaced) = match answer {
        Ok(answer) => (answer.cost.unwrap_or(answer.total), answer.unplaced),
        Err(failure) if failure.is_infeasible() => (Value::Integer(-1), 0),
        Err(failure) => return Verdict::Unchecked(failure.to_string()),
    };
    let (mut has_match, mut wrong) = (false, None);
    for expected in &case.expected {
        match is_match(total, unplaced, expected) {
            Some(true) => has_match = true,
            Some(false) => wrong = Some(expected.clone()),
            None => {
                let cause = format!("the expected answer {expected:?} is not a number");
                return Verdict::Unchecked(cause);
            }
        }
    }
    if has_match {
        Verdict::Passed(wrong)
    } else if case.expected.is_empty() {
        Verdict::Unchecked("no expected answer was found for it".into())
    } else {
        let expected = case.expected.join(" or ");
        let is_counted = expected.contains("unplaced");
        let left_out = if is_counted { format!(" ({unplaced} unplaced)") } else { String::new() };
        Verdict::Mismatch(format!("expected {expected}, got {total}{left_out}"))
    }
}

/// `None` if `expected` is neither a number nor of the form `7 (2 unplaced)`.
fn is_match(total: Value, unplaced: i64, expected: &str) -> Option<bool> {
    let (expected_total, expected_unplaced) = match expected.split_once(" (") {
        Some((total, rest)) => (total, rest.strip_suffix(" unplaced)")?.parse().ok()?),
        None => (expected, unplaced),
    };
    let is_same_total = match (total, Number::parse(expected_total)) {
        (_, Number::Invalid) => return None,
        (Value::Integer(total), number) => number.whole() == Some(total),
        (total, number) => is_close(total.as_real(), number.real(), expected_total),
    };
    Some(is_same_total && unplaced == expected_unplaced)
}

/// Whether the totals agree to 1e-9 relative. If `written` has six or more decimals, it may also
/// have been rounded to its last one.
fn is_close(got: f64, expected: f64, written: &str) -> bool {
    let decimals = written
        .split_once('.')
        .map(|(_, digits)| digits)
        .filter(|digits| digits.len() >= 6 && !digits.contains(['e', 'E']));
    let rounding = decimals.map_or(0.0, |digits| 0.5 * 0.1f64.powf(digits.len() as f64));
    (got - expected).abs() <= 1e-9 * got.abs() + rounding
}
