//! The CORS headers that let a page of another origin use gRPC-Web.

use std::time::Duration;

use http::{HeaderName, HeaderValue, Method, Uri};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use crate::wire::refusal;

/// How long a browser may remember that its page may call.
const PREFLIGHT_LIFE: Duration = Duration::from_secs(600);

/// Parses `*` or an origin, and returns it spelled as browsers send it.
pub(crate) fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    const EXPECTED: &str = "expected an origin without a path, such as https://example.org, or *";
    if text == "*" {
        return Ok(HeaderValue::from_static("*"));
    }
    let uri: Uri = text.to_ascii_lowercase().parse().map_err(|_| EXPECTED)?;
    let (Some(scheme), Some(authority), "/", None) =
        (uri.scheme_str(), uri.authority(), uri.path(), uri.query())
    else {
        return Err(EXPECTED);
    };
    let authority = match (scheme, authority.port_u16()) {
        _ if authority.as_str().contains(['*', '@']) => return Err(EXPECTED),
        ("http", Some(80)) | ("https", Some(443)) => authority.host(),
        _ => authority.as_str(),
    };
    format!("{scheme}://{authority}").parse().map_err(|_| EXPECTED)
}

pub(crate) fn layer(origins: &[HeaderValue]) -> Option<CorsLayer> {
    let allowed = match origins {
        [] => return None,
        _ if origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
        _ => AllowOrigin::list(origins.iter().cloned()),
    };
    // A refused call has its trailers among the headers, and a page can read only the headers that
    // are named here.
    let trailers = ["grpc-status", "grpc-message", refusal::TRAILER].map(HeaderName::from_static);
    Some(
        CorsLayer::new()
            .allow_origin(allowed)
            .allow_methods(Method::POST)
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers(trailers)
            .max_age(PREFLIGHT_LIFE),
    )
}
