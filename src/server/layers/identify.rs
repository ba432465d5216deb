//! The outermost layer. It attaches the caller to the request, reports the frames that the call
//! reads to the connection's backlog, and logs a refusal.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use futures_util::future::{BoxFuture, Either};
use futures_util::{FutureExt, TryFutureExt};
use http::{Request, Response};
use http_body::Frame;
use tonic::Status;
use tonic::body::Body;
use tower::Service;
use tracing::Level;

use crate::server::net::backlog::TrackedStream;
use crate::server::net::connections::Arrival;
use crate::service::memory::caller::Caller;

/// Short frames are reported in groups, because each report takes the backlog's lock, which the
/// socket's task needs too.
const FRAMES_PER_REPORT: usize = 32;
const BYTES_PER_REPORT: usize = 4 << 10;

#[derive(Clone)]
pub(crate) struct Identify<S>(pub S);

impl<S> Service<Request<Body>> for Identify<S>
where
    S: Service<Request<Body>, Response = Response<Body>>,
    S::Future: Send + 'static,
{
    type Response = Response<Body>;
    type Error = S::Error;
    type Future = Either<S::Future, BoxFuture<'static, Result<Response<Body>, S::Error>>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let (mut head, body) = request.into_parts();
        let Arrival { connection, stream } =
            head.extensions.remove().expect("tonic attaches what the socket tells of itself");
        let backlog = Some(Arc::clone(&connection.backlog) as _);
        let caller = Caller::new(Arc::clone(&connection.name), backlog, &head.headers);
        head.extensions.insert(Arc::clone(&caller));
        head.extensions.insert(connection);
        let counted = CountedBody { body, stream, frames: 0, bytes: 0 };
        let response = self.0.call(Request::from_parts(head, Body::new(counted)));
        if !tracing::enabled!(Level::DEBUG) {
            return Either::Left(response);
        }
        Either::Right(response.inspect_ok(move |response| log_refusal(&caller, response)).boxed())
    }
}

/// A request's body that reports the frames that are taken from it.
struct CountedBody {
    body: Body,
    stream: Option<Arc<TrackedStream>>,
    /// `frames` and `bytes` count what has been read but not yet reported.
    frames: usize,
    bytes: usize,
}

impl http_body::Body for CountedBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let next = Pin::new(&mut self.body).poll_frame(context);
        if let Poll::Ready(Some(Ok(frame))) = &next
            && let Some(data) = frame.data_ref().filter(|data| !data.is_empty())
        {
            self.frames += 1;
            self.bytes += data.len();
        }
        let is_due =
            next.is_pending() || self.frames >= FRAMES_PER_REPORT || self.bytes >= BYTES_PER_REPORT;
        if let Some(stream) = self.stream.as_ref().filter(|_| is_due && self.frames > 0) {
            stream.take_frames(self.frames);
            (self.frames, self.bytes) = (0, 0);
        }
        next
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }
}

/// A refused call has its status in its headers.
fn log_refusal(caller: &Caller, response: &Response<Body>) {
    if let Some(status) = Status::from_header_map(response.headers()) {
        caller.log_failure("refused a call", &status);
    }
}
