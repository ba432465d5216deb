//! The life of one `Solve` or `SolveBatch` call, from its admission to its status.

use std::future::pending;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use h2::Reason;
use http::request::Parts;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tonic::Status;

use super::{batch, headers, stream};
use crate::server::net::connection::{Exchange, Peer};
use crate::service::framing::inbox::Inbox;
use crate::service::framing::outbox::Outbox;
use crate::service::framing::reply::Reply;
use crate::service::memory::account::Account;
use crate::service::memory::budget::Budget;
use crate::service::memory::stalls::{Progress, Stall};
use crate::service::work::job::Framing;
use crate::service::work::workers::Workers;

/// During a drain, a batch is given up when its upload has stalled for this long.
const DRAIN_PATIENCE: Duration = Duration::from_secs(1);

/// `SolverService`.
pub(crate) struct Solver {
    pub budget: Arc<Budget>,
    pub workers: Workers,
    pub stall_timeout: Duration,
    pub calls: TaskTracker,
    /// Fires when streams take no more requests.
    pub draining: CancellationToken,
}

/// A call that has its seat.
struct Call {
    framing: Framing,
    timeout: Option<Duration>,
    may_be_gzip: bool,
    account: Arc<Account>,
}

/// Ends a call before its answers are out: with the status if it can, or else with the reason.
struct Abort(Status, Reason);

impl Solver {
    pub(crate) fn start(self: &Arc<Self>, peer: &Peer, exchange: Exchange) {
        self.calls.spawn(Arc::clone(self).begin(peer.clone(), exchange));
    }

    async fn begin(self: Arc<Self>, peer: Peer, Exchange { head, intake, mut reply }: Exchange) {
        let call = match self.admit(peer, head).await {
            Ok(call) => call,
            Err(refusal) => return reply.finish(&refusal),
        };
        let tools = &self.workers.tools;
        let (account, metrics) = (Arc::clone(&call.account), Arc::clone(&tools.metrics));
        let inbox =
            Inbox::new(intake, account, metrics, tools.limits.message_bytes, call.may_be_gzip);
        self.run(call, inbox, reply).await;
    }

    async fn admit(&self, peer: Peer, head: Parts) -> Result<Call, Status> {
        let framing = match head.uri.path().rsplit_once('/') {
            Some((_, "Solve")) if self.draining.is_cancelled() => return Err(shutting_down()),
            Some((_, "Solve")) => Framing::Stream,
            Some((_, "SolveBatch")) => Framing::Batch,
            _ => return Err(Status::unimplemented("the methods are Solve and SolveBatch")),
        };
        let (may_be_gzip, timeout) =
            (headers::may_be_gzip(&head.headers)?, headers::timeout(&head.headers)?);
        let Some(account) = Account::open(Arc::clone(&self.budget), peer.address, peer.turns).await
        else {
            self.workers.tools.metrics.refuse("calls");
            let most = self.budget.seats();
            return Err(Status::resource_exhausted(format!(
                "the server has its limit of {most} open calls (--memory-budget)"
            )));
        };
        Ok(Call { framing, timeout, may_be_gzip, account })
    }

    async fn run(&self, call: Call, mut inbox: Inbox, mut reply: Reply) {
        let progress = &call.account.progress;
        // Some clients wait for a stream's headers before they send. A batch's would end its retries.
        if matches!(call.framing, Framing::Stream) {
            reply.open();
        }
        let serving = AssertUnwindSafe(self.serve(&call, &mut inbox, &mut reply)).catch_unwind();
        let ending = tokio::select! {
            biased;
            served = serving => served.map_err(|_| panicked()),
            late = expiry(call.timeout) => Err(late),
            &stall = progress.eviction.wait() => Err(self.evict(progress, stall)),
        };
        // A client opens its next call the moment that it reads the status.
        inbox.discard();
        progress.leave_seat();
        match ending {
            Ok(None) => {}
            // A status would wait behind what is unread, or follow half a message.
            Err(Abort(_, reason)) if reply.is_open() && progress.unread() > 0 => {
                reply.reset(reason)
            }
            Ok(Some(status)) | Err(Abort(status, _)) => reply.finish(&status),
        }
        reply.flush().await;
    }

    /// Answers the call, all but its status. `None` if the client has gone.
    async fn serve(&self, call: &Call, inbox: &mut Inbox, reply: &mut Reply) -> Option<Status> {
        let (account, workers) = (&call.account, &self.workers);
        let outbox = Outbox::new(Arc::clone(&account.progress));
        let answering = async {
            let outcome = match call.framing {
                Framing::Stream => {
                    stream::answer(inbox, &outbox, account, workers, self.drain()).await
                }
                Framing::Batch => tokio::select! {
                    biased;
                    outcome = batch::answer(inbox, &outbox, account, workers) => outcome,
                    status = self.stall_in_drain(&account.progress) => Err(status),
                },
            };
            inbox.discard();
            outbox.finish(outcome.err().unwrap_or_else(|| Status::ok("")));
            pending().await
        };
        let status = tokio::select! {
            biased;
            never = answering => never,
            status = outbox.deliver(reply) => status?,
        };
        reply.nearly_flush().await;
        Some(status)
    }

    async fn drain(&self) -> Status {
        self.draining.cancelled().await;
        shutting_down()
    }

    async fn stall_in_drain(&self, progress: &Progress) -> Status {
        let status = self.drain().await;
        while progress.not_sending_since().is_none_or(|since| since.elapsed() < DRAIN_PATIENCE) {
            sleep(DRAIN_PATIENCE / 4).await;
        }
        status
    }

    fn evict(&self, progress: &Progress, stall: Stall) -> Abort {
        let (stall, time) = (stall.describe(), humantime::format_duration(self.stall_timeout));
        self.workers.tools.metrics.refuse("stalled");
        tracing::warn!(peer = %progress.peer, "ended a call whose client {stall}");
        let cause = format!(
            "the client {stall} for {time} while others waited for memory (--stall-timeout)"
        );
        // Clients report this reason as RESOURCE_EXHAUSTED too.
        Abort(Status::resource_exhausted(cause), Reason::ENHANCE_YOUR_CALM)
    }
}

async fn expiry(timeout: Option<Duration>) -> Abort {
    match timeout {
        Some(timeout) => sleep(timeout).await,
        None => pending().await,
    }
    Abort(Status::deadline_exceeded("the call's deadline passed"), Reason::CANCEL)
}

fn panicked() -> Abort {
    Abort(Status::internal("the call failed, which is a bug in mousehole"), Reason::INTERNAL_ERROR)
}

fn shutting_down() -> Status {
    Status::unavailable("the server is shutting down; send the unanswered requests again")
}
