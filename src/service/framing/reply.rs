//! The response side of one HTTP/2 stream.
//!
//! Sending never fails here: that the client has gone shows in `unless_closed`.

use std::future::poll_fn;
use std::sync::Arc;

use bytes::Bytes;
use h2::server::SendResponse;
use h2::{Reason, SendStream};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Response};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;

pub(crate) const FRAME_BYTES: usize = 64 << 10;

/// The most that h2 holds for one stream.
const MOST_IN_FLIGHT: usize = 2 * FRAME_BYTES;

/// What a frame counts for at least, which limits their number.
const LEAST_FRAME_BYTES: usize = 4 << 10;

pub(crate) struct Reply {
    respond: SendResponse<Bytes>,
    /// Set once the headers are sent.
    body: Option<SendStream<Bytes>>,
    room: Arc<Semaphore>,
}

/// Keeps its room, and whatever `bytes` owns, until h2 has written it or given up.
struct Frame<B> {
    bytes: B,
    _room: OwnedSemaphorePermit,
}

impl<B: AsRef<[u8]>> AsRef<[u8]> for Frame<B> {
    fn as_ref(&self) -> &[u8] {
        self.bytes.as_ref()
    }
}

impl Reply {
    pub fn new(respond: SendResponse<Bytes>) -> Self {
        Self { respond, body: None, room: Semaphore::new(MOST_IN_FLIGHT).into() }
    }

    pub fn is_open(&self) -> bool {
        self.body.is_some()
    }

    /// Sends the headers. From then on, clients do not retry the call.
    pub fn open(&mut self) {
        if !self.is_open() {
            self.open_with(grpc_headers());
        }
    }

    pub fn open_with(&mut self, head: Response<()>) {
        self.body = self.respond.send_response(head, false).ok();
    }

    /// Runs `step`, unless the client cancels the call or the connection ends first.
    pub async fn unless_closed<T>(&mut self, step: impl Future<Output = T>) -> Option<T> {
        let closed = poll_fn(|context| match &mut self.body {
            Some(body) => body.poll_reset(context),
            None => self.respond.poll_reset(context),
        });
        tokio::select! {
            biased;
            outcome = step => Some(outcome),
            _ = closed => None,
        }
    }

    /// Waits for room, and sends a frame. `None` if the client has gone.
    pub async fn send(&mut self, bytes: impl AsRef<[u8]> + Send + 'static) -> Option<()> {
        let room =
            self.take_room(bytes.as_ref().len().clamp(LEAST_FRAME_BYTES, FRAME_BYTES)).await?;
        self.open();
        self.body.as_mut()?.send_data(Bytes::from_owner(Frame { bytes, _room: room }), false).ok()
    }

    /// Waits until what is still to be written is too little to count.
    pub async fn nearly_flush(&mut self) {
        self.take_room(MOST_IN_FLIGHT - 2 * LEAST_FRAME_BYTES).await;
    }

    pub async fn flush(&mut self) {
        self.take_room(MOST_IN_FLIGHT).await;
    }

    /// Ends the call. If nothing was sent before, the response is trailers-only.
    pub fn finish(&mut self, status: &Status) {
        let mut trailers = HeaderMap::new();
        status.add_header(&mut trailers).expect("the message is percent-encoded");
        self.finish_with(trailers);
    }

    pub fn finish_with(&mut self, trailers: HeaderMap) {
        let _ = match &mut self.body {
            Some(body) => body.send_trailers(trailers),
            None => {
                let mut head = grpc_headers();
                head.headers_mut().extend(trailers);
                self.respond.send_response(head, true).map(drop)
            }
        };
    }

    /// Ends the call, and drops what is not yet written.
    pub fn reset(&mut self, reason: Reason) {
        self.respond.send_reset(reason);
    }

    /// Answers somebody who does not speak gRPC.
    pub fn plain_text(mut self, status: http::StatusCode, text: &'static str) {
        let mut head = Response::new(());
        *head.status_mut() = status;
        head.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("text/plain"));
        if let Ok(mut body) = self.respond.send_response(head, false) {
            let _ = body.send_data(text.into(), true);
        }
    }

    async fn take_room(&mut self, bytes: usize) -> Option<OwnedSemaphorePermit> {
        self.unless_closed(Arc::clone(&self.room).acquire_many_owned(bytes as u32)).await?.ok()
    }
}

fn grpc_headers() -> Response<()> {
    let mut head = Response::new(());
    let headers = head.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
    headers.insert("grpc-accept-encoding", HeaderValue::from_static("gzip,identity"));
    head
}
