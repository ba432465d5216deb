//! The two layers that turn a request away: if it is not a gRPC call, or if its caller may not
//! call.

use std::sync::Arc;

use http::header::{ALLOW, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue, Method, Request, Response, StatusCode, Version};
use tonic::body::Body;
use tower_http::validate_request::ValidateRequest;

use super::web;
use crate::server::net::NOT_GRPC;
use crate::server::net::connections::Connection;
use crate::server::net::security::Tokens;
use crate::server::standard::HEALTH;
use crate::service::MOST_METADATA;
use crate::service::framing::headers::media_type;
use crate::service::framing::request_body::discard;
use crate::service::memory::caller::Caller;
use crate::service::metrics::Metrics;
use crate::wire::refusal::Refusal;

/// Lets through only what has the form of a call.
#[derive(Clone)]
pub(crate) struct IsCall {
    pub accepts_web: bool,
}

impl ValidateRequest<Body> for IsCall {
    type ResponseBody = Body;

    fn validate(&mut self, request: &mut Request<Body>) -> Result<(), Response<Body>> {
        let (headers, is_http2) = (request.headers(), request.version() == Version::HTTP_2);
        let is_known = is_http2 && is_grpc(headers) || self.accepts_web && web::is_web(headers);
        let (status, text) = if !is_known {
            (StatusCode::UNSUPPORTED_MEDIA_TYPE, NOT_GRPC)
        } else if request.method() != Method::POST {
            (StatusCode::METHOD_NOT_ALLOWED, "A gRPC call is a POST.\n")
        } else if !is_http2 && metadata_bytes(headers) > MOST_METADATA {
            (StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE, "The headers are over 16 KiB.\n")
        } else {
            return Ok(());
        };
        let text = if request.method() == Method::HEAD { "" } else { text };
        let mut response = Response::new(Body::new(text.to_owned()));
        *response.status_mut() = status;
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("text/plain"));
        response.headers_mut().insert(ALLOW, HeaderValue::from_static("POST"));
        Err(turn_away(request, response))
    }
}

fn is_grpc(headers: &HeaderMap) -> bool {
    let without_codec = media_type(headers, "content-type").split('+').next();
    without_codec.is_some_and(|kind| kind.eq_ignore_ascii_case("application/grpc"))
}

/// The size of the headers as HTTP/2 counts it.
fn metadata_bytes(headers: &HeaderMap) -> usize {
    headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 32).sum()
}

/// Lets through only callers with a token, on connections within the limit.
#[derive(Clone)]
pub(crate) struct MayCall {
    pub tokens: Tokens,
    pub max_connections: usize,
    pub metrics: Arc<Metrics>,
}

impl ValidateRequest<Body> for MayCall {
    type ResponseBody = Body;

    fn validate(&mut self, request: &mut Request<Body>) -> Result<(), Response<Body>> {
        // Probes bring no token, and a full server is still a healthy one.
        if request.uri().path().split('/').nth(1) == Some(HEALTH) {
            return Ok(());
        }
        let connection = request.extensions().get::<Arc<Connection>>();
        let refusal = if connection.is_some_and(|connection| connection.is_over_limit) {
            let most = self.max_connections;
            // The metrics already counted this refusal when the connection was accepted.
            Refusal::Connections.status(format!(
                "the server has its limit of {most} connections (--max-connections)"
            ))
        } else if !self.tokens.admit(request.headers()) {
            let cause = "a valid `authorization: Bearer TOKEN` header is required";
            self.metrics.refuse(Refusal::Token, cause)
        } else {
            return Ok(());
        };
        Err(turn_away(request, refusal.into_http()))
    }
}

fn turn_away(request: &mut Request<Body>, response: Response<Body>) -> Response<Body> {
    let (head, body) = std::mem::take(request).into_parts();
    discard(body, &Caller::of(&head), std::future::ready(()));
    response
}
