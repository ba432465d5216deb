//! The life of one `Solve` or `SolveBatch` call, from its admission to its status.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::server::framing::inbox::Inbox;
use crate::server::framing::outbox::Outbox;
use crate::server::memory::budget::{Account, CALL_BYTES, Lease, Pool};
use crate::server::memory::watchdog::{self, Traffic};
use crate::server::net::accept::Peer;
use crate::server::work::job::Framing;
use crate::server::{Shared, calls::batch, calls::stream};

/// How long input is still discarded after the status, so that no reset overtakes the status.
const LINGER: Duration = Duration::from_secs(1);

pub(in crate::server) struct Call {
    pub shared: Arc<Shared>,
    pub peer: Arc<Peer>,
    pub account: Arc<Account>,
    pub outbox: Outbox,
    pub traffic: Traffic,
    /// Fires when the response is over, whether it was read or not.
    pub closed: CancellationToken,
    is_wanted: AtomicBool,
}

/// A call's places under the limits.
pub(in crate::server) struct Seat {
    stream: OwnedSemaphorePermit,
    memory: Lease,
}

impl Call {
    pub fn admit(shared: Arc<Shared>, peer: Arc<Peer>) -> Result<(Arc<Self>, Seat), Status> {
        let Ok(stream) = Arc::clone(&peer.streams).try_acquire_owned() else {
            shared.metrics.refuse("streams");
            let most = shared.config.max_streams;
            return Err(Status::resource_exhausted(format!(
                "the connection has its limit of {most} open calls (--max-streams)"
            )));
        };
        let account = Account::new(Arc::clone(&shared.budget), Arc::clone(&peer.turns));
        let Some(memory) = account.try_lease(Pool::Calls, CALL_BYTES) else {
            shared.metrics.refuse("calls");
            shared.budget.note_starved(Pool::Calls);
            let most = shared.budget.size(Pool::Calls) / CALL_BYTES;
            return Err(Status::resource_exhausted(format!(
                "the server has its limit of {most} open calls (--memory-budget)"
            )));
        };
        let (outbox, is_wanted) = (Outbox::new(Arc::clone(&account)), AtomicBool::new(true));
        let call = Self {
            shared,
            peer,
            account,
            outbox,
            is_wanted,
            traffic: Traffic::default(),
            closed: CancellationToken::new(),
        };
        Ok((Arc::new(call), Seat { stream, memory }))
    }

    /// Whether anybody still waits for this call's answers.
    pub fn is_wanted(&self) -> bool {
        self.is_wanted.load(Relaxed)
    }

    /// Runs `step`, unless the server stops taking requests first.
    pub async fn unless_draining<T>(
        &self,
        step: impl Future<Output = Result<T, Status>>,
    ) -> Result<T, Status> {
        let outcome = self.shared.draining.run_until_cancelled(step).await;
        outcome.unwrap_or_else(|| {
            Err(Status::unavailable(
                "the server is shutting down; send the unanswered requests again",
            ))
        })
    }

    pub async fn run(
        self: Arc<Self>,
        Seat { stream, memory }: Seat,
        framing: Framing,
        mut inbox: Inbox,
        deadline: Option<Duration>,
    ) {
        let guard = EndOnPanic(&self);
        let work = async {
            let outcome = match framing {
                Framing::Stream => stream::answer(&self, &mut inbox).await,
                Framing::Batch => batch::answer(&self, &mut inbox).await,
            };
            self.outbox.finish(outcome.err().unwrap_or_else(|| Status::ok("")));
            inbox.drain().await;
            std::future::pending().await
        };
        let status = tokio::select! {
            biased;
            () = self.closed.cancelled() => Status::cancelled("the call is closed"),
            () = sleep(deadline.unwrap_or(Duration::MAX)), if deadline.is_some() => Status::deadline_exceeded("the call's deadline passed"),
            status = watchdog::eviction(&self) => status,
            never = work => never,
        };
        drop(guard);
        self.end(status);
        drop((stream, memory));
        let lingered = async {
            self.closed.cancelled().await;
            sleep(LINGER).await;
        };
        let drained = timeout(self.shared.config.keepalive, inbox.drain());
        tokio::select! {
            _ = drained => {}
            () = lingered => {}
            () = self.shared.draining.cancelled(), if !self.closed.is_cancelled() => {}
        }
    }

    fn end(&self, status: Status) {
        self.is_wanted.store(false, Relaxed);
        self.outbox.abort(status);
    }
}

/// Keeps a bug in a call's task from leaving its client waiting for ever.
struct EndOnPanic<'a>(&'a Call);

impl Drop for EndOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.end(Status::internal("the call failed, which is a bug in mousehole"));
        }
    }
}
