//! A call's request body, cut into gRPC messages.
//!
//! tonic's decoder is not used because it reserves a message's length before the budget can be
//! asked, and cannot go on after a message that it refuses.

use std::future::poll_fn;
use std::io::Read;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Waker, ready};

use bytes::{Buf, Bytes};
use bytesize::ByteSize;
use http_body::Body as _;
use tonic::Status;
use tonic::body::Body;

use crate::api::error;
use crate::proto::{Error, ErrorCode};
use crate::server::calls::call::Call;
use crate::server::memory::budget::{Lease, Pool};
use crate::server::work::limits::check_memory;
use crate::server::work::workers;

/// A message up to this long is covered by its call's share of the budget.
pub(in crate::server) const SHORT_MESSAGE: usize = 128 << 10;

const HEADER: usize = 5;

pub(in crate::server) struct Message {
    pub bytes: Bytes,
    /// Set if the message is long.
    pub lease: Option<Lease>,
}

pub(in crate::server) struct Inbox {
    call: Arc<Call>,
    body: Body,
    may_be_gzip: bool,
    /// The rest of the last DATA frame.
    pending: Bytes,
    /// How the body ended, once it has.
    end: Option<Result<(), Status>>,
}

impl Inbox {
    pub fn new(call: Arc<Call>, body: Body, may_be_gzip: bool) -> Self {
        Self { call, body, may_be_gzip, pending: Bytes::new(), end: None }
    }

    /// The next message, or why it was passed over. `None` at the end.
    pub async fn next(&mut self) -> Result<Option<Result<Message, Error>>, Status> {
        if let Some(bytes) = self.take_ready() {
            return Ok(Some(Ok(Message { bytes, lease: None })));
        }
        if !self.fill(1).await? {
            return Ok(None);
        }
        let mut header = Vec::with_capacity(HEADER);
        self.read(HEADER, |part| header.extend_from_slice(part)).await?;
        let length = (&header[1..]).get_u32() as usize;
        let most = self.call.shared.config.max_request_size;
        if length > most {
            self.call.shared.metrics.refuse("request_size");
            return Err(Status::resource_exhausted(too_long(length, most)));
        }
        match header[0] {
            0 => self.receive(length, length).await.map(Some),
            1 if self.may_be_gzip => self.receive_gzip(length).await.map(Some),
            _ => Err(Status::internal("a message has a bad compression flag")),
        }
    }

    /// The next message, if it is short, plain and already here.
    pub fn take_ready(&mut self) -> Option<Bytes> {
        let _ = self.poll_fill(&mut Context::from_waker(Waker::noop()));
        let (&[flag, length @ ..], rest) = self.pending.split_first_chunk::<HEADER>()?;
        let length = u32::from_be_bytes(length) as usize;
        if flag != 0
            || length > rest.len().min(SHORT_MESSAGE).min(self.call.shared.config.max_request_size)
        {
            return None;
        }
        self.pending.advance(HEADER);
        Some(self.pending.split_to(length))
    }

    /// Discards the rest, so that a client that is stuck in sending gets to read its status.
    pub async fn drain(&mut self) {
        while let Ok(true) = self.fill(0).await {
            self.pending.clear();
        }
    }

    async fn receive(
        &mut self,
        length: usize,
        reserve: usize,
    ) -> Result<Result<Message, Error>, Status> {
        if let Err(error) = self.check_room(length) {
            self.read(length, |_| {}).await?;
            return Ok(Err(error));
        }
        let mut lease = None;
        if length > SHORT_MESSAGE {
            // A header alone reserves nothing.
            self.fill(1).await?;
            lease = Some(self.call.account.lease(Pool::Receiving, reserve).await);
        }
        let mut bytes = Vec::with_capacity(length);
        self.read(length, |part| bytes.extend_from_slice(part)).await?;
        Ok(Ok(Message { bytes: bytes.into(), lease }))
    }

    async fn receive_gzip(&mut self, length: usize) -> Result<Result<Message, Error>, Status> {
        // The plain size comes last, and to wait for more memory while holding some could deadlock.
        let most = length.saturating_add(self.call.shared.config.max_request_size);
        let reserve = most.min(self.call.account.budget.size(Pool::Receiving));
        Ok(match self.receive(length, reserve).await? {
            Ok(packed) => self.inflate(packed).await?,
            Err(error) => Err(error),
        })
    }

    async fn inflate(
        &mut self,
        Message { bytes: packed, mut lease }: Message,
    ) -> Result<Result<Message, Error>, Status> {
        let length = packed.last_chunk().map_or(0, |&size| u32::from_le_bytes(size)) as usize;
        let (most, both) = (self.call.shared.config.max_request_size, packed.len() + length);
        if length > most {
            return Ok(Err(error(ErrorCode::TooLarge, too_long(length, most))));
        } else if let Err(error) = self.check_room(both) {
            return Ok(Err(error));
        }
        match &mut lease {
            Some(lease) => lease.keep(both),
            None if length > SHORT_MESSAGE => {
                lease = Some(self.call.account.lease(Pool::Receiving, both).await)
            }
            None => {}
        }
        workers::scan(packed.len().max(length), move || {
            Ok(Message { bytes: gunzip(&packed, length)?.into(), lease })
        })
        .await
    }

    fn check_room(&self, bytes: usize) -> Result<(), Error> {
        check_memory("receiving the message", bytes, self.call.account.budget.size(Pool::Receiving))
    }

    async fn read(&mut self, length: usize, mut sink: impl FnMut(&[u8])) -> Result<(), Status> {
        let mut missing = length;
        while missing > 0 {
            if !self.fill(length).await? {
                return Err(Status::internal("the stream ended in the middle of a message"));
            }
            let part = missing.min(self.pending.len());
            sink(&self.pending[..part]);
            self.pending.advance(part);
            missing -= part;
        }
        Ok(())
    }

    /// Waits for bytes of something `awaited` long; false at the end.
    async fn fill(&mut self, awaited: usize) -> Result<bool, Status> {
        tokio::task::consume_budget().await;
        self.call.traffic.awaited.store(awaited, Relaxed);
        poll_fn(|context| self.poll_fill(context)).await;
        self.call.traffic.awaited.store(0, Relaxed);
        self.end.clone().map_or(Ok(true), |end| end.map(|()| false))
    }

    fn poll_fill(&mut self, context: &mut Context<'_>) -> Poll<()> {
        while self.pending.is_empty() && self.end.is_none() {
            match ready!(Pin::new(&mut self.body).poll_frame(context)) {
                Some(Ok(frame)) => self.pending = frame.into_data().unwrap_or_default(),
                ended => self.end = Some(ended.transpose().map(drop)),
            }
            self.call.traffic.received.fetch_add(self.pending.len(), Relaxed);
        }
        Poll::Ready(())
    }
}

fn too_long(length: usize, most: usize) -> String {
    format!(
        "the message has {length} bytes, but the limit is {} (--max-request-size)",
        ByteSize(most as u64)
    )
}

/// Inflates no further than the `length` that the message claims.
fn gunzip(packed: &[u8], length: usize) -> Result<Vec<u8>, Error> {
    let mut decoder = flate2::bufread::MultiGzDecoder::new(packed);
    let mut plain = vec![0; length];
    match decoder.read_exact(&mut plain).and_then(|()| decoder.read(&mut [0])) {
        Ok(0) => Ok(plain),
        _ => Err(error(
            ErrorCode::ParseError,
            "the message is not valid gzip of the size that it states",
        )),
    }
}
