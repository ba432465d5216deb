//! A request's body, in chunks of a useful size. Taking a chunk reopens the HTTP/2 window, so the
//! client may send that many bytes more.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body::Body as _;
use http_body_util::BodyExt;
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tonic::body::Body;

use super::reply::Reply;
use crate::service::memory::caller::Caller;

/// Frames that are shorter than this are joined.
const LEAST_CHUNK_BYTES: usize = 8 << 10;

/// How long the server keeps reading and discarding input after the status. Dropping the body at
/// once would send a reset, which could overtake the status.
const LINGER: Duration = Duration::from_secs(1);

pub(crate) struct RequestBody {
    body: Body,
    end: Option<Result<(), Status>>,
    caller: Arc<Caller>,
    answered: CancellationToken,
}

impl RequestBody {
    pub fn new(body: Body, reply: &Reply) -> Self {
        Self { body, end: None, caller: Arc::clone(&reply.caller), answered: reply.closed.clone() }
    }

    /// The next chunk, which is never empty; `None` at the end.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>, Status> {
        poll_fn(|context| self.poll_chunk(context)).await
    }

    pub fn poll_chunk(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Bytes>, Status>> {
        let mut joined = Vec::new();
        while joined.len() < LEAST_CHUNK_BYTES && self.end.is_none() {
            match Pin::new(&mut self.body).poll_frame(context) {
                Poll::Pending => break,
                // Dropping the body tells the connection that the request is complete.
                Poll::Ready(None) => (self.body, self.end) = (Body::empty(), Some(Ok(()))),
                Poll::Ready(Some(Err(error))) => {
                    let cause = format!("the request broke off: {}", error.message());
                    self.end = Some(Err(Status::internal(cause)));
                }
                Poll::Ready(Some(Ok(frame))) => match frame.into_data().unwrap_or_default() {
                    data if joined.is_empty() && data.len() >= LEAST_CHUNK_BYTES => {
                        return Poll::Ready(Ok(Some(data)));
                    }
                    data => joined.extend_from_slice(&data),
                },
            }
        }
        match &self.end {
            _ if !joined.is_empty() => Poll::Ready(Ok(Some(joined.into()))),
            Some(end) => Poll::Ready(end.clone().map(|()| None)),
            None => Poll::Pending,
        }
    }
}

impl Drop for RequestBody {
    fn drop(&mut self) {
        if self.end.is_none() {
            let answered = self.answered.clone().cancelled_owned();
            discard(std::mem::take(&mut self.body), &self.caller, answered);
        }
    }
}

/// Reads and discards the rest of a body, so that a client that is blocked in sending can go on to
/// read its status.
pub(crate) fn discard(
    mut body: Body,
    caller: &Caller,
    answered: impl Future<Output = ()> + Send + 'static,
) {
    let Some(runtime) = Handle::try_current().ok().filter(|_| !body.is_end_stream()) else {
        return;
    };
    let leftover = caller.charge_leftover(0);
    runtime.spawn(async move {
        let reading = async {
            while let Some(Ok(_)) = body.frame().await {
                tokio::task::consume_budget().await;
            }
        };
        let lingering = async {
            answered.await;
            tokio::time::sleep(LINGER).await;
        };
        tokio::select! {
            () = reading => {}
            () = lingering => {}
        }
        drop(leftover);
    });
}
