//! `SolverService` as an HTTP service: reads the headers and starts a call.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use http::{HeaderValue, Request, Response};
use tonic::Status;
use tonic::body::Body;

use crate::proto::solver_service_server::SERVICE_NAME;
use crate::server::Shared;
use crate::server::calls::call::Call;
use crate::server::framing::inbox::Inbox;
use crate::server::framing::outbox::ResponseBody;
use crate::server::net::accept::Peer;
use crate::server::work::job::Framing;

#[derive(Clone)]
pub(in crate::server) struct Solver(pub Arc<Shared>);

impl Solver {
    fn start(&self, request: Request<Body>) -> Result<Response<Body>, Status> {
        let framing = match request.uri().path().rsplit_once('/') {
            Some((_, "Solve")) => Framing::Stream,
            Some((_, "SolveBatch")) => Framing::Batch,
            _ => return Err(Status::unimplemented("the methods are Solve and SolveBatch")),
        };
        let header =
            |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let may_be_gzip = match header("grpc-encoding") {
            None | Some("identity") => false,
            Some("gzip") => true,
            Some(_) => return Err(Status::unimplemented("the only compression is gzip")),
        };
        let bad_timeout = || Status::invalid_argument("the grpc-timeout header is malformed");
        let deadline = header("grpc-timeout")
            .map(|text| parse_timeout(text).ok_or_else(bad_timeout))
            .transpose()?;
        let (call, seat) =
            Call::admit(Arc::clone(&self.0), Arc::clone(Peer::of(request.extensions())))?;
        let inbox = Inbox::new(Arc::clone(&call), request.into_body(), may_be_gzip);
        self.0.calls.spawn(Arc::clone(&call).run(seat, framing, inbox, deadline));
        Ok(Response::new(Body::new(ResponseBody::new(call))))
    }
}

impl tonic::server::NamedService for Solver {
    const NAME: &'static str = SERVICE_NAME;
}

impl tower::Service<Request<Body>> for Solver {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Ready<Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let mut response = self.start(request).unwrap_or_else(Status::into_http);
        let headers = response.headers_mut();
        headers.insert(http::header::CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        headers.insert("grpc-accept-encoding", HeaderValue::from_static("gzip,identity"));
        ready(Ok(response))
    }
}

/// tonic applies `grpc-timeout` only until the response's headers.
fn parse_timeout(text: &str) -> Option<Duration> {
    let (amount, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(amount.parse().ok()?)
}
