//! The life of one `Solve` or `SolveBatch` call, from its admission to its status.

use std::convert::Infallible;
use std::future::pending;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use h2::Reason;
use http::request::Parts;
use http::{Method, Request, Response};
use tokio::runtime::Handle;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tonic::Status;
use tonic::body::Body;

use super::{batch, stream};
use crate::service::framing::headers::Asked;
use crate::service::framing::inbox::Inbox;
use crate::service::framing::outbox::Outbox;
use crate::service::framing::reply::{Abort, Reply};
use crate::service::framing::request_body::RequestBody;
use crate::service::memory::account::Account;
use crate::service::memory::budget::Budget;
use crate::service::memory::caller::Caller;
use crate::service::memory::stalls::{Progress, Stall};
use crate::service::work::job::Framing;
use crate::service::work::workers::Workers;
use crate::wire::refusal::Refusal;

/// During a shutdown, a batch is given up when its upload has stalled for this long.
const DRAIN_PATIENCE: Duration = Duration::from_secs(1);

/// What all calls share.
pub(crate) struct Calls {
    pub budget: Arc<Budget>,
    pub workers: Workers,
    pub stall_timeout: Duration,
    pub open: TaskTracker,
    /// Fires when streams take no more requests.
    pub draining: CancellationToken,
}

/// A call that runs inside hyper's task for the request. When hyper drops this value, the call
/// moves to a task of its own, so that it can still be ended while hyper waits for the client.
struct Running(Option<BoxFuture<'static, ()>>);

impl Running {
    async fn advance(&mut self) -> Infallible {
        if let Some(call) = &mut self.0 {
            call.await;
            self.0 = None;
        }
        pending().await
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let (Some(call), Ok(runtime)) = (self.0.take(), Handle::try_current()) {
            runtime.spawn(call);
        }
    }
}

impl Calls {
    /// Runs the call until the response's headers are ready. A small batch is finished by then.
    pub fn start(
        self: &Arc<Self>,
        request: Request<Body>,
    ) -> impl Future<Output = Response<Body>> + use<> {
        let (head, body) = request.into_parts();
        let caller = Caller::of(&head);
        let asked =
            framing(&head).and_then(|it| Ok((it, Asked::read(&head.headers, caller.arrived)?)));
        let expiry = asked.as_ref().map_or_else(|_| Asked::default(), |&(_, asked)| asked).expiry();
        let (reply, response) = Reply::new(Arc::clone(&caller), Some(self.open.token()));
        let body = RequestBody::new(body, &reply);
        let mut call = Running(Some(Arc::clone(self).run(asked, caller, body, reply).boxed()));
        async move {
            tokio::select! {
                biased;
                never = call.advance() => match never {},
                response = response => response,
                // The call does not yet watch its deadline while it waits for a seat.
                late = expiry => late.status.into_http(),
            }
        }
    }

    async fn run(
        self: Arc<Self>,
        asked: Result<(Framing, Asked), Status>,
        caller: Arc<Caller>,
        body: RequestBody,
        mut reply: Reply,
    ) {
        let (framing, asked, account) = match self.admit(asked, caller).await {
            Ok(admitted) => admitted,
            Err(refusal) => {
                drop(body);
                return reply.finish(refusal);
            }
        };
        let (tools, progress) = (&self.workers.tools, &account.progress);
        let (metrics, most_bytes) = (Arc::clone(&tools.metrics), tools.limits.message_bytes);
        let inbox = Inbox::new(body, Arc::clone(&account), metrics, most_bytes, asked);
        // Some clients wait for a stream's headers before they send. A batch gets its headers only
        // with its answer, because clients do not retry a call once they have seen headers.
        if matches!(framing, Framing::Stream) {
            reply.open();
        }
        let serving = self.serve(framing, &account, inbox, &mut reply);
        let ending = tokio::select! {
            biased;
            served = AssertUnwindSafe(serving).catch_unwind() => served.map_err(|_| panicked()),
            late = asked.expiry() => Err(late),
            &stall = progress.eviction.wait() => Err(self.evict(&account.caller, stall)),
        };
        // Free the seat first, because a client opens its next call as soon as it reads the status.
        progress.leave_seat();
        match ending {
            Ok(None) => {}
            Ok(Some(status)) => reply.finish(status),
            Err(abort) => reply.abort(abort, progress.unread() > 0),
        }
    }

    /// Finds the call a seat.
    async fn admit(
        &self,
        asked: Result<(Framing, Asked), Status>,
        caller: Arc<Caller>,
    ) -> Result<(Framing, Asked, Arc<Account>), Status> {
        let (framing, asked) = asked?;
        if matches!(framing, Framing::Stream) && self.draining.is_cancelled() {
            return Err(shutting_down());
        }
        let account = Account::open(Arc::clone(&self.budget), caller).await.ok_or_else(|| {
            let most = self.budget.seats();
            let cause = format!("the server has its limit of {most} open calls (--memory-budget)");
            self.workers.tools.metrics.refuse(Refusal::Calls, cause)
        })?;
        Ok((framing, asked, account))
    }

    /// Sends all answers, and returns the status that is to follow. `None` if the client has gone.
    async fn serve(
        &self,
        framing: Framing,
        account: &Arc<Account>,
        mut inbox: Inbox,
        reply: &mut Reply,
    ) -> Option<Status> {
        let (outbox, workers) = (Outbox::new(Arc::clone(&account.progress)), &self.workers);
        let answering = async {
            let outcome = match framing {
                Framing::Stream => {
                    stream::answer(&mut inbox, &outbox, account, workers, self.drain()).await
                }
                Framing::Batch => tokio::select! {
                    biased;
                    outcome = batch::answer(&mut inbox, &outbox, account, workers) => outcome,
                    status = self.stall_in_drain(&account.progress) => Err(status),
                },
            };
            drop(inbox);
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

    fn evict(&self, caller: &Caller, stall: Stall) -> Abort {
        let (stall, time) = (stall.describe(), humantime::format_duration(self.stall_timeout));
        tracing::warn!(
            peer = %caller.peer,
            trace_id = caller.trace_id,
            request_id = caller.request_id,
            "ended a call whose client {stall}"
        );
        let cause = format!(
            "the client {stall} for {time} while others waited for memory (--stall-timeout)"
        );
        Abort::exhausted(self.workers.tools.metrics.refuse(Refusal::Stalled, cause))
    }
}

/// Tells the two methods apart.
fn framing(head: &Parts) -> Result<Framing, Status> {
    match (&head.method, head.uri.path()) {
        (&Method::POST, "/mousehole.v1.SolverService/Solve") => Ok(Framing::Stream),
        (&Method::POST, "/mousehole.v1.SolverService/SolveBatch") => Ok(Framing::Batch),
        _ => Err(Status::unimplemented("the methods are Solve and SolveBatch, by POST")),
    }
}

fn panicked() -> Abort {
    let status = Status::internal("the call failed, which is a bug in mousehole");
    Abort { status, reason: Reason::INTERNAL_ERROR }
}

fn shutting_down() -> Status {
    Status::unavailable("the server is shutting down; send the unanswered requests again")
}
