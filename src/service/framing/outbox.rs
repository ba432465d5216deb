//! Answers that wait for the client.
//!
//! The answers are buffered here, where the budget counts them and a stalled call can be made to
//! drop them. h2 only ever holds a copy of one chunk.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use tokio::sync::Notify;
use tonic::Status;

use super::reply::{CHUNK_BYTES, Reply};
use crate::service::memory::account::Lease;
use crate::service::memory::stalls::Progress;

/// Encoded responses, with the lease on their memory.
pub(crate) struct Responses {
    pub bytes: Vec<u8>,
    pub lease: Lease,
}

#[derive(Default)]
struct Unsent {
    queue: VecDeque<Responses>,
    /// How many bytes of the queue's first item are already sent.
    offset: usize,
    /// The call's status, which is sent once the queue is empty.
    status: Option<Status>,
}

pub(crate) struct Outbox {
    unsent: Mutex<Unsent>,
    progress: Arc<Progress>,
    filled: Notify,
}

/// Bytes that count as unread until h2 lets go of them.
struct UnreadChunk {
    bytes: Vec<u8>,
    progress: Arc<Progress>,
}

impl AsRef<[u8]> for UnreadChunk {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for UnreadChunk {
    fn drop(&mut self) {
        self.progress.note_read(self.bytes.len());
    }
}

impl Outbox {
    pub fn new(progress: Arc<Progress>) -> Self {
        Self { unsent: Mutex::default(), progress, filled: Notify::new() }
    }

    pub fn push(&self, responses: Responses) {
        self.progress.note_answered(responses.bytes.len());
        let queue = &mut self.unsent.lock().unwrap().queue;
        match queue.back_mut() {
            Some(last)
                if last.lease.pool == responses.lease.pool
                    && last.bytes.len() + responses.bytes.len() <= CHUNK_BYTES =>
            {
                last.bytes.extend_from_slice(&responses.bytes);
                last.lease.absorb(responses.lease);
            }
            last => {
                last.into_iter().for_each(|last| last.bytes.shrink_to_fit());
                queue.push_back(responses);
            }
        }
        self.filled.notify_one();
    }

    /// Ends the call after the answers so far.
    pub fn finish(&self, status: Status) {
        self.unsent.lock().unwrap().status = Some(status);
        self.filled.notify_one();
    }

    /// Hands the answers to `reply`, and returns the status. `None` if the client has gone.
    pub async fn deliver(&self, reply: &mut Reply) -> Option<Status> {
        loop {
            match self.next() {
                Some(Ok(chunk)) => reply.send(chunk).await?,
                Some(Err(status)) => return Some(status),
                None => reply.unless_closed(self.filled.notified()).await?,
            }
        }
    }

    fn next(&self) -> Option<Result<UnreadChunk, Status>> {
        let unsent = &mut *self.unsent.lock().unwrap();
        let mut bytes = Vec::new();
        while let Some(front) = unsent.queue.front().filter(|_| bytes.len() < CHUNK_BYTES) {
            let end = front.bytes.len().min(unsent.offset + CHUNK_BYTES - bytes.len());
            bytes.reserve_exact(end - unsent.offset);
            bytes.extend_from_slice(&front.bytes[unsent.offset..end]);
            unsent.offset = end;
            if end == front.bytes.len() {
                unsent.queue.pop_front();
                unsent.offset = 0;
            }
        }
        if bytes.is_empty() {
            return unsent.status.take().map(Err);
        }
        Some(Ok(UnreadChunk { bytes, progress: Arc::clone(&self.progress) }))
    }
}
