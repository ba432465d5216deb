//! Where jobs run. Quick and long jobs have threads of their own, so neither waits for the other.

use std::io;
use std::sync::Arc;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;
use tonic::Status;

use crate::server::calls::call::Call;
use crate::server::framing::outbox::Answers;
use crate::server::memory::budget::{Lease, Pool};
use crate::server::work::job::Job;
use crate::server::work::limits::Cost;

/// Up to this effort, about 20 µs, a job costs less than handing it to another thread.
const INLINE_EFFORT: usize = 1024;

/// Up to this effort, about 2 ms, a job is quick.
const QUICK_EFFORT: usize = 65_536;

pub(in crate::server) struct Workers {
    pub count: usize,
    quick: Threads,
    long: Threads,
}

impl Workers {
    pub fn new(count: usize) -> io::Result<Self> {
        Ok(Self {
            count,
            quick: Threads::new("quick-worker", count)?,
            long: Threads::new("long-worker", count)?,
        })
    }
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

/// Waits for the memory that work of this cost needs.
pub(in crate::server) async fn reserve(call: &Call, cost: Cost) -> Lease {
    let is_small =
        cost.effort <= QUICK_EFFORT && cost.bytes() <= call.account.budget.size(Pool::Small) / 4;
    call.account.lease(if is_small { Pool::Small } else { Pool::Large }, cost.bytes()).await
}

pub(in crate::server) enum Started {
    Done(Option<Answers>),
    Running(JoinHandle<Option<Answers>>),
}

pub(in crate::server) fn start(call: &Arc<Call>, job: Job, mut lease: Lease) -> Started {
    let (effort, workers) = (job.cost.effort, &call.shared.workers);
    let call = Arc::clone(call);
    let work = move || {
        let bytes = job.run(&call.shared, &|| call.is_wanted())?;
        lease.keep(bytes.len());
        Some(Answers { bytes, lease })
    };
    let threads = if effort <= QUICK_EFFORT { &workers.quick } else { &workers.long };
    match &threads.0 {
        Some(runtime) if effort > INLINE_EFFORT => Started::Running(runtime.spawn_blocking(work)),
        _ => Started::Done(work()),
    }
}

impl Started {
    pub async fn finish(self) -> Result<Answers, Status> {
        let answers = match self {
            Self::Done(answers) => answers,
            Self::Running(task) => task.await.map_err(worker_failed)?,
        };
        answers.ok_or_else(|| Status::cancelled("the call was cancelled"))
    }
}

/// Runs a pass over a message, off the I/O threads if the message is long.
pub(in crate::server) async fn scan<T: Send + 'static>(
    length: usize,
    pass: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    if length <= crate::server::framing::inbox::SHORT_MESSAGE {
        return Ok(pass());
    }
    tokio::task::spawn_blocking(pass).await.map_err(worker_failed)
}

fn worker_failed(_: tokio::task::JoinError) -> Status {
    Status::internal("a worker failed, which is a bug in mousehole")
}
