//! The response side of one call, which the call writes at its own pace.
//!
//! hyper stops polling a body while it holds a chunk that it cannot send, so it would miss the
//! error that asks for a reset. Therefore hyper gets a chunk only when the previous one is written.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use futures_util::stream;
use h2::Reason;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Response};
use http_body::Frame;
use http_body_util::StreamBody;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
use tokio_util::sync::CancellationToken;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tonic::Status;
use tonic::body::Body;
use tonic::metadata::GRPC_CONTENT_TYPE;

use crate::service::memory::caller::{Caller, Leftover};

/// The most bytes in one chunk. The number is odd, so that it does not divide a client's window. A
/// client that stops reading then leaves a chunk half sent in h2, where a reset can still drop it.
pub(super) const CHUNK_BYTES: usize = 60_001;

/// A status may be queued behind at most this many unsent bytes.
const LITTLE: usize = 8 << 10;

/// Ends a call before its answers are out: with the status if possible, or else with a reset.
pub(crate) struct Abort {
    pub status: Status,
    pub reason: Reason,
}

impl Abort {
    /// If the call has to be reset, the reason is one that clients report as `RESOURCE_EXHAUSTED`.
    pub fn exhausted(status: Status) -> Self {
        Self { status, reason: Reason::ENHANCE_YOUR_CALM }
    }
}

pub(crate) struct Reply {
    /// Starts the response. It takes `None` if a body follows, or the status if the response is
    /// trailers-only, which means that it has only headers.
    head: Option<oneshot::Sender<Option<Status>>>,
    frames: mpsc::UnboundedSender<Result<Frame<Bytes>, Status>>,
    /// Has `CHUNK_BYTES` permits. The chunk that is being sent holds one for each of its bytes.
    room: Arc<Semaphore>,
    remains: Arc<Remains>,
    pub caller: Arc<Caller>,
    /// Fires when hyper drops the response: it is complete, or the client has gone.
    pub closed: CancellationToken,
}

/// What must live until hyper has dropped the response and its last chunk. That can be long after
/// the call has ended.
struct Remains {
    leftover: OnceLock<Option<Leftover>>,
    /// A shutdown waits until this token is dropped.
    _open: Option<TaskTrackerToken>,
}

/// Bytes that keep `held` alive until they are written or given up.
pub(crate) fn holding(
    bytes: impl AsRef<[u8]> + Send + 'static,
    held: impl Send + 'static,
) -> Bytes {
    struct Owner<B, H>(B, H);

    impl<B: AsRef<[u8]>, H> AsRef<[u8]> for Owner<B, H> {
        fn as_ref(&self) -> &[u8] {
            self.0.as_ref()
        }
    }
    Bytes::from_owner(Owner(bytes, held))
}

impl Reply {
    /// The reply, and the response that hyper gets from it.
    pub fn new(
        caller: Arc<Caller>,
        open: Option<TaskTrackerToken>,
    ) -> (Self, impl Future<Output = Response<Body>> + use<>) {
        let ((head, opened), (frames, mut queue)) = (oneshot::channel(), mpsc::unbounded_channel());
        let closed = CancellationToken::new();
        let remains = Arc::new(Remains { leftover: OnceLock::new(), _open: open });
        let held = (closed.clone().drop_guard(), Arc::clone(&remains));
        let body = StreamBody::new(stream::poll_fn(move |context| {
            let _held = &held;
            queue.poll_recv(context)
        }));
        let response = async {
            let mut response = match opened.await {
                Ok(None) => Response::new(Body::new(body)),
                Ok(Some(status)) => Status::into_http(status),
                Err(_) => Status::internal("the call has stopped").into_http(),
            };
            let headers = response.headers_mut();
            headers.insert(CONTENT_TYPE, GRPC_CONTENT_TYPE);
            headers.insert("grpc-accept-encoding", HeaderValue::from_static("gzip,identity"));
            response
        };
        let room = Semaphore::new(CHUNK_BYTES).into();
        (Self { head: Some(head), frames, room, remains, caller, closed }, response)
    }

    /// Sends the headers. From then on, clients do not retry the call.
    pub fn open(&mut self) {
        if let Some(head) = self.head.take() {
            // This fails only if the client has gone, which `closed` reports.
            let _ = head.send(None);
        }
    }

    /// Runs `step`, unless the client cancels the call or the connection ends first.
    pub async fn unless_closed<T>(&self, step: impl Future<Output = T>) -> Option<T> {
        self.closed.run_until_cancelled(step).await
    }

    /// Waits until the previous chunk is written, and sends this one. `None` if the client has
    /// gone.
    pub async fn send(&mut self, bytes: impl AsRef<[u8]> + Send + 'static) -> Option<()> {
        let length = bytes.as_ref().len().min(CHUNK_BYTES);
        let room = self.take_room(CHUNK_BYTES).await?.split(length);
        let chunk = holding(bytes, (room, Arc::clone(&self.remains)));
        self.frames.send(Ok(Frame::data(chunk))).ok()?;
        self.open();
        Some(())
    }

    /// The length of the chunk that is being sent, or 0.
    pub fn unsent(&self) -> usize {
        CHUNK_BYTES - self.room.available_permits()
    }

    /// Waits until the last chunk is written.
    #[cfg(feature = "cli")]
    pub async fn flush(&self) {
        self.take_room(CHUNK_BYTES).await;
    }

    /// Waits until at most `LITTLE` bytes are unsent, so that a status can follow them at once.
    pub async fn nearly_flush(&self) {
        self.take_room(CHUNK_BYTES - LITTLE).await;
    }

    /// Ends the call. If nothing was sent before, the response is trailers-only.
    pub fn finish(mut self, status: Status) {
        if let Some(head) = self.head.take() {
            let _ = head.send(Some(status));
            return;
        }
        self.caller.log_failure("ended a call", &status);
        let mut trailers = HeaderMap::new();
        status.add_header(&mut trailers).expect("the message is percent-encoded");
        self.end_with(Ok(Frame::trailers(trailers)));
    }

    /// Ends the call now. If there are unread answers, a status would wait behind them or follow
    /// half a message. In that case the stream is reset, which drops the answers.
    pub fn abort(self, Abort { mut status, reason }: Abort, has_unread: bool) {
        if self.head.is_some() || !has_unread {
            return self.finish(status);
        }
        self.caller.log_failure("ended a call", &status);
        // hyper looks for the reason among the error's sources.
        status.set_source(Arc::new(h2::Error::from(reason)));
        self.end_with(Err(status));
    }

    fn end_with(self, last: Result<Frame<Bytes>, Status>) {
        self.remains.leftover.get_or_init(|| self.caller.charge_leftover(self.unsent()));
        let _ = self.frames.send(last);
    }

    async fn take_room(&self, bytes: usize) -> Option<OwnedSemaphorePermit> {
        self.unless_closed(Arc::clone(&self.room).acquire_many_owned(bytes as u32)).await?.ok()
    }
}
