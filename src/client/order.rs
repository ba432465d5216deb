//! The two ends of a bulk run: requests go in, and their responses come out in the same order.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::task::{Context, Poll, ready};

use prost::Message;
use tokio::sync::{Semaphore, mpsc, oneshot};
use tokio::task::JoinSet;
use tokio_stream::Stream;
use tonic::Status;

use super::ClientError;
use super::dealer::{Answered, Pending};
use super::lane::{Crew, Lane, Target};
use crate::v1::{SolveRequest, SolveResponse};

/// Roughly the most memory for requests whose responses are not yet read. Each request takes its
/// share before it enters a channel, so the channels need no bounds of their own.
const WINDOW_BYTES: usize = 32 << 20;

/// However large the requests are, each lane may have this many under way.
const LEAST_DEPTH: usize = 4;

pub(super) fn open(target: &Target, streams: usize) -> (Sender, Receiver) {
    let (window, is_finished) =
        (Arc::new(Semaphore::new(WINDOW_BYTES)), Arc::new(AtomicBool::new(false)));
    let (crew, mut tasks) = (Arc::new(Crew::default()), JoinSet::new());
    for lane in 0..streams {
        tasks.spawn(Lane::new(lane, target.clone(), Arc::clone(&crew)).run());
    }
    let (order, answers) = mpsc::unbounded_channel();
    let most_room = WINDOW_BYTES / (LEAST_DEPTH * streams);
    let sender = Sender {
        crew: Arc::clone(&crew),
        order,
        window,
        most_room,
        is_finished: Arc::clone(&is_finished),
    };
    (sender, Receiver { crew, answers: Some(answers), next: None, tasks, answered: 0, is_finished })
}

pub(crate) struct Sender {
    crew: Arc<Crew>,
    order: mpsc::UnboundedSender<oneshot::Receiver<Answered>>,
    window: Arc<Semaphore>,
    most_room: usize,
    is_finished: Arc<AtomicBool>,
}

impl Sender {
    pub async fn send(&mut self, request: Arc<SolveRequest>) {
        let bytes = (2 * request.encoded_len() + 1024).min(self.most_room);
        let room = Arc::clone(&self.window)
            .acquire_many_owned(bytes as u32)
            .await
            .expect("the window is never closed");
        let (answer, awaited) = oneshot::channel();
        if self.order.send(awaited).is_ok() {
            self.crew.dealer.deal(Pending { request, room, answer });
        }
    }

    /// Says that all requests are sent. Without it, the receiver ends with an error.
    pub fn finish(self) {
        self.is_finished.store(true, SeqCst);
    }
}

impl Drop for Sender {
    fn drop(&mut self) {
        self.crew.dealer.close();
    }
}

pub(crate) struct Receiver {
    crew: Arc<Crew>,
    /// `None` after an error.
    answers: Option<mpsc::UnboundedReceiver<oneshot::Receiver<Answered>>>,
    next: Option<oneshot::Receiver<Answered>>,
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
        let Self { answers: Some(answers), next, .. } = &mut *self else {
            return Poll::Ready(None);
        };
        if next.is_none() {
            *next = ready!(answers.poll_recv(context));
        }
        let outcome = match next {
            Some(next) => Some(ready!(Pin::new(next).poll(context))),
            None => None,
        };
        let answered = self.answered;
        let status = match outcome {
            Some(Ok(Answered { response, .. })) => {
                (self.next, self.answered) = (None, answered + 1);
                return Poll::Ready(Some(Ok(SolveResponse {
                    index: Some(answered as i64),
                    ..response
                })));
            }
            Some(Err(_)) => self.crew.failure(),
            None if self.is_finished.load(SeqCst) => return Poll::Ready(None),
            None => Status::aborted("the source of the requests failed"),
        };
        self.answers = None;
        self.tasks.abort_all();
        let message = super::diagnosis::cause(&status);
        Poll::Ready(Some(Err(ClientError::Stopped { answered, code: status.code(), message })))
    }
}
