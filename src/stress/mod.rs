//! Tests somebody's program against the solver, and makes a case that it fails as small as it can.

mod cases;
mod program;
mod report;
mod shrink;

use std::pin::pin;
use std::time::Duration;

use anyhow::Result;
use futures_util::{StreamExt, stream};

pub(crate) use program::Program;
pub(crate) use report::report;

use crate::console::PROGRESS;
use crate::shapes::Generated;
use program::Fault;

/// Bounds on the search for a smaller case.
const MOST_SHRINK_RUNS: usize = 2000;
const MOST_SHRINK_TIME: Duration = Duration::from_secs(8);

/// Enough for a program that does end, on a case that has shrunk.
const SHORT_TIMEOUT: Duration = Duration::from_millis(300);

#[derive(Clone)]
pub(crate) struct Failure {
    /// Of the case that failed first, from 1.
    pub number: u64,
    pub case: Generated,
    fault: Fault,
}

pub(crate) struct Stress {
    pub program: Program,
    pub jobs: usize,
}

impl Stress {
    /// The first case that fails, however many run at once.
    pub async fn search(&self, seed: u64, count: u64) -> Result<Option<Failure>> {
        let cases = cases::all(seed, count).inspect(|_| PROGRESS.inc(1));
        self.first_failure(cases, self.program.timeout, |_| true).await
    }

    /// Replaces the failure by ever smaller ones of its kind, so it can be stopped at any time.
    pub async fn shrink(&self, failure: &mut Failure) -> Result<()> {
        if !failure.fault.is_timeout() {
            return self.shrink_with(failure, self.program.timeout).await;
        }
        // Each try that fails takes the whole time, so only the last one gets all of it.
        let mut quick = failure.clone();
        self.shrink_with(&mut quick, self.program.timeout.min(SHORT_TIMEOUT)).await?;
        if quick.case != failure.case
            && let Some(fault) = self.program.test(&quick.case, self.program.timeout).await?
        {
            *failure = Failure { fault, ..quick };
        }
        Ok(())
    }

    async fn shrink_with(&self, failure: &mut Failure, timeout: Duration) -> Result<()> {
        let shrinking = async {
            let mut runs = 0..MOST_SHRINK_RUNS;
            loop {
                let tries = shrink::smaller(&failure.case).zip(&mut runs).map(|(case, _)| case);
                let is_alike = |fault: &Fault| fault.is_like(&failure.fault);
                match self.first_failure(tries, timeout, is_alike).await? {
                    Some(smaller) => *failure = Failure { number: failure.number, ..smaller },
                    None => return Ok(()),
                }
            }
        };
        tokio::time::timeout(MOST_SHRINK_TIME, shrinking).await.unwrap_or(Ok(()))
    }

    async fn first_failure(
        &self,
        cases: impl Iterator<Item = Generated>,
        timeout: Duration,
        counts: impl Fn(&Fault) -> bool,
    ) -> Result<Option<Failure>> {
        let run = async |(case, number)| {
            let fault = self.program.test(&case, timeout).await?;
            anyhow::Ok(fault.map(|fault| Failure { number, case, fault }))
        };
        let mut runs = pin!(stream::iter(cases.zip(1..)).map(run).buffered(self.jobs));
        while let Some(run) = runs.next().await {
            if let Some(failure) = run?.filter(|failure| counts(&failure.fault)) {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }
}
