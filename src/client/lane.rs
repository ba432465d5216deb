//! A lane is one stream to the server. When it breaks, it is reopened, and the requests that were
//! not answered are sent again.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use prost::Message;
use tokio::sync::{Mutex, OnceCell, mpsc};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status, Streaming};
use tower::ServiceExt;

use super::dealer::{Answered, Dealer, Pending};
use super::diagnosis;
use super::retries::{FIRST_PAUSE, Outlook, Retries};
use crate::v1::solve_response::Outcome;
use crate::v1::solver_service_client::SolverServiceClient;
use crate::v1::{ErrorCode, SolveRequest, SolveResponse};
use crate::wire;
use crate::wire::refusal::Refusal;

/// How long a lane waits for others to open their calls.
const LONGEST_TURN: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Target {
    pub endpoint: Endpoint,
    /// The address as it was given, if it is a Unix socket.
    pub unix_socket: Option<String>,
    pub authorization: Option<AsciiMetadataValue>,
    pub retries: Option<u32>,
}

/// What the lanes of one bulk run share.
#[derive(Default)]
pub(super) struct Crew {
    pub dealer: Dealer,
    /// The lanes take turns to open their calls. A proxy would send calls that start at the same
    /// moment to the same replica, as the least busy one.
    opening: Mutex<()>,
    /// Each open call holds a clone.
    open_calls: Arc<()>,
    has_reached_server: AtomicBool,
    /// The advice, if any, from probing the port after the first failure to reach the server.
    wrong_scheme: OnceCell<Option<&'static str>>,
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
    retries: Retries,
}

impl Lane {
    pub fn new(number: usize, target: Target, crew: Arc<Crew>) -> Self {
        let (input, retries) = (crew.dealer.join(number), Retries::new(target.retries));
        Self { number, target, crew, input, unanswered: VecDeque::new(), retries }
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

    /// Whether the server keeps refusing this lane's call while another lane has one open.
    fn is_one_too_many(&self, refusal: &Status) -> bool {
        let is_for_good = refusal.code() == Code::ResourceExhausted
            || may_pass(refusal.code()) && !self.retries.has_more(self.outlook(), Instant::now());
        is_for_good && !is_over_size(refusal) && Arc::strong_count(&self.crew.open_calls) > 1
    }

    async fn retire(&mut self) {
        let held = std::iter::from_fn(|| self.unanswered.pop_front());
        let share = held.chain(std::iter::from_fn(|| self.input.try_recv().ok()));
        // If the other lanes take no more work, they are about to end. This lane then waits for the
        // room that they leave on the server.
        if !self.crew.dealer.retire(self.number, share) {
            tokio::time::sleep(FIRST_PAUSE).await;
        }
    }

    /// Gets ready for another call, unless the failure is final.
    async fn recover(&mut self, status: Status) -> Result<(), Status> {
        let Some(first) = self.unanswered.front() else { return Ok(()) };
        if is_over_size(&status) {
            // A server before 0.1.3 ends the call at any oversized message, and a later server only
            // at one of 2 GiB or more. Either has answered all earlier requests, so the oversized
            // one is the first unanswered one.
            let outcome = Some(Outcome::Error(wire::error(ErrorCode::TooLarge, status.message())));
            self.deliver(SolveResponse { id: first.request.id.clone(), index: None, outcome });
            return Ok(());
        }
        let advice = self.advice(&status, first.request.encoded_len()).await;
        let outlook = if advice.is_some() { Outlook::WrongSetup } else { self.outlook() };
        if !may_pass(status.code()) || !self.retries.has_more(outlook, Instant::now()) {
            return Err(diagnosis::advised(status, advice));
        }
        tokio::time::sleep(self.retries.take(Instant::now())).await;
        Ok(())
    }

    fn outlook(&self) -> Outlook {
        let has_reached_server = self.crew.has_reached_server.load(SeqCst);
        if has_reached_server { Outlook::Reached } else { Outlook::NeverReached }
    }

    /// What to change, if the failure comes from a wrong setup.
    async fn advice(&self, status: &Status, request_bytes: usize) -> Option<&'static str> {
        let advice = diagnosis::body_limit(status, request_bytes, self.retries.count + 1);
        if advice.is_some() || self.outlook() == Outlook::Reached {
            return advice;
        }
        let advice = diagnosis::first_contact(status);
        if advice.is_some() || !may_pass(status.code()) || self.target.unix_socket.is_some() {
            return advice;
        }
        let address = self.target.endpoint.uri();
        *self.crew.wrong_scheme.get_or_init(|| diagnosis::wrong_scheme(address)).await
    }

    /// Waits until the lane has an unanswered request. False if no more requests will come.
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
        let Target { endpoint, unix_socket, authorization, .. } = &self.target;
        let unreachable = |error| {
            let address = unix_socket.clone().unwrap_or_else(|| endpoint.uri().to_string());
            let cause = diagnosis::root_cause(&error);
            Status::unavailable(format!("cannot connect to {address}: {cause}"))
        };
        let channel = endpoint.connect().await.map_err(unreachable)?;
        let channel = channel.map_result(diagnosis::expect_grpc);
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
        self.retries.reset();
        if let Some(Pending { request, room, answer }) = self.unanswered.pop_front() {
            if wire::has_rules(&request) && !knows_rules(&response) {
                let cause = "the server has ignored the request's rules; it needs an upgrade";
                response.outcome =
                    Some(Outcome::Error(wire::error(ErrorCode::InvalidArgument, cause)));
            }
            // This client sends only fields of the current schema, so a server that lacks one of
            // them is old.
            if let Some(Outcome::Error(error)) = &mut response.outcome
                && error.code() == ErrorCode::InvalidArgument
                && error.message.contains(" has no field ")
            {
                error.message +=
                    "; the server is too old for the request's rules, and needs an upgrade";
            }
            let _ = answer.send(Answered { response, _room: room });
        }
    }
}

/// Whether the server has applied the rules. Version 0.1.0 ignores them, and its responses lack the
/// fields that are checked here.
fn knows_rules(response: &SolveResponse) -> bool {
    match &response.outcome {
        Some(Outcome::Solution(solution)) => solution.longest_distance.is_some(),
        Some(Outcome::RealSolution(solution)) => solution.longest_distance.is_some(),
        Some(Outcome::Error(error)) => {
            error.code() != ErrorCode::Infeasible || error.crowd.is_some() || error.unfilled > 0
        }
        None => true,
    }
}

fn is_over_size(status: &Status) -> bool {
    match Refusal::of(status) {
        Some(refusal) => refusal == Refusal::RequestSize,
        // Servers before 0.1.2 give the reason only in the status's message.
        None => {
            status.code() == Code::ResourceExhausted
                && status.message().contains("--max-request-size")
        }
    }
}

/// Whether another try could end differently. A broken connection can show as several of these
/// codes.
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
