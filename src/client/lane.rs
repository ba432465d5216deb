//! One stream, which is reopened when it breaks and then sends again what was not answered.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, OwnedSemaphorePermit, mpsc};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status, Streaming};

use crate::api;
use crate::proto::solve_response::Outcome;
use crate::proto::solver_service_client::SolverServiceClient;
use crate::proto::{ErrorCode, SolveRequest, SolveResponse};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// How long a lane waits for others to open their calls.
const LONGEST_TURN: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Target {
    pub endpoint: Endpoint,
    pub authorization: Option<AsciiMetadataValue>,
    pub retries: u32,
    /// Calls that start at the same moment all see the same replica as the least busy, so the
    /// lanes take turns.
    pub opening: Arc<Mutex<()>>,
}

pub(super) struct Pending {
    pub request: Arc<SolveRequest>,
    pub room: OwnedSemaphorePermit,
}

pub(super) struct Answered {
    pub response: SolveResponse,
    _room: OwnedSemaphorePermit,
}

pub(super) struct Lane {
    target: Target,
    input: mpsc::UnboundedReceiver<Pending>,
    output: mpsc::UnboundedSender<Result<Answered, Status>>,
    unanswered: VecDeque<Pending>,
    /// Since the last answer.
    failures: u32,
}

impl Lane {
    pub fn new(
        target: Target,
        input: mpsc::UnboundedReceiver<Pending>,
        output: mpsc::UnboundedSender<Result<Answered, Status>>,
    ) -> Self {
        Self { target, input, output, unanswered: VecDeque::new(), failures: 0 }
    }

    pub async fn run(mut self) {
        while self.wait_for_work().await {
            let Err(status) = self.call().await else { continue };
            let Some(first) = self.unanswered.front() else { continue };
            if status.code() == Code::ResourceExhausted
                && status.message().contains("--max-request-size")
            {
                // The server has answered all that came before the message that it refuses.
                let outcome =
                    Some(Outcome::Error(api::error(ErrorCode::TooLarge, status.message())));
                self.deliver(SolveResponse { id: first.request.id.clone(), index: None, outcome });
            } else if may_pass(status.code()) && self.failures < self.target.retries {
                tokio::time::sleep(LONGEST_PAUSE.min(FIRST_PAUSE * (1 << self.failures.min(8))))
                    .await;
                self.failures += 1;
            } else {
                let _ = self.output.send(Err(status));
                return;
            }
        }
    }

    /// False when all is answered and no more will come.
    async fn wait_for_work(&mut self) -> bool {
        if self.unanswered.is_empty() {
            self.unanswered.extend(self.input.recv().await);
        }
        !self.unanswered.is_empty()
    }

    async fn call(&mut self) -> Result<(), Status> {
        let (wire, requests) = mpsc::unbounded_channel();
        for pending in &self.unanswered {
            let _ = wire.send(Arc::clone(&pending.request));
        }
        let (mut wire, mut responses, mut index) = (Some(wire), self.open(requests).await?, 0);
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
    ) -> Result<Streaming<SolveResponse>, Status> {
        let Target { endpoint, authorization, opening, .. } = &self.target;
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
        let _turn = tokio::time::timeout(LONGEST_TURN, opening.lock()).await;
        Ok(client.solve(request).await?.into_inner())
    }

    fn deliver(&mut self, response: SolveResponse) {
        self.failures = 0;
        if let Some(Pending { room, .. }) = self.unanswered.pop_front() {
            let _ = self.output.send(Ok(Answered { response, _room: room }));
        }
    }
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
