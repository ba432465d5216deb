//! One stream, which is reopened when it breaks and then sends again what was not answered.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, mpsc};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status, Streaming};

use super::dealer::{Answered, Dealer, Pending};
use crate::v1::solve_response::Outcome;
use crate::v1::solver_service_client::SolverServiceClient;
use crate::v1::{ErrorCode, SolveRequest, SolveResponse};
use crate::wire;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// By default, a lane tries this often, and once a server was reached for this long: twice the
/// server's default grace period.
const RETRIES: u32 = 6;
const RESTART_TIME: Duration = Duration::from_secs(60);

/// How long a lane waits for others to open their calls.
const LONGEST_TURN: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Target {
    pub endpoint: Endpoint,
    pub authorization: Option<AsciiMetadataValue>,
    pub retries: Option<u32>,
}

/// What the lanes of one job share.
#[derive(Default)]
pub(super) struct Crew {
    pub dealer: Dealer,
    /// Calls that start at the same moment all see the same replica as the least busy, so the
    /// lanes take turns.
    opening: Mutex<()>,
    /// Each open call holds a clone.
    open_calls: Arc<()>,
    has_reached_server: AtomicBool,
    failure: OnceLock<Status>,
}

impl Crew {
    /// Why a request was dropped.
    pub fn failure(&self) -> Status {
        self.failure.get().cloned().unwrap_or_else(|| Status::aborted("a stream's task failed"))
    }
}

pub(super) struct Lane {
    number: usize,
    target: Target,
    crew: Arc<Crew>,
    input: mpsc::UnboundedReceiver<Pending>,
    unanswered: VecDeque<Pending>,
    /// How many since the last answer, and when the first was.
    failures: Option<(u32, Instant)>,
}

impl Lane {
    pub fn new(number: usize, target: Target, crew: Arc<Crew>) -> Self {
        let input = crew.dealer.join(number);
        Self { number, target, crew, input, unanswered: VecDeque::new(), failures: None }
    }

    pub async fn run(mut self) {
        while self.wait_for_work().await {
            let (wire, requests) = mpsc::unbounded_channel();
            for pending in &self.unanswered {
                let _ = wire.send(Arc::clone(&pending.request));
            }
            let status = match self.open(requests).await {
                Ok((responses, _open)) => match self.converse(wire, responses).await {
                    Ok(()) => continue,
                    Err(status) => status,
                },
                // The server has no room for this stream, so the others do its work.
                Err(status) if self.is_one_too_many(&status) => {
                    self.retire().await;
                    continue;
                }
                Err(status) => status,
            };
            if let Err(status) = self.recover(status).await {
                let _ = self.crew.failure.set(status);
                return;
            }
        }
    }

    fn is_one_too_many(&self, refusal: &Status) -> bool {
        let is_for_good = refusal.code() == Code::ResourceExhausted
            || may_pass(refusal.code()) && !self.may_retry();
        is_for_good && !is_over_size(refusal) && Arc::strong_count(&self.crew.open_calls) > 1
    }

    async fn retire(&mut self) {
        let held = std::iter::from_fn(|| self.unanswered.pop_front());
        let share = held.chain(std::iter::from_fn(|| self.input.try_recv().ok()));
        // The others are finishing, and will leave room.
        if !self.crew.dealer.retire(self.number, share) {
            tokio::time::sleep(FIRST_PAUSE).await;
        }
    }

    /// Gets ready for another call, unless the failure is final.
    async fn recover(&mut self, status: Status) -> Result<(), Status> {
        let Some(first) = self.unanswered.front() else { return Ok(()) };
        if is_over_size(&status) {
            // The server has answered all that came before the message that it refuses.
            let outcome = Some(Outcome::Error(wire::error(ErrorCode::TooLarge, status.message())));
            self.deliver(SolveResponse { id: first.request.id.clone(), index: None, outcome });
        } else if may_pass(status.code()) && self.may_retry() {
            let (count, since) = self.failures.unwrap_or_else(|| (0, Instant::now()));
            self.failures = Some((count + 1, since));
            tokio::time::sleep(LONGEST_PAUSE.min(FIRST_PAUSE * (1 << count.min(8)))).await;
        } else {
            return Err(status);
        }
        Ok(())
    }

    fn may_retry(&self) -> bool {
        let (count, since) = self.failures.unwrap_or_else(|| (0, Instant::now()));
        match self.target.retries {
            Some(retries) => count < retries,
            None if self.crew.has_reached_server.load(SeqCst) => since.elapsed() < RESTART_TIME,
            None => count < RETRIES,
        }
    }

    /// False when all is answered and no more will come.
    async fn wait_for_work(&mut self) -> bool {
        if self.unanswered.is_empty() {
            self.unanswered.extend(self.input.recv().await);
        }
        !self.unanswered.is_empty()
    }

    async fn converse(
        &mut self,
        wire: mpsc::UnboundedSender<Arc<SolveRequest>>,
        mut responses: Streaming<SolveResponse>,
    ) -> Result<(), Status> {
        let (mut wire, mut index) = (Some(wire), 0);
        loop {
            tokio::select! {
                biased;
                pending = self.input.recv(), if wire.is_some() => match (pending, &wire) {
                    (Some(pending), Some(wire)) => {
                        // If the call is over, its responses will say so.
                        let _ = wire.send(Arc::clone(&pending.request));
                        self.unanswered.push_back(pending);
                    }
                    _ => wire = None,
                },
                response = responses.message() => match response? {
                    Some(response) if response.index == Some(index) && !self.unanswered.is_empty() => {
                        self.deliver(response);
                        index += 1;
                    }
                    Some(_) => return Err(Status::data_loss("the server answered out of order")),
                    None if self.unanswered.is_empty() => return Ok(()),
                    None => return Err(Status::unavailable("the server left requests unanswered")),
                },
            }
        }
    }

    async fn open(
        &self,
        requests: mpsc::UnboundedReceiver<Arc<SolveRequest>>,
    ) -> Result<(Streaming<SolveResponse>, Arc<()>), Status> {
        let Target { endpoint, authorization, .. } = &self.target;
        let unreachable = |error| {
            Status::unavailable(format!(
                "cannot connect to {}: {}",
                endpoint.uri(),
                super::root_cause(&error)
            ))
        };
        let channel = endpoint.connect().await.map_err(unreachable)?;
        let mut request =
            Request::new(UnboundedReceiverStream::new(requests).map(Arc::unwrap_or_clone));
        if let Some(authorization) = authorization {
            request.metadata_mut().insert("authorization", authorization.clone());
        }
        let mut client = SolverServiceClient::new(channel).max_decoding_message_size(usize::MAX);
        let _turn = tokio::time::timeout(LONGEST_TURN, self.crew.opening.lock()).await;
        let responses = client.solve(request).await?.into_inner();
        self.crew.has_reached_server.store(true, SeqCst);
        Ok((responses, Arc::clone(&self.crew.open_calls)))
    }

    fn deliver(&mut self, mut response: SolveResponse) {
        self.failures = None;
        if let Some(Pending { request, room, answer }) = self.unanswered.pop_front() {
            if wire::has_rules(&request) && !knows_rules(&response) {
                let cause = "the server has ignored the request's rules; it needs an upgrade";
                response.outcome =
                    Some(Outcome::Error(wire::error(ErrorCode::InvalidArgument, cause)));
            }
            let _ = answer.send(Answered { response, _room: room });
        }
    }
}

/// A server of version 0.1.0 skips the rules, and leaves out what would show that it kept them.
fn knows_rules(response: &SolveResponse) -> bool {
    match &response.outcome {
        Some(Outcome::Solution(solution)) => solution.longest_distance.is_some(),
        Some(Outcome::RealSolution(solution)) => solution.longest_distance.is_some(),
        Some(Outcome::Error(error)) => {
            error.code() != ErrorCode::Infeasible || error.crowd.is_some()
        }
        None => true,
    }
}

fn is_over_size(status: &Status) -> bool {
    status.code() == Code::ResourceExhausted && status.message().contains("--max-request-size")
}

/// Whether another try could end differently. A broken connection shows as several of these.
fn may_pass(code: Code) -> bool {
    matches!(
        code,
        Code::Unavailable
            | Code::Unknown
            | Code::Internal
            | Code::Cancelled
            | Code::ResourceExhausted
            | Code::Aborted
    )
}
