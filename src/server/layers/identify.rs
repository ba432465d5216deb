//! The outermost layer. It notes who calls, counts the frames that the call takes, and logs a refusal.

use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::future::{BoxFuture, Either};
use futures_util::{FutureExt, TryFutureExt};
use http::{Request, Response};
use http_body_util::BodyExt;
use tonic::body::Body;
use tonic::{Code, Status};
use tower::Service;
use tracing::Level;

use crate::server::net::connections::Origin;
use crate::service::memory::caller::Caller;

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
        let Origin { connection, stream } =
            head.extensions.remove().expect("tonic attaches what the socket tells of itself");
        let backlog = Some(Arc::clone(&connection.backlog));
        let caller = Caller::new(Arc::clone(&connection.name), backlog, &head.headers);
        head.extensions.insert(Arc::clone(&caller));
        head.extensions.insert(connection);
        let counted = body.map_frame(move |frame| {
            if let Some(stream) = &stream
                && frame.data_ref().is_some_and(|data| !data.is_empty())
            {
                stream.take_frame();
            }
            frame
        });
        let response = self.0.call(Request::from_parts(head, Body::new(counted)));
        if !tracing::enabled!(Level::DEBUG) {
            return Either::Left(response);
        }
        Either::Right(response.inspect_ok(move |response| log_refusal(&caller, response)).boxed())
    }
}

/// A refused call has its status in its headers.
fn log_refusal(caller: &Caller, response: &Response<Body>) {
    let status = Status::from_header_map(response.headers());
    if let Some(status) = status.filter(|status| status.code() != Code::Ok) {
        tracing::debug!(
            peer = %caller.peer,
            code = ?status.code(),
            cause = status.message(),
            trace_id = caller.trace_id,
            request_id = caller.request_id,
            "refused a call"
        );
    }
}
