//! Deals requests to the lanes in turn, and collects the responses in the same turn.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::task::{Context, Poll, ready};

use prost::Message;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio_stream::Stream;
use tonic::Status;

use super::ClientError;
use super::lane::{Answered, Lane, Pending, Target};
use crate::proto::{SolveRequest, SolveResponse};

/// About the most memory in requests whose responses are not yet read. It bounds every channel.
const WINDOW_BYTES: usize = 32 << 20;

/// However large the requests are, each lane may have this many under way.
const LEAST_DEPTH: usize = 4;

pub(super) fn open(target: &Target, streams: usize) -> (Sender, Receiver) {
    let (window, is_finished) =
        (Arc::new(Semaphore::new(WINDOW_BYTES)), Arc::new(AtomicBool::new(false)));
    let mut tasks = JoinSet::new();
    let open_lane = |_| {
        let ((requests, input), (output, responses)) =
            (mpsc::unbounded_channel(), mpsc::unbounded_channel());
        tasks.spawn(Lane::new(target.clone(), input, output).run());
        (requests, responses)
    };
    let (requests, responses) = (0..streams).map(open_lane).unzip();
    let sender = Sender { lanes: requests, window, sent: 0, is_finished: Arc::clone(&is_finished) };
    (sender, Receiver { lanes: responses, tasks, answered: 0, is_finished })
}

pub(crate) struct Sender {
    lanes: Vec<mpsc::UnboundedSender<Pending>>,
    window: Arc<Semaphore>,
    sent: usize,
    is_finished: Arc<AtomicBool>,
}

impl Sender {
    pub async fn send(&mut self, request: Arc<SolveRequest>) {
        let bytes =
            (2 * request.encoded_len() + 1024).min(WINDOW_BYTES / (LEAST_DEPTH * self.lanes.len()));
        let room = Arc::clone(&self.window)
            .acquire_many_owned(bytes as u32)
            .await
            .expect("the window is never closed");
        // A lane that is gone has told the receiver why.
        let _ = self.lanes[self.sent % self.lanes.len()].send(Pending { request, room });
        self.sent += 1;
    }

    /// Says that all requests are sent. Without it, the receiver ends with an error.
    pub fn finish(self) {
        self.is_finished.store(true, SeqCst);
    }
}

pub(crate) struct Receiver {
    lanes: Vec<mpsc::UnboundedReceiver<Result<Answered, Status>>>,
    tasks: JoinSet<()>,
    answered: u64,
    is_finished: Arc<AtomicBool>,
}

impl Receiver {
    /// Runs `sending` for as long as the responses are wanted.
    pub(super) fn feed_from(&mut self, sending: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(sending);
    }
}

impl Stream for Receiver {
    type Item = Result<SolveResponse, ClientError>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let answered = self.answered;
        let Some(turn) = answered.checked_rem(self.lanes.len() as u64) else {
            return Poll::Ready(None);
        };
        let status = match ready!(self.lanes[turn as usize].poll_recv(context)) {
            Some(Ok(Answered { response, .. })) => {
                self.answered += 1;
                return Poll::Ready(Some(Ok(SolveResponse {
                    index: Some(answered as i64),
                    ..response
                })));
            }
            None if self.is_finished.load(SeqCst) => return Poll::Ready(None),
            None => Status::aborted("the source of the requests failed"),
            Some(Err(status)) => status,
        };
        self.lanes.clear();
        self.tasks.abort_all();
        let message = std::error::Error::source(&status)
            .map_or_else(|| status.message().to_owned(), super::root_cause);
        Poll::Ready(Some(Err(ClientError::Stopped { answered, code: status.code(), message })))
    }
}
