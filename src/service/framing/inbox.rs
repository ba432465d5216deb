//! A call's request body, cut into gRPC messages.
//!
//! tonic's decoder is not used because it reserves a message's length before the budget can be
//! asked, cannot go on after a message that it refuses, and keeps its largest buffer for good.

use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use bytes::{Buf, Bytes};
use bytesize::ByteSize;
use tonic::Status;

use super::MESSAGE_HEADER;
use super::request_body::RequestBody;
use crate::service::memory::account::{Account, Lease};
use crate::service::memory::budget::check_memory;
use crate::service::memory::pool::Pool;
use crate::service::metrics::Metrics;
use crate::v1::Error;
use crate::wire::refusal::Refusal;

pub(crate) struct Message {
    pub bytes: Bytes,
    pub is_gzip: bool,
    pub received: Instant,
    /// Set if the message is too long for the call's seat to cover it.
    pub lease: Option<Lease>,
}

pub(crate) struct Inbox {
    body: RequestBody,
    account: Arc<Account>,
    metrics: Arc<Metrics>,
    most_bytes: usize,
    may_be_gzip: bool,
    /// The rest of the last chunk.
    pending: Bytes,
}

impl Inbox {
    pub fn new(
        body: RequestBody,
        account: Arc<Account>,
        metrics: Arc<Metrics>,
        most_bytes: usize,
        may_be_gzip: bool,
    ) -> Self {
        Self { body, account, metrics, most_bytes, may_be_gzip, pending: Bytes::new() }
    }

    /// The next message, or why it was passed over. `None` at the end.
    pub async fn next(&mut self) -> Result<Option<Result<Message, Error>>, Status> {
        if let Some(bytes) = self.take_ready() {
            return Ok(Some(Ok(Message {
                bytes,
                is_gzip: false,
                received: Instant::now(),
                lease: None,
            })));
        }
        if !self.has_more().await? {
            return Ok(None);
        }
        let mut header = Vec::with_capacity(MESSAGE_HEADER);
        self.read(MESSAGE_HEADER, |part| header.extend_from_slice(part)).await?;
        let length = (&header[1..]).get_u32() as usize;
        if length > self.most_bytes {
            return Err(self
                .metrics
                .refuse(Refusal::RequestSize, too_long(length, self.most_bytes)));
        }
        match header[0] {
            0 => self.receive(length, false).await.map(Some),
            1 if self.may_be_gzip => self.receive(length, true).await.map(Some),
            _ => Err(Status::internal("a message has a bad compression flag")),
        }
    }

    /// The next message, if it is plain and lies in a chunk that is already here.
    pub fn take_ready(&mut self) -> Option<Bytes> {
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

    /// Waits for another byte, or for the end.
    pub async fn has_more(&mut self) -> Result<bool, Status> {
        self.account.progress.expect(1);
        let has_more = self.fill().await;
        self.account.progress.expect(0);
        has_more
    }

    async fn receive(
        &mut self,
        length: usize,
        is_gzip: bool,
    ) -> Result<Result<Message, Error>, Status> {
        let mut lease = None;
        if MESSAGE_HEADER + length >= self.account.budget.seated_message_bytes() {
            let room = self.account.budget.size(Pool::Receiving);
            if let Err(error) = check_memory("receiving the message", length, room) {
                self.read(length, |_| {}).await?;
                return Ok(Err(error));
            }
            // Memory is reserved only once the message begins, so a bare header cannot hold any.
            self.has_more().await?;
            lease = Some(self.account.lease(Pool::Receiving, length).await);
        }
        let mut bytes = Vec::with_capacity(length);
        self.read(length, |part| bytes.extend_from_slice(part)).await?;
        Ok(Ok(Message { bytes: bytes.into(), is_gzip, received: Instant::now(), lease }))
    }

    async fn read(&mut self, length: usize, mut sink: impl FnMut(&[u8])) -> Result<(), Status> {
        self.account.progress.expect(length);
        let mut missing = length;
        while missing > 0 {
            if !self.fill().await? {
                return Err(Status::internal("the stream ended in the middle of a message"));
            }
            let part = missing.min(self.pending.len());
            sink(&self.pending.split_to(part));
            missing -= part;
            self.account.progress.note_received(part);
        }
        self.account.progress.expect(0);
        Ok(())
    }

    /// False at the end.
    async fn fill(&mut self) -> Result<bool, Status> {
        tokio::task::consume_budget().await;
        if self.pending.is_empty() {
            self.pending = self.body.chunk().await?.unwrap_or_default();
        }
        Ok(!self.pending.is_empty())
    }
}

pub(crate) fn too_long(length: impl std::fmt::Display, most: usize) -> String {
    format!(
        "the message has {length} bytes, but the limit is {} (--max-request-size)",
        ByteSize(most as u64)
    )
}
