//! Where jobs run. Quick and long jobs have threads of their own, so neither waits for the other.
//!
//! A large problem also borrows idle cores, and gives them back when another job starts.

use std::io;
use std::sync::Arc;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;
use tonic::Status;

use super::job::{Job, Tools, Wanted};
use super::limits::Cost;
use super::reserved_core::ReservedCore;
use crate::service::framing::outbox::Responses;
use crate::service::memory::account::Lease;
use crate::threads::Cores;

/// Up to this effort, about 20 µs, a job costs less than handing it to another thread.
const INLINE_EFFORT: usize = 1024;

/// Up to this many bytes, a pass over a message costs less than handing it to another thread.
const INLINE_SCAN: usize = 128 << 10;

pub(crate) struct Workers {
    pub count: usize,
    pub tools: Arc<Tools>,
    quick: Threads,
    long: Threads,
    cores: Cores,
    for_quick_jobs: ReservedCore,
}

impl Workers {
    pub fn new(count: usize, tools: Tools) -> io::Result<Self> {
        let cores = Cores::new(count);
        Ok(Self {
            count,
            tools: tools.into(),
            quick: Threads::new("quick-worker", count)?,
            long: Threads::new("long-worker", count)?,
            for_quick_jobs: ReservedCore::new(cores.clone()),
            cores,
        })
    }

    pub fn start(&self, job: Job, lease: Lease) -> Started {
        if job.cost.is_quick() {
            self.for_quick_jobs.renew();
        }
        if job.cost.effort <= INLINE_EFFORT {
            return Started::Done(run(job, lease, &self.tools, &|| true));
        }
        let (tools, interest) = (Arc::clone(&self.tools), Arc::new(()));
        let (cores, watched) = (self.cores.clone(), Arc::downgrade(&interest));
        let task = self.threads_for(job.cost).spawn_blocking(move || {
            cores.run(|| run(job, lease, &tools, &|| watched.strong_count() > 0))
        });
        Started::Running { task, _interest: interest }
    }

    /// Runs a pass over `length` bytes of a message: on this thread if they are few, or else on a
    /// worker.
    ///
    /// Long passes must run only on the workers. Each thread keeps some of the memory that it has
    /// freed, and the budget can cover that memory only if the threads are few.
    pub async fn scan<T: Send + 'static>(
        &self,
        length: usize,
        pass: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        if length <= INLINE_SCAN {
            return Ok(pass());
        }
        let threads = self.threads_for(Cost::of_scan(length));
        threads.spawn_blocking(pass).await.map_err(worker_failed)
    }

    fn threads_for(&self, cost: Cost) -> &Runtime {
        let Threads(runtime) = if cost.is_quick() { &self.quick } else { &self.long };
        runtime.as_ref().expect("only a drop takes it")
    }
}

fn run(job: Job, mut lease: Lease, tools: &Tools, wanted: Wanted<'_>) -> Option<Responses> {
    let bytes = job.run(tools, lease.caller(), wanted)?;
    lease.keep(bytes.len());
    Some(Responses { bytes, lease })
}

/// A runtime that is used only for its queue of blocking tasks.
struct Threads(Option<Runtime>);

impl Threads {
    fn new(name: &str, count: usize) -> io::Result<Self> {
        Ok(Self(Some(
            Builder::new_current_thread().thread_name(name).max_blocking_threads(count).build()?,
        )))
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        // A plain drop would block, which async code must not.
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

/// A job that has been started. If this value is dropped, the job soon gives up.
pub(crate) enum Started {
    Done(Option<Responses>),
    Running { task: JoinHandle<Option<Responses>>, _interest: Arc<()> },
}

impl Started {
    pub async fn finish(self) -> Result<Responses, Status> {
        let responses = match self {
            Self::Done(responses) => responses,
            Self::Running { task, _interest } => task.await.map_err(worker_failed)?,
        };
        responses.ok_or_else(|| Status::cancelled("the call was cancelled"))
    }
}

fn worker_failed(_: tokio::task::JoinError) -> Status {
    Status::internal("a worker failed, which is a bug in mousehole")
}
