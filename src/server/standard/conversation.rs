//! The requests and answers of one call to a standard service.
//!
//! Requests are read as they come, so that none wait in HTTP/2. The call is ended if its client
//! stalls or sends far ahead.

use std::sync::Arc;
use std::time::Duration;

use bytes::{Buf, BytesMut};
use prost::Message;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{Instant, timeout, timeout_at};
use tonic::Status;

use crate::service::framing::headers::Asked;
use crate::service::framing::reply::{Reply, holding};
use crate::service::framing::request_body::RequestBody;
use crate::service::framing::{MESSAGE_HEADER, gzip, message_header};
use crate::service::memory::stalls::Stall;
use crate::service::metrics::Metrics;
use crate::wire::refusal::Refusal;

/// The longest request, before and after it is inflated.
const MOST_MESSAGE_BYTES: usize = 16 << 10;

/// The most bytes of requests that may wait for the service.
const MOST_AHEAD: usize = 64 << 10;

/// A waiting request counts as at least this many bytes, which limits how many can wait.
const LEAST_MESSAGE_BYTES: usize = 64;

/// An answer up to this length is not charged to the connection. All answers of health are shorter,
/// so a probe is never refused.
const LONGEST_FREE_ANSWER: usize = 256;

/// An inflated message, with its share of `MOST_AHEAD`.
pub(super) type WaitingRequest = (Vec<u8>, OwnedSemaphorePermit);

/// Enforces the limits on a client: how long it may stall, and how much it may send.
pub(super) struct Manners {
    pub stall_timeout: Duration,
    pub metrics: Arc<Metrics>,
}

/// The call as its service sees it.
pub(super) struct Conversation<'a> {
    pub requests: mpsc::UnboundedReceiver<WaitingRequest>,
    pub reply: &'a mut Reply,
    pub manners: &'a Manners,
}

impl Conversation<'_> {
    /// Sends the headers, which some clients of a stream wait for before they send.
    pub fn open(&mut self) {
        self.reply.open();
    }

    /// `None` after the last request.
    pub async fn next_request<M: Message + Default>(&mut self) -> Result<Option<M>, Status> {
        let request = self.requests.recv().await.map(|(message, _share)| M::decode(&*message));
        request.transpose().map_err(|cause| Status::internal(cause.to_string()))
    }

    /// Waits for the end of the requests. Fails unless there was exactly one.
    pub async fn only_request<M: Message + Default>(&mut self) -> Result<M, Status> {
        match (self.next_request().await?, self.requests.recv().await) {
            (Some(request), None) => Ok(request),
            _ => Err(Status::internal("this method takes one message")),
        }
    }

    /// Sends an answer, and waits until it is written.
    pub async fn answer(&mut self, message: &impl Message) -> Result<(), Status> {
        let mut framed = message_header(message.encoded_len() as u32).to_vec();
        framed.extend(message.encode_to_vec());
        // If the client stops reading, hyper keeps the answer even after the call has ended. So a
        // long answer is charged to the connection's backlog before it is sent.
        let payer =
            self.reply.caller.leftovers.as_ref().filter(|_| framed.len() > LONGEST_FREE_ANSWER);
        let charge = payer.map(|leftovers| Arc::clone(leftovers).charge(framed.len()));
        if payer.is_some_and(|leftovers| !leftovers.are_covered()) {
            let cause = "the server has no memory for more unread answers (--memory-budget)";
            return Err(self.manners.metrics.refuse(Refusal::SideCalls, cause));
        }
        self.reply.send(holding(framed, charge)).await;
        let written = timeout(self.manners.stall_timeout, self.reply.flush()).await;
        written.map_err(|_| self.manners.stalled(Stall::NotReading))
    }
}

impl Manners {
    /// Passes whole messages to `waiting` until the body ends. A client may pause between the
    /// requests of a stream. If the method takes one request, the whole body must arrive within the
    /// stall timeout.
    pub async fn read_requests(
        &self,
        mut body: RequestBody,
        asked: Asked,
        has_one_request: bool,
        waiting: &mpsc::UnboundedSender<WaitingRequest>,
    ) -> Result<(), Status> {
        let (room, mut rest) = (Arc::new(Semaphore::new(MOST_AHEAD)), BytesMut::new());
        let mut deadline = has_one_request.then(|| Instant::now() + self.stall_timeout);
        loop {
            let chunk = match deadline {
                Some(deadline) => timeout_at(deadline, body.chunk()).await,
                None => Ok(body.chunk().await),
            };
            let chunk = chunk.map_err(|_| self.stalled(Stall::NotSending))??;
            let Some(chunk) = chunk else { break };
            rest.extend_from_slice(&chunk);
            while let Some(message) = self.take_message(&mut rest, asked)? {
                let share = message.len().max(LEAST_MESSAGE_BYTES) as u32;
                let share = Arc::clone(&room).try_acquire_many_owned(share).map_err(|_| {
                    self.metrics.refuse(Refusal::SideCalls, "the client sent too far ahead")
                })?;
                // This fails only if the service has finished, and then the call is about to end.
                let _ = waiting.send((message, share));
                deadline = deadline.filter(|_| has_one_request);
            }
            if rest.is_empty() {
                rest = BytesMut::new();
            } else {
                deadline.get_or_insert_with(|| Instant::now() + self.stall_timeout);
            }
        }
        if !rest.is_empty() {
            return Err(Status::internal("the stream ended in the middle of a message"));
        }
        Ok(())
    }

    /// Takes the first message off `bytes` if it is complete, and inflates it.
    fn take_message(&self, bytes: &mut BytesMut, asked: Asked) -> Result<Option<Vec<u8>>, Status> {
        let check_length = |length| {
            if length <= MOST_MESSAGE_BYTES {
                return Ok(length);
            }
            let cause = "the message is over the 16 KiB that this service takes";
            Err(self.metrics.refuse(Refusal::RequestSize, cause))
        };
        let Some(mut length) = bytes.get(1..MESSAGE_HEADER) else { return Ok(None) };
        let end = MESSAGE_HEADER + check_length(length.get_u32() as usize)?;
        let Some(message) = bytes.get(MESSAGE_HEADER..end) else { return Ok(None) };
        let plain = if asked.is_gzip(bytes[0])? {
            let not_gzip = |error: crate::v1::Error| Status::internal(error.message);
            let length = gzip::measure(message, MOST_MESSAGE_BYTES).map_err(not_gzip)?;
            gzip::inflate(message, check_length(length)?).map_err(not_gzip)?
        } else {
            message.to_vec()
        };
        bytes.advance(end);
        Ok(Some(plain))
    }

    fn stalled(&self, stall: Stall) -> Status {
        let time = humantime::format_duration(self.stall_timeout);
        let cause = format!("the client {} for {time} (--stall-timeout)", stall.describe());
        self.metrics.refuse(Refusal::Stalled, cause)
    }
}
