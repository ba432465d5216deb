//! A request's body, taken from h2 as it arrives and kept in compact chunks.
//!
//! h2 spends some hundred bytes on each frame that it keeps, however short the frame. Here a full
//! window takes no more memory than its size.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use bytes::Bytes;
use h2::{FlowControl, RecvStream};
use tokio::sync::oneshot;
use tonic::Status;

const CHUNK_BYTES: usize = 64 << 10;

/// How long input is still discarded after the call, so that no reset overtakes the status.
const LINGER: Duration = Duration::from_secs(1);

struct State {
    chunks: VecDeque<Vec<u8>>,
    /// Bytes that have arrived, and for which the client has no new credit yet.
    withheld: usize,
    most_withheld: usize,
    flow: FlowControl,
    /// Follows the chunks. What arrives after it is thrown away.
    end: Option<Result<(), Status>>,
    reader: Option<Waker>,
}

impl State {
    fn store(&mut self, mut bytes: &[u8]) {
        self.withheld += bytes.len();
        if self.end.is_some() || self.withheld > self.most_withheld {
            return self.discard(Status::resource_exhausted("the client sent too far ahead"));
        }
        while !bytes.is_empty() {
            let mut chunk =
                self.chunks.pop_back_if(|last| last.len() < CHUNK_BYTES).unwrap_or_default();
            let part =
                bytes.split_off(..bytes.len().min(CHUNK_BYTES - chunk.len())).unwrap_or_default();
            chunk.reserve_exact((chunk.len() + part.len()).next_power_of_two() - chunk.len());
            chunk.extend_from_slice(part);
            self.chunks.push_back(chunk);
        }
        // h2 sits on credit until the client is running short, and checks only when given some.
        self.give_credit(0);
    }

    fn discard(&mut self, reason: Status) {
        (self.chunks, self.end) = (VecDeque::new(), Some(Err(reason)));
        self.give_credit(self.withheld);
    }

    fn give_credit(&mut self, bytes: usize) {
        let bytes = bytes.min(self.withheld);
        self.withheld -= bytes;
        // It fails only for a stream that is gone.
        let _ = self.flow.release_capacity(bytes);
    }
}

pub(crate) struct Intake {
    state: Arc<Mutex<State>>,
    _in_use: oneshot::Sender<()>,
}

impl Intake {
    /// The intake, and the pump that fills it. The connection has to run the pump as it reads.
    pub fn new(mut body: RecvStream) -> (Self, impl Future<Output = ()>) {
        let state = Arc::new(Mutex::new(State {
            chunks: VecDeque::new(),
            withheld: 0,
            most_withheld: usize::MAX,
            flow: body.flow_control().clone(),
            end: None,
            reader: None,
        }));
        let (in_use, dropped) = oneshot::channel();
        let intake = Self { state: Arc::clone(&state), _in_use: in_use };
        let pump = async move {
            let lingered = async {
                let _ = dropped.await;
                tokio::time::sleep(LINGER).await;
            };
            tokio::select! {
                biased;
                () = std::future::poll_fn(|context| pump(&mut body, &state, context)) => {}
                () = lingered => {}
            }
        };
        (intake, pump)
    }

    /// For calls outside the budget: the body fails if more than `bytes` of it wait.
    pub fn limit_backlog(&self, bytes: usize) {
        self.state.lock().unwrap().most_withheld = bytes;
    }

    /// The next chunk, which is never empty; `None` at the end.
    pub fn poll_chunk(&self, context: &Context<'_>) -> Poll<Result<Option<Bytes>, Status>> {
        let state = &mut *self.state.lock().unwrap();
        match (state.chunks.pop_front(), &state.end) {
            (Some(chunk), _) => Poll::Ready(Ok(Some(chunk.into()))),
            (None, Some(end)) => Poll::Ready(end.clone().map(|()| None)),
            (None, None) => {
                state.reader = Some(context.waker().clone());
                Poll::Pending
            }
        }
    }

    /// Lets the client send `bytes` more.
    pub fn give_credit(&self, bytes: usize) {
        self.state.lock().unwrap().give_credit(bytes);
    }

    /// Throws the rest away, so that a client that is stuck in sending gets to read its status.
    pub fn discard(&self) {
        self.state.lock().unwrap().discard(Status::cancelled(""));
    }
}

impl Drop for Intake {
    fn drop(&mut self) {
        self.discard();
    }
}

fn pump(body: &mut RecvStream, state: &Mutex<State>, context: &mut Context<'_>) -> Poll<()> {
    let mut state = state.lock().unwrap();
    let outcome = loop {
        let end = match body.poll_data(context) {
            Poll::Pending => break Poll::Pending,
            Poll::Ready(Some(Ok(frame))) => {
                state.store(&frame);
                continue;
            }
            Poll::Ready(Some(Err(_))) => Err(Status::cancelled("the client has gone")),
            Poll::Ready(None) => Ok(()),
        };
        state.end.get_or_insert(end);
        break Poll::Ready(());
    };
    let has_news = !state.chunks.is_empty() || state.end.is_some();
    let reader = state.reader.take_if(|_| has_news);
    drop(state);
    reader.into_iter().for_each(Waker::wake);
    outcome
}
