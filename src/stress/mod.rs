//! Tests somebody's program against the solver, and shrinks a case that the program fails.
//!
//! 1. `cases.rs` makes random cases, and adds those of `corners.rs`.
//! 2. `program.rs` runs the program on each case and judges the run. `process.rs` starts and
//!    measures the process, and `usage.rs` holds the figures. `launch_advice.rs` explains a failed
//!    start.
//! 3. If every case passes, `worst_cases.rs` reports the worst time and memory.
//! 4. If one fails, `shrink.rs` proposes smaller cases, which go through stage 2 again.
//! 5. `report.rs` prints the smallest failure, and `hints.rs` says what to try.

mod cases;
mod corners;
mod hints;
mod launch_advice;
mod process;
mod program;
mod report;
mod shrink;
mod usage;
mod worst_cases;

use std::time::Duration;

use anyhow::Result;
use futures_util::{Stream, StreamExt, stream};

pub(crate) use corners::COUNT as CORNERS;
pub(crate) use hints::hints;
pub(crate) use process::enlarge_stack;
pub(crate) use program::Program;
pub(crate) use report::{is_long, report, verdict};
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

pub(crate) struct Stress {
    pub program: Program,
    pub jobs: usize,
}

impl Stress {
    /// Runs `count` random cases and then the corners, and stops at the first case that fails. The
    /// number of jobs has no effect on which case is first.
    pub async fn search(&self, seed: u64, count: u64) -> Result<Finding> {
        let (mut cases, timeout) = (cases::all(seed, count), self.program.timeout);
        let mut worst = WorstCases::default();
        let start = |cases| self.runs(Iterator::map(cases, |(_, case)| case), timeout);
        let mut runs = start(cases.clone());
        while let Some((case_name, case)) = cases.next() {
            let (_, mut run) = runs.next().await.expect("each case has a run")?;
            if run.is_timeout() {
                // The program's other copies may have slowed this run down. Replacing `runs` kills
                // them, and their cases are run again later.
                runs = start(cases.clone());
                run = self.program.run(&case, timeout).await?;
                worst.second_tries += 1;
            }
            if let Some(fault) = run.fault {
                return Ok(Finding::Failed(Counterexample {
                    case_name,
                    case,
                    fault,
                    run,
                    is_erratic: false,
                }));
            }
            worst.add(case_name, run.usage);
            PROGRESS.inc(1);
        }
        Ok(Finding::Passed(worst))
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
    fn runs(
        &self,
        cases: impl Iterator<Item = Generated>,
        timeout: Duration,
    ) -> impl Stream<Item = Result<(Generated, Run)>> + Unpin {
        let run = move |case| async move {
            let run = self.program.run(&case, timeout).await?;
            Ok((case, run))
        };
        stream::iter(cases).map(run).buffered(self.jobs)
    }
}
