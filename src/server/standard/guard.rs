//! Stands between a client and one of tonic's standard services, and bounds what a call can hold.
//!
//! A call needs a permit. Its requests are read as they come, so that none wait in HTTP/2, and it is
//! ended if its client stalls or sends far ahead.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::{Buf, Bytes, BytesMut};
use futures_util::future::BoxFuture;
use futures_util::{FutureExt, StreamExt};
use http::request::Parts;
use http::{Request, Response};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{Instant, timeout, timeout_at};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Status;
use tonic::body::Body;
use tonic::server::NamedService;
use tower::{Service, ServiceExt};

use super::quota::{Permit, Quota};
use crate::service::framing::MESSAGE_HEADER;
use crate::service::framing::reply::{Abort, Reply};
use crate::service::framing::request_body::RequestBody;
use crate::service::memory::caller::Caller;
use crate::service::memory::stalls::Stall;
use crate::service::metrics::Metrics;
use crate::wire::refusal::Refusal;

pub(super) const MOST_MESSAGE_BYTES: usize = 16 << 10;

/// The most bytes of requests that may wait for the service.
const MOST_AHEAD: usize = 64 << 10;

/// What a waiting request counts for at least, which limits their number.
const LEAST_MESSAGE_BYTES: usize = 64;

const WATCH: &str = "/grpc.health.v1.Health/Watch";

/// The limits of one standard service.
pub(super) struct Guard {
    pub quota: Arc<Quota>,
    /// Set for health, whose calls have one request. A `Watch` moves here once that is complete.
    pub watches: Option<Arc<Quota>>,
    pub stall_timeout: Duration,
    pub metrics: Arc<Metrics>,
}

#[derive(Clone)]
pub(super) struct Guarded<S>(pub Arc<Guard>, pub S);

impl<S: NamedService> NamedService for Guarded<S> {
    const NAME: &'static str = S::NAME;
}

impl<S> Service<Request<Body>> for Guarded<S>
where
    S: Service<Request<Body>, Response = Response<Body>, Error = Infallible>,
    S: Clone + Send + 'static,
    S::Future: Send,
{
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let (Self(guard, service), (head, body)) = (self.clone(), request.into_parts());
        let caller = Caller::of(&head);
        let (reply, response) = Reply::new(Arc::clone(&caller), None);
        let call = Call { permit: guard.quota.take(&caller.peer), guard, caller };
        let body = RequestBody::new(body, &reply);
        let serve = |request| service.oneshot(request).map(|Ok(response)| response);
        tokio::spawn(call.run(head, body, reply, serve));
        response.map(Ok).boxed()
    }
}

struct Call {
    guard: Arc<Guard>,
    caller: Arc<Caller>,
    permit: Permit,
}

/// A whole message, with its share of `MOST_AHEAD`.
type QueuedMessage = (Bytes, OwnedSemaphorePermit);

impl Call {
    async fn run<F: Future<Output = Response<Body>>>(
        self,
        head: Parts,
        body: RequestBody,
        mut reply: Reply,
        serve: impl FnOnce(Request<Body>) -> F,
    ) {
        let ending = self.serve(head, body, &mut reply, serve).await;
        drop(self);
        match ending {
            Ok(None) => {}
            Ok(Some(status)) => reply.finish(status),
            Err(refusal) => {
                let has_unread = reply.unsent() > 0;
                reply.abort(Abort::exhausted(refusal), has_unread);
            }
        }
    }

    /// The service's status, `None` if the client has gone, or why the call is ended.
    async fn serve<F: Future<Output = Response<Body>>>(
        &self,
        head: Parts,
        body: RequestBody,
        reply: &mut Reply,
        serve: impl FnOnce(Request<Body>) -> F,
    ) -> Result<Option<Status>, Status> {
        let watches = self.guard.watches.as_ref().filter(|_| head.uri.path() == WATCH);
        let (messages, waiting) = mpsc::unbounded_channel::<QueuedMessage>();
        let frames = UnboundedReceiverStream::new(waiting)
            .map(|(message, _share)| Ok::<_, Status>(Frame::data(message)));
        let response = serve(Request::from_parts(head, Body::new(StreamBody::new(frames))));
        let reading = async {
            let read = self.permit.lost.run_until_cancelled(self.read(body, messages)).await;
            read.ok_or_else(|| self.displaced(&self.permit))??;
            let watching = watches.map(|watches| watches.take(&self.caller.peer));
            if watching.is_some() {
                self.permit.leave();
            }
            let permit = watching.as_ref().unwrap_or(&self.permit);
            permit.lost.cancelled().await;
            Err(self.displaced(permit))
        };
        tokio::select! {
            biased;
            ended = reading => ended,
            answered = self.answer(response, reply) => answered,
        }
    }

    /// Passes whole messages to the service, up to the end of the request.
    async fn read(
        &self,
        mut body: RequestBody,
        messages: mpsc::UnboundedSender<QueuedMessage>,
    ) -> Result<(), Status> {
        let (room, mut rest) = (Arc::new(Semaphore::new(MOST_AHEAD)), BytesMut::new());
        let (has_one_request, patience) = (self.guard.watches.is_some(), self.guard.stall_timeout);
        let mut deadline = has_one_request.then(|| Instant::now() + patience);
        loop {
            let chunk = match deadline {
                Some(deadline) => timeout_at(deadline, body.chunk()).await,
                None => Ok(body.chunk().await),
            };
            let chunk = chunk.map_err(|_| self.stalled(Stall::NotSending))??;
            let Some(chunk) = chunk else { break };
            rest.extend_from_slice(&chunk);
            while let Some(message) = self.take_message(&mut rest)? {
                let share = message.len().max(LEAST_MESSAGE_BYTES) as u32;
                let share = Arc::clone(&room).try_acquire_many_owned(share).map_err(|_| {
                    self.guard.metrics.refuse(Refusal::SideCalls, "the client sent too far ahead")
                })?;
                // A service that has stopped reading is about to give its status.
                let _ = messages.send((message, share));
                deadline = deadline.filter(|_| has_one_request);
            }
            if rest.is_empty() {
                rest = BytesMut::new();
            } else {
                deadline.get_or_insert_with(|| Instant::now() + patience);
            }
        }
        if !rest.is_empty() {
            return Err(Status::internal("the stream ended in the middle of a message"));
        }
        Ok(())
    }

    fn take_message(&self, bytes: &mut BytesMut) -> Result<Option<Bytes>, Status> {
        let Some(mut length) = bytes.get(1..MESSAGE_HEADER) else { return Ok(None) };
        let length = length.get_u32() as usize;
        if length > MOST_MESSAGE_BYTES {
            let cause = format!("the message has {length} bytes, but this service takes 16 KiB");
            return Err(self.guard.metrics.refuse(Refusal::RequestSize, cause));
        }
        let whole = MESSAGE_HEADER + length;
        // A copy keeps no larger buffer alive.
        Ok((bytes.len() >= whole).then(|| Bytes::copy_from_slice(&bytes.split_to(whole))))
    }

    /// Passes the service's answers to the client, and returns its status.
    async fn answer(
        &self,
        response: impl Future<Output = Response<Body>>,
        reply: &mut Reply,
    ) -> Result<Option<Status>, Status> {
        let Some(response) = reply.unless_closed(response).await else { return Ok(None) };
        let (head, mut body) = response.into_parts();
        let (mut last_headers, patience) = (head.headers, self.guard.stall_timeout);
        let unread = |_| self.stalled(Stall::NotReading);
        while !last_headers.contains_key(Status::GRPC_STATUS) {
            reply.open();
            let Some(Some(frame)) = reply.unless_closed(body.frame()).await else {
                return Ok(None);
            };
            match frame?.into_data() {
                Ok(chunk) => {
                    reply.send(chunk).await;
                    timeout(patience, reply.flush()).await.map_err(unread)?;
                }
                Err(other) => last_headers = other.into_trailers().unwrap_or_default(),
            }
        }
        let status = Status::from_header_map(&last_headers);
        Ok(status.map(|status| Status::new(status.code(), status.message())))
    }

    fn stalled(&self, stall: Stall) -> Status {
        let time = humantime::format_duration(self.guard.stall_timeout);
        let cause = format!("the client {} for {time} (--stall-timeout)", stall.describe());
        self.guard.metrics.refuse(Refusal::Stalled, cause)
    }

    fn displaced(&self, permit: &Permit) -> Status {
        let most = permit.quota.most;
        let cause = format!("the server has its limit of {most} such calls, and a newer one came");
        self.guard.metrics.refuse(Refusal::SideCalls, cause)
    }
}
