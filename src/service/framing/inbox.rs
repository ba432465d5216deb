//! A call's request body, cut into gRPC messages.
//!
//! tonic's decoder is not used because it reserves a message's length before the budget can be
//! asked, cannot go on after a message that it refuses, and keeps its largest buffer for good.

use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes};
use bytesize::ByteSize;
use tokio::time::timeout;
use tonic::Status;

use super::MESSAGE_HEADER;
use super::headers::Asked;
use super::request_body::RequestBody;
use crate::service::memory::account::{Account, Lease};
use crate::service::memory::budget::check_memory;
use crate::service::memory::pool::Pool;
use crate::service::metrics::Metrics;
use crate::v1::{Error, ErrorCode};
use crate::wire::error;
use crate::wire::refusal::Refusal;

/// No protobuf message is longer. A greater length most likely means that the framing is broken.
const MOST_PROTOBUF_BYTES: usize = i32::MAX as usize;

/// This many bytes are kept from the start of an oversized message, to find the request's id.
/// Encoders put the id first.
const START_BYTES: usize = 2 << 10;

/// How long the answer to an oversized message waits for its first `START_BYTES`.
const START_PATIENCE: Duration = Duration::from_millis(200);

pub(crate) struct Message {
    pub bytes: Bytes,
    pub is_gzip: bool,
    pub received: Instant,
    /// Set if the message is too long for the call's seat to cover it.
    pub lease: Option<Lease>,
}

/// A message that is too long to receive. Its bytes are thrown away as they come.
pub(crate) struct Oversized {
    /// The message's first bytes, unless it is compressed.
    pub start: Vec<u8>,
    pub error: Error,
    /// The reason to give if the message ends the whole call, as it does for a batch.
    pub refusal: Refusal,
}

pub(crate) struct Inbox {
    body: RequestBody,
    account: Arc<Account>,
    metrics: Arc<Metrics>,
    most_bytes: usize,
    asked: Asked,
    /// The rest of the last chunk.
    pending: Bytes,
    /// The bytes of the current message, or of its header, that are still to be read.
    missing: usize,
}

impl Inbox {
    pub fn new(
        body: RequestBody,
        account: Arc<Account>,
        metrics: Arc<Metrics>,
        most_bytes: usize,
        asked: Asked,
    ) -> Self {
        Self { body, account, metrics, most_bytes, asked, pending: Bytes::new(), missing: 0 }
    }

    /// The next message, or `None` at the end.
    pub async fn next(&mut self) -> Result<Option<Result<Message, Oversized>>, Status> {
        if let Some(bytes) = self.take_ready() {
            return Ok(Some(Ok(Message {
                bytes,
                is_gzip: false,
                received: Instant::now(),
                lease: None,
            })));
        }
        if self.missing > 0 {
            // This is the rest of an oversized message.
            self.read(self.missing, |_| {}).await?;
        }
        if !self.has_more().await? {
            return Ok(None);
        }
        let mut header = Vec::with_capacity(MESSAGE_HEADER);
        self.missing = MESSAGE_HEADER;
        self.read(MESSAGE_HEADER, |part| header.extend_from_slice(part)).await?;
        self.missing = (&header[1..]).get_u32() as usize;
        if self.missing > self.most_bytes.max(MOST_PROTOBUF_BYTES) {
            let cause = too_long(self.missing, self.most_bytes).message;
            return Err(self.metrics.refuse(Refusal::RequestSize, cause));
        }
        self.receive(self.asked.is_gzip(header[0])?).await.map(Some)
    }

    /// The next message, if it is uncompressed and lies wholly in a chunk that has already arrived.
    pub fn take_ready(&mut self) -> Option<Bytes> {
        if self.missing > 0 {
            return None;
        }
        if self.pending.is_empty()
            && let Poll::Ready(Ok(Some(chunk))) =
                self.body.poll_chunk(&mut Context::from_waker(Waker::noop()))
        {
            self.pending = chunk;
        }
        let (&[flag, length @ ..], rest) = self.pending.split_first_chunk::<MESSAGE_HEADER>()?;
        let length = u32::from_be_bytes(length) as usize;
        if flag != 0 || length > rest.len().min(self.most_bytes) {
            return None;
        }
        self.pending.advance(MESSAGE_HEADER);
        Some(self.pending.split_to(length))
    }

    /// Waits until another byte has arrived (true) or the body has ended (false).
    pub async fn has_more(&mut self) -> Result<bool, Status> {
        self.account.progress.expect(1);
        let has_more = self.fill().await;
        self.account.progress.expect(0);
        has_more
    }

    /// Reads the message whose header has just been read.
    async fn receive(&mut self, is_gzip: bool) -> Result<Result<Message, Oversized>, Status> {
        let (length, mut lease) = (self.missing, None);
        if length > self.most_bytes {
            let error = too_long(length, self.most_bytes);
            return Ok(Err(self.pass_over(is_gzip, error, Refusal::RequestSize).await));
        }
        if MESSAGE_HEADER + length >= self.account.budget.seated_message_bytes() {
            let room = self.account.budget.size(Pool::Receiving);
            if let Err(error) = check_memory("receiving the message", length, room) {
                return Ok(Err(self.pass_over(is_gzip, error, Refusal::BatchSize).await));
            }
            // Wait for the message's first byte, so that a header alone cannot reserve memory.
            self.has_more().await?;
            lease = Some(self.account.lease(Pool::Receiving, length).await);
        }
        let mut bytes = Vec::with_capacity(length);
        self.read(length, |part| bytes.extend_from_slice(part)).await?;
        Ok(Ok(Message { bytes: bytes.into(), is_gzip, received: Instant::now(), lease }))
    }

    /// Reads only the start of an oversized message, so that its answer does not wait for the rest.
    async fn pass_over(&mut self, is_gzip: bool, error: Error, refusal: Refusal) -> Oversized {
        let (length, mut start) = (if is_gzip { 0 } else { self.missing.min(START_BYTES) }, vec![]);
        let reading = self.read(length, |part| start.extend_from_slice(part));
        // If the request breaks off here, the next read says so.
        let _ = timeout(START_PATIENCE, reading).await;
        self.account.progress.expect(0);
        Oversized { start, error, refusal }
    }

    /// Passes `length` of the missing bytes to `sink`.
    async fn read(&mut self, length: usize, mut sink: impl FnMut(&[u8])) -> Result<(), Status> {
        self.account.progress.expect(length);
        let end = self.missing - length;
        while self.missing > end {
            if !self.fill().await? {
                return Err(Status::internal("the stream ended in the middle of a message"));
            }
            let part = (self.missing - end).min(self.pending.len());
            sink(&self.pending.split_to(part));
            self.missing -= part;
            self.account.progress.note_received(part);
        }
        self.account.progress.expect(0);
        Ok(())
    }

    /// Waits until `pending` has bytes. False at the end of the body.
    async fn fill(&mut self) -> Result<bool, Status> {
        tokio::task::consume_budget().await;
        if self.pending.is_empty() {
            self.pending = self.body.chunk().await?.unwrap_or_default();
        }
        Ok(!self.pending.is_empty())
    }
}

pub(crate) fn too_long(length: impl std::fmt::Display, most: usize) -> Error {
    let most = ByteSize(most as u64);
    let cause =
        format!("the message has {length} bytes, but the limit is {most} (--max-request-size)");
    error(ErrorCode::TooLarge, cause)
}
