//! Tests somebody's program against the solver, and shrinks a case that the program fails.
//!
//! 1. `cases.rs` makes random cases, and adds those of `corners.rs`. Or `stored.rs` holds the
//!    user's own tests, which are all run, and skip stage 4.
//! 2. `program.rs` runs the program on each case and judges the run. `process.rs` starts and
//!    measures the process, and `usage.rs` holds the figures. `launch_advice.rs` explains a failed
//!    start.
//! 3. Unless a random case fails, `worst_cases.rs` reports the worst time and memory.
//! 4. If one fails, `shrink.rs` proposes smaller cases, which go through stage 2 again.
//! 5. `report.rs` prints the smallest failure or each failed test, and `hints.rs` says what to
//!    try.

mod cases;
mod corners;
mod hints;
mod launch_advice;
mod process;
mod program;
mod report;
mod shrink;
mod stored;
mod usage;
mod worst_cases;

use std::fmt::Display;
use std::time::Duration;

use anyhow::Result;
use futures_util::{Stream, StreamExt, stream};

pub(crate) use corners::COUNT as CORNERS;
pub(crate) use hints::{hints, hints_for_test};
pub(crate) use process::enlarge_stack;
pub(crate) use program::{Program, Trial};
pub(crate) use report::{is_long, report, report_test, verdict};
pub(crate) use stored::{Remark, StoredTest, StoredTests};
pub(crate) use worst_cases::WorstCases;

use crate::console::PROGRESS;
use crate::shapes::Generated;
use cases::CaseName;
use program::{Fault, Run};

/// Bounds on the search for a smaller case.
const MOST_SHRINK_RUNS: usize = 2000;
const MOST_SHRINK_TIME: Duration = Duration::from_secs(8);

/// The time limit while a time-out is shrunk. On a small case, a program that ends at all needs
/// less time than this.
const SHORT_TIMEOUT: Duration = Duration::from_millis(300);

pub(crate) enum Finding {
    Passed(WorstCases),
    Failed(Counterexample),
}

#[derive(Clone)]
pub(crate) struct Counterexample {
    /// Names the case that failed first, even after `case` has shrunk.
    case_name: CaseName,
    pub case: Generated,
    fault: Fault,
    run: Run,
    /// Whether the program passed the same case when it was given another try.
    is_erratic: bool,
}

pub(crate) struct FailedTest<'a> {
    pub test: &'a StoredTest,
    fault: Fault,
    run: Run,
}

impl FailedTest<'_> {
    pub fn has_errors(&self) -> bool {
        !self.run.errors.is_blank()
    }
}

pub(crate) struct Stress {
    pub program: Program,
    pub jobs: usize,
}

impl Stress {
    /// Runs `count` random cases and then the corners, and stops at the first case that fails. The
    /// number of jobs has no effect on which case is first.
    pub async fn search(&self, seed: u64, count: u64) -> Result<Finding> {
        let mut first = None;
        let stop = |case_name, case, fault, run| {
            first = Some(Counterexample { case_name, case, fault, run, is_erratic: false });
            false
        };
        let worst = self.run_each(cases::all(seed, count), stop).await?;
        Ok(first.map_or(Finding::Passed(worst), Finding::Failed))
    }

    /// Runs the tests, and passes each failure to `goes_on` in order, until that returns false.
    pub async fn judge<'a>(
        &self,
        stored: &'a StoredTests,
        mut goes_on: impl FnMut(FailedTest<'a>) -> bool,
    ) -> Result<WorstCases> {
        let tests = stored.tests.iter().map(|test| (test, test));
        self.run_each(tests, |_, test, fault, run| goes_on(FailedTest { test, fault, run })).await
    }

    /// `cases` come with their names. After a failure, `goes_on` says whether to run the rest.
    async fn run_each<N: Display, T: Trial>(
        &self,
        mut cases: impl Iterator<Item = (N, T)> + Clone,
        mut goes_on: impl FnMut(N, T, Fault, Run) -> bool,
    ) -> Result<WorstCases> {
        let (timeout, mut worst, mut is_slow) =
            (self.program.timeout, WorstCases::default(), false);
        let start = |cases| self.runs(Iterator::map(cases, |(_, case)| case), timeout);
        let mut runs = start(cases.clone());
        while let Some((name, case)) = cases.next() {
            let (_, mut run) = runs.next().await.expect("each case has a run")?;
            // A program that is known to be slow needs no second try of a run that had its core.
            if run.is_timeout() && (!is_slow || run.usage.has_waited()) {
                // The program's other copies may have slowed this run down. Replacing `runs` kills
                // them, and their cases are run again later.
                runs = start(cases.clone());
                run = self.program.run(&case, timeout).await?;
                worst.second_tries += u64::from(run.fault.is_none());
                is_slow |= run.is_timeout();
            }
            worst.add(&name, run.usage);
            if run.fault.is_some_and(|fault| !goes_on(name, case, fault, run)) {
                break;
            }
            PROGRESS.inc(1);
        }
        Ok(worst)
    }

    /// Replaces `failure` by ever smaller failures of the same kind. It always holds the smallest
    /// so far, so shrinking can be stopped at any time.
    pub async fn shrink(&self, failure: &mut Counterexample) -> Result<()> {
        match failure.fault {
            // A shrunk case would be barely over the limit, and hide how far the program exceeds
            // it.
            Fault::Memory(_) => Ok(()),
            Fault::Timeout(timeout) => self.shrink_timeout(failure, timeout).await,
            Fault::WrongAnswer | Fault::Crash(_) => {
                self.shrink_with(failure, self.program.timeout).await?;
                let again = self.program.run(&failure.case, self.program.timeout).await?;
                failure.is_erratic = again.fault.is_none();
                Ok(())
            }
        }
    }

    /// Each try that times out costs the whole limit. So this shrinks under a short limit, and then
    /// confirms the result under the real one.
    async fn shrink_timeout(&self, failure: &mut Counterexample, timeout: Duration) -> Result<()> {
        let mut quick = failure.clone();
        self.shrink_with(&mut quick, timeout.min(SHORT_TIMEOUT)).await?;
        if quick.case != failure.case {
            let run = self.program.run(&quick.case, timeout).await?;
            if let Some(fault) = run.fault {
                *failure = Counterexample { fault, run, ..quick };
            }
        }
        Ok(())
    }

    async fn shrink_with(&self, failure: &mut Counterexample, timeout: Duration) -> Result<()> {
        let shrinking = async {
            let mut allowed_runs = 0..MOST_SHRINK_RUNS;
            'smaller: loop {
                let current = failure.case.clone();
                let tries = shrink::smaller(&current).zip(&mut allowed_runs).map(|(case, _)| case);
                let mut runs = self.runs(tries, timeout);
                while let Some((case, run)) = runs.next().await.transpose()? {
                    if let Some(fault) = run.fault.filter(|fault| fault.is_like(failure.fault)) {
                        (failure.case, failure.fault, failure.run) = (case, fault, run);
                        continue 'smaller;
                    }
                }
                return Ok(());
            }
        };
        tokio::time::timeout(MOST_SHRINK_TIME, shrinking).await.unwrap_or(Ok(()))
    }

    /// Runs the cases, `jobs` at a time, and yields the runs in order. None starts until the stream
    /// is polled, and dropping the stream kills them.
    fn runs<T: Trial>(
        &self,
        cases: impl Iterator<Item = T>,
        timeout: Duration,
    ) -> impl Stream<Item = Result<(T, Run)>> + Unpin {
        let run = move |case: T| async move {
            let run = self.program.run(&case, timeout).await?;
            Ok((case, run))
        };
        stream::iter(cases).map(run).buffered(self.jobs)
    }
}
