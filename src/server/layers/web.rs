//! gRPC-Web, and the CORS headers that let a page of another origin use it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, HeaderValue, Method, Response, Uri};
use http_body_util::BodyExt;
use tonic::body::Body;
use tonic_web::GrpcWebLayer;
use tower::util::MapResponseLayer;
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use crate::service::framing::reply::holding;
use crate::wire::refusal;

/// How long a browser may remember that its page may call.
const PREFLIGHT_LIFE: Duration = Duration::from_secs(600);

/// Whether the content type is one that tonic-web translates.
pub(super) fn is_web(headers: &HeaderMap) -> bool {
    let kind = headers.get(CONTENT_TYPE).map(HeaderValue::as_bytes);
    let variant = kind.and_then(|kind| kind.strip_prefix(b"application/grpc-web"));
    matches!(variant, Some(b"" | b"+proto" | b"-text" | b"-text+proto"))
}

/// Reads `*`, or an origin, into the spelling that browsers send.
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

pub(crate) fn cors(origins: &[HeaderValue]) -> Option<CorsLayer> {
    let allowed = match origins {
        [] => return None,
        _ if origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
        _ => AllowOrigin::list(origins.iter().cloned()),
    };
    // A refusal has its trailers in the headers, which a page can read only if they are named here.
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

type MapLayer = MapResponseLayer<fn(Response<Body>) -> Response<Body>>;

/// The translation from gRPC-Web to gRPC and back.
///
/// A call learns that a chunk is written when the chunk is dropped, but the text form of gRPC-Web
/// drops it as soon as it has made a copy in base64. So the copy is made to hold the original.
pub(crate) fn translation() -> (MapLayer, GrpcWebLayer, MapLayer) {
    (MapLayer::new(hold_originals), GrpcWebLayer::new(), MapLayer::new(note_originals))
}

/// The chunk that is being translated.
#[derive(Clone, Default)]
struct Original(Arc<Mutex<Option<Bytes>>>);

fn note_originals(mut response: Response<Body>) -> Response<Body> {
    let original = Original::default();
    response.extensions_mut().insert(original.clone());
    map_chunks(response, move |chunk| original.0.lock().unwrap().insert(chunk).clone())
}

fn hold_originals(mut response: Response<Body>) -> Response<Body> {
    let original: Original = response.extensions_mut().remove().unwrap_or_default();
    map_chunks(response, move |copy| holding(copy, original.0.lock().unwrap().take()))
}

fn map_chunks(
    response: Response<Body>,
    change: impl Fn(Bytes) -> Bytes + Send + 'static,
) -> Response<Body> {
    response.map(|body| Body::new(body.map_frame(move |frame| frame.map_data(&change))))
}
