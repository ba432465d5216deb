//! The layer that translates gRPC-Web to gRPC and back.
//!
//! gRPC-Web has its trailers at the end of the body, and its *text* form has the body in base64.
//! The tonic-web crate is not used, because it refuses a content type with parameters, refuses
//! base64 that comes in several pieces, and keeps a call from learning when a chunk has been
//! written.

use std::task::{Context, Poll};

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::{BufMut, Bytes};
use futures_util::future::{BoxFuture, Either};
use futures_util::{FutureExt, TryFutureExt, stream};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Request, Response};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use tonic::Status;
use tonic::body::Body;
use tower::Service;

use crate::service::framing::headers::media_type;
use crate::service::framing::reply::holding;

/// The first byte of the last message, which holds the trailers.
const TRAILERS_FLAG: u8 = 0x80;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Binary,
    Text,
}

/// The form that the header `name` asks for, or `None` if it is not gRPC-Web with protobuf.
fn form(headers: &HeaderMap, name: &str) -> Option<Form> {
    match media_type(headers, name).to_ascii_lowercase().strip_prefix("application/grpc-web")? {
        "" | "+proto" => Some(Form::Binary),
        "-text" | "-text+proto" => Some(Form::Text),
        _ => None,
    }
}

pub(super) fn is_web(headers: &HeaderMap) -> bool {
    form(headers, "content-type").is_some()
}

/// The layer. Plain gRPC passes through unchanged.
#[derive(Clone)]
pub(crate) struct TranslateWeb<S>(pub S);

impl<S> Service<Request<Body>> for TranslateWeb<S>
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
        let accepted = form(request.headers(), "accept").unwrap_or(Form::Binary);
        let response = match form(request.headers(), "content-type") {
            None => return Either::Left(self.0.call(request)),
            Some(Form::Binary) => self.0.call(request),
            Some(Form::Text) => self.0.call(request.map(from_text)),
        };
        Either::Right(response.map_ok(move |response| to_web(response, accepted)).boxed())
    }
}

fn from_text(body: Body) -> Body {
    let next_chunk = async |(mut body, mut undecoded): (Body, Vec<u8>)| {
        let Some(frame) = body.frame().await.transpose()? else {
            return if undecoded.is_empty() { Ok(None) } else { Err(not_base64("it is cut off")) };
        };
        undecoded.extend_from_slice(&frame.into_data().unwrap_or_default());
        let ((groups, rest), mut plain) = (undecoded.as_chunks::<4>(), Vec::new());
        // A client may encode its body in pieces, each with padding of its own.
        for piece in groups.split_inclusive(|group| group.ends_with(b"=")) {
            BASE64_STANDARD.decode_vec(piece.as_flattened(), &mut plain).map_err(not_base64)?;
        }
        Ok(Some((Frame::data(Bytes::from(plain)), (body, rest.to_vec()))))
    };
    Body::new(StreamBody::new(stream::try_unfold((body, Vec::new()), next_chunk)))
}

fn not_base64(cause: impl std::fmt::Display) -> Status {
    Status::internal(format!("the body is not valid base64: {cause}"))
}

fn to_web(mut response: Response<Body>, form: Form) -> Response<Body> {
    let content_type = match form {
        Form::Binary => "application/grpc-web+proto",
        Form::Text => "application/grpc-web-text+proto",
    };
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    let translate = move |frame: Frame<Bytes>| {
        let chunk = frame.into_data().unwrap_or_else(|other| {
            trailers_as_message(&other.into_trailers().unwrap_or_default())
        });
        // A call takes the drop of a chunk to mean that the chunk is written. So the base64 copy
        // keeps the original alive.
        Frame::data(match form {
            Form::Binary => chunk,
            Form::Text => holding(BASE64_STANDARD.encode(&chunk), chunk),
        })
    };
    response.map(|body| Body::new(body.map_frame(translate)))
}

fn trailers_as_message(trailers: &HeaderMap) -> Bytes {
    let mut lines = Vec::new();
    for (name, value) in trailers {
        lines.extend([name.as_str().as_bytes(), b":", value.as_bytes(), b"\r\n"].concat());
    }
    let mut message = vec![TRAILERS_FLAG];
    message.put_u32(lines.len() as u32);
    message.extend(lines);
    message.into()
}
