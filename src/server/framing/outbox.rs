//! Answers that wait for the client, and the response body that hands them over.
//!
//! They are buffered here, where the budget counts them and a stalled call can be made to drop
//! them. hyper only ever holds a copy of one frame.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::pin::Pin;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use bytes::Bytes;
use http::HeaderMap;
use http_body::Frame;
use tokio::sync::Notify;
use tokio::time::timeout;
use tonic::Status;

use crate::server::calls::call::Call;
use crate::server::memory::budget::{Account, Lease, Pool};

const FRAME_BYTES: usize = 64 << 10;

/// With this much unread a call takes no more requests. It holds some millions of totals, for
/// clients that send everything before they read.
const MOST_UNREAD: usize = 64 << 20;

/// Encoded responses, with the lease on their memory.
pub(in crate::server) struct Answers {
    pub bytes: Vec<u8>,
    pub lease: Lease,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Answers>,
    /// How much of the front of the queue is sent.
    offset: usize,
    /// Follows the queue.
    status: Option<Status>,
    reader: Option<Waker>,
}

pub(in crate::server) struct Outbox {
    state: Mutex<State>,
    account: Arc<Account>,
    drained: Notify,
}

impl Outbox {
    pub fn new(account: Arc<Account>) -> Self {
        Self { state: Mutex::default(), account, drained: Notify::new() }
    }

    /// Unread answers may fill half of the small pool, so that late readers starve nobody.
    pub async fn wait_for_room(&self) {
        let (budget, size) = (&self.account.budget, self.account.budget.size(Pool::Small));
        let most =
            || if budget.in_use(Pool::Small) > size / 2 { 0 } else { MOST_UNREAD.min(size / 4) };
        while self.account.unread.load(Relaxed) > most() {
            let _ = timeout(budget.tick, self.drained.notified()).await;
        }
    }

    pub fn push(&self, answers: Answers) {
        self.account.unread.fetch_add(answers.bytes.len(), Relaxed);
        self.update(|state| match state.queue.back_mut() {
            Some(last)
                if last.lease.pool == answers.lease.pool
                    && last.bytes.len() + answers.bytes.len() <= FRAME_BYTES =>
            {
                last.bytes.extend_from_slice(&answers.bytes);
                last.lease.absorb(answers.lease);
            }
            last => {
                last.into_iter().for_each(|last| last.bytes.shrink_to_fit());
                state.queue.push_back(answers);
            }
        });
    }

    /// Ends the call after the answers so far.
    pub fn finish(&self, status: Status) {
        self.update(|state| state.status = Some(status));
    }

    /// Ends the call at once.
    pub fn abort(&self, status: Status) {
        self.update(|state| {
            (state.queue, state.offset, state.status) = (VecDeque::new(), 0, Some(status))
        });
        self.account.unread.store(0, Relaxed);
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().unwrap();
        change(&mut state);
        let reader = state.reader.take();
        drop(state);
        reader.into_iter().for_each(Waker::wake);
    }

    fn poll_next(&self, context: &Context<'_>) -> Poll<Result<Bytes, Status>> {
        let state = &mut *self.state.lock().unwrap();
        let mut frame = Vec::new();
        while let Some(front) = state.queue.front().filter(|_| frame.len() < FRAME_BYTES) {
            let end = front.bytes.len().min(state.offset + FRAME_BYTES - frame.len());
            frame.extend_from_slice(&front.bytes[state.offset..end]);
            state.offset = end;
            if end == front.bytes.len() {
                state.queue.pop_front();
                state.offset = 0;
            }
        }
        if !frame.is_empty() {
            self.account.unread.fetch_sub(frame.len(), Relaxed);
            self.drained.notify_one();
            return Poll::Ready(Ok(frame.into()));
        }
        state.reader = Some(context.waker().clone());
        state.status.clone().map_or(Poll::Pending, |status| Poll::Ready(Err(status)))
    }
}

/// hyper drops this when the call is over for any reason, a cancel or a lost connection too.
pub(in crate::server) struct ResponseBody {
    call: Arc<Call>,
    has_ended: bool,
}

impl ResponseBody {
    pub fn new(call: Arc<Call>) -> Self {
        Self { call, has_ended: false }
    }
}

impl http_body::Body for ResponseBody {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        if self.has_ended {
            return Poll::Ready(None);
        }
        let frame = match std::task::ready!(self.call.outbox.poll_next(context)) {
            Ok(bytes) => {
                self.call.traffic.sent.fetch_add(bytes.len(), Relaxed);
                Frame::data(bytes)
            }
            Err(status) => {
                self.has_ended = true;
                let mut trailers = HeaderMap::new();
                status.add_header(&mut trailers).expect("the message is percent-encoded");
                Frame::trailers(trailers)
            }
        };
        Poll::Ready(Some(Ok(frame)))
    }
}

impl Drop for ResponseBody {
    fn drop(&mut self) {
        self.call.closed.cancel();
    }
}
