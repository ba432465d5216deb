//! `mousehole stress --tests`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use tokio::runtime::Runtime;

use crate::Options;
use crate::cli::files::{self, OutputFile};
use crate::cli::{engine, signals, sources};
use crate::console::{self, PROGRESS, Printable, Results, ShowProgress, say};
use crate::input::case::{Case, Sink};
use crate::input::suite::Purpose;
use crate::model::TypedRules;
use crate::stress::{self, FailedTest, Remark, StoredTests, Stress, Trial, WorstCases};

pub(super) struct Found {
    tests: StoredTests,
    /// How many cases or files were reported instead of being taken as tests.
    not_run: usize,
}

impl Sink for Found {
    fn case(&mut self, case: Box<Case>) -> Result<()> {
        let (case, outcome) = engine::solve(case, Options::new(), &TypedRules::default());
        match self.tests.add(&case, &outcome)? {
            None => {}
            Some(Remark::WrongAnswer(warning)) => console::warn(warning),
            Some(Remark::CannotBeRun(cause)) => {
                self.not_run += 1;
                // The run fails in any case, so a write error changes nothing.
                let _ = print(|out| writeln!(out, "error: {}", Printable(&cause)));
            }
        }
        Ok(())
    }

    fn pause(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Reads and solves all tests before the first run, so that this work does not slow the program.
pub(super) fn read(
    paths: &[PathBuf],
    flags: &sources::Flags,
    answers: &sources::AnswerFlags,
) -> Result<Found> {
    let mut found = Found { tests: StoredTests::new()?, not_run: 0 };
    flags.sum_up(&answers.add_to(flags.sources()?).read(paths, Purpose::Stress, &mut found)?);
    found.tests.notes().into_iter().for_each(say);
    Ok(found)
}

/// How many tests the program has failed so far, and the first of them.
#[derive(Default)]
struct Failures<'a> {
    count: usize,
    first: Option<FailedTest<'a>>,
    has_shown_errors: bool,
    is_output_closed: bool,
}

impl<'a> Failures<'a> {
    /// Prints the failure, and returns whether anybody still reads the output.
    fn add(&mut self, failure: FailedTest<'a>) -> bool {
        let with_errors = failure.has_errors() && !self.has_shown_errors;
        self.is_output_closed =
            print(|out| stress::report_test(out, &failure, with_errors)).is_err();
        self.has_shown_errors |= with_errors;
        self.count += 1;
        self.first.get_or_insert(failure);
        !self.is_output_closed
    }
}

/// `None` if the runs are interrupted. Dropping them kills the programs that they have started.
async fn run_all<'a>(
    stress: &Stress,
    tests: &'a StoredTests,
    failures: &mut Failures<'a>,
) -> Result<Option<WorstCases>> {
    let interrupt = signals::any_end()?;
    PROGRESS.reset();
    PROGRESS.set_length(tests.count() as u64);
    let _progress = ShowProgress::new("{human_pos} tests");
    tokio::select! {
        worst = stress.judge(tests, |failure| failures.add(failure)) => worst.map(Some),
        () = interrupt => Ok(None),
    }
}

pub(super) fn judge(
    runtime: &Runtime,
    stress: &Stress,
    Found { tests, not_run }: Found,
    save: Option<&OutputFile>,
) -> Result<ExitCode> {
    let mut failures = Failures::default();
    let Some(worst) = runtime.block_on(run_all(stress, &tests, &mut failures))? else {
        return Ok(ExitCode::from(signals::INTERRUPTED));
    };
    let Failures { count: failed, first, is_output_closed: false, .. } = failures else {
        return Ok(ExitCode::FAILURE);
    };
    let (passed, all) = (tests.count() - failed, tests.count() + not_run);
    if let Some(first) = &first {
        stress::hints_for_test(&stress.program, first, passed == 0).into_iter().for_each(say);
    }
    worst.notes(stress.program.memory).into_iter().for_each(say);
    let left_out = if not_run > 0 { format!(", {not_run} not run") } else { String::new() };
    let summed_up = print(|out| writeln!(out, "{passed} of {all} passed{left_out}"));
    if let Some((file, first)) = save.zip(first) {
        files::write(&[(file, &|out| first.test.write_input(out))])?;
    }
    // `main` would turn a closed pipe into a pass, so a failure ignores a write error.
    Ok(if passed == all && all > 0 {
        summed_up.map(|()| ExitCode::SUCCESS)?
    } else {
        ExitCode::FAILURE
    })
}

/// Prints at once, since the next line may be long in coming.
fn print(lines: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut results = Results::new();
    results.write(lines).and_then(|()| results.flush())
}
