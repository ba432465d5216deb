//! `mousehole check`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use anyhow::Result;

use super::engine::{Engine, Task};
use crate::Options;
use crate::console::{self, Printable, Results};
use crate::input::case::Case;
use crate::input::suite::verdict::{self, Verdict};
use crate::input::suite::{Purpose, Sources};
use crate::model::{Outcome, TypedRules};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole check cases/
  mousehole check --answers op cases/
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
    answers: super::sources::AnswerFlags,
    #[command(flatten)]
    rules: super::rules::Flags,
    #[command(flatten)]
    engine: Engine,
}

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    let Flags { paths, allow_partial, .. } = flags;
    let sources = flags.answers.add_to(flags.sources.sources()?);
    let task =
        Arc::new(Check { rules: flags.rules.try_into()?, allow_partial, ..Check::default() });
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
    if task.lacks_answer.load(Relaxed) && !unread.others.is_empty() {
        console::say("if the answers have an extension of their own, give it with --answers");
    }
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
    lacks_answer: AtomicBool,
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
        let verdict = match verdict::optimum(case.answer(outcome, self.options(index, case))) {
            Ok((total, unplaced)) => Verdict::of(&case.expected, total, unplaced),
            Err(failure) => Verdict::Unchecked(failure.to_string()),
        };
        let (count, line) = match verdict {
            Verdict::Passed(None) => (&self.passed, None),
            Verdict::Passed(Some(wrong)) => {
                out.flush()?;
                console::say(case.about(&format!("the test also accepts {wrong}, which is wrong")));
                (&self.passed, None)
            }
            Verdict::Mismatch(how) => {
                (&self.mismatched, Some(format!("mismatch: {}", case.about(&how))))
            }
            Verdict::NoAnswer => {
                self.lacks_answer.store(true, Relaxed);
                let why = case.about("no expected answer was found for it");
                (&self.unchecked, Some(format!("error: {why}")))
            }
            Verdict::Unchecked(why) => {
                (&self.unchecked, Some(format!("error: {}", case.about(&why))))
            }
        };
        count.fetch_add(1, Relaxed);
        Ok(line.map_or(Ok(()), |line| out.write(|out| writeln!(out, "{}", Printable(&line))))?)
    }
}
