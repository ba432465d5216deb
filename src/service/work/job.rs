//! Consecutive requests that one thread turns into encoded responses.

use std::sync::Arc;
use std::time::Instant;

use bytes::{BufMut, Bytes};
use prost::Message;

use crate::service::framing::message_header;
use crate::service::memory::caller::Caller;
use crate::service::metrics::Metrics;
use crate::service::work::limits::{Cost, Limits, Rejection};
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, SolveRequest, SolveResponse};
use crate::wire::fields::BATCH_ITEMS;
use crate::wire::{self, decode::decode};

/// Says whether anybody still waits for the answer.
pub(crate) type Wanted<'a> = &'a (dyn Fn() -> bool + Sync);

/// The solver. It is always `wire::answer::solve`, except in tests that make it panic or wait.
pub(crate) type SolveFn = fn(&SolveRequest, Wanted<'_>) -> Option<Outcome>;

/// What a job needs to run.
pub(crate) struct Tools {
    pub solve: SolveFn,
    pub limits: Limits,
    pub metrics: Arc<Metrics>,
}

/// The prefix that each encoded response gets.
#[derive(Clone, Copy)]
pub(crate) enum Framing {
    /// The gRPC message header.
    Stream,
    /// The key and length of a `SolveBatchResponse` field.
    Batch,
}

/// An encoded request that passed the limits, or the reason why it was rejected.
pub(crate) struct Ticket {
    request: Result<Bytes, Box<Rejection>>,
    pub cost: Cost,
}

impl Ticket {
    pub fn new(message: Bytes, limits: &Limits) -> Self {
        match limits.admit(&message) {
            Ok(cost) => Self::admitted(message, cost),
            Err(rejection) => Self::rejected(rejection),
        }
    }

    pub fn admitted(message: Bytes, cost: Cost) -> Self {
        Self { request: Ok(message), cost }
    }

    pub fn rejected(rejection: Box<Rejection>) -> Self {
        Self { cost: Cost::of_rejection(&rejection.id), request: Err(rejection) }
    }
}

pub(crate) struct Job {
    framing: Framing,
    first_index: i64,
    tickets: Vec<Ticket>,
    pub cost: Cost,
    received: Instant,
}

impl Job {
    pub fn new(framing: Framing, first_index: i64, received: Instant) -> Self {
        Self { framing, first_index, tickets: Vec::new(), cost: Cost::default(), received }
    }

    pub fn push(&mut self, ticket: Ticket) {
        self.cost.add(ticket.cost);
        self.tickets.push(ticket);
    }

    pub fn next_index(&self) -> i64 {
        self.first_index + self.tickets.len() as i64
    }

    /// Answers every request, or gives up with `None` once `wanted` turns false.
    pub fn run(self, tools: &Tools, caller: &Caller, wanted: Wanted<'_>) -> Option<Vec<u8>> {
        let mut encoded = Vec::with_capacity(32 * self.tickets.len());
        let mut tally = tools.metrics.tally(self.received);
        for (ticket, index) in self.tickets.into_iter().zip(self.first_index..) {
            wanted().then_some(())?;
            let (mut id, mut points) = (String::new(), 0);
            let answer = match ticket.request {
                Ok(message) => wire::answer::contain_panic(|| {
                    solve(message, tools, wanted, &mut id, &mut points)
                }),
                Err(rejection) => {
                    id = rejection.id;
                    Err(rejection.error)
                }
            };
            let outcome = answer.unwrap_or_else(|error| Some(Outcome::Error(error)))?;
            let label = tally.count(&outcome, points);
            tracing::debug!(
                id,
                index,
                points,
                outcome = label,
                trace_id = caller.trace_id,
                request_id = caller.request_id,
                "answered"
            );
            self.framing.append(
                &SolveResponse { id, index: Some(index), outcome: Some(outcome) },
                &mut encoded,
            );
        }
        encoded.shrink_to_fit();
        Some(encoded)
    }
}

/// Decodes and solves one request. `id` and `points` are set as soon as they are known, so that the
/// caller has them even after a panic.
fn solve(
    message: Bytes,
    tools: &Tools,
    wanted: Wanted<'_>,
    id: &mut String,
    points: &mut usize,
) -> Result<Option<Outcome>, Error> {
    let mut request = decode(&message)?;
    drop(message);
    *id = std::mem::take(&mut request.id);
    wire::parse_text(&mut request)?;
    *points = wire::answer::points(&request);
    tools.limits.check_points(*points)?;
    Ok((tools.solve)(&request, wanted))
}

impl Framing {
    fn append(self, response: &SolveResponse, encoded: &mut Vec<u8>) {
        let length = response.encoded_len();
        // No protobuf library reads a longer message.
        if length > i32::MAX as usize {
            let cause =
                "the answer is over protobuf's limit of 2 GiB; ask for no plan or certificate";
            let outcome = Some(Outcome::Error(wire::error(crate::v1::ErrorCode::TooLarge, cause)));
            return self.append(
                &SolveResponse { id: response.id.clone(), index: response.index, outcome },
                encoded,
            );
        }
        encoded.reserve(length + 6);
        match self {
            Self::Stream => encoded.put_slice(&message_header(length as u32)),
            Self::Batch => {
                prost::encoding::encode_key(
                    BATCH_ITEMS,
                    prost::encoding::WireType::LengthDelimited,
                    encoded,
                );
                prost::encoding::encode_varint(length as u64, encoded);
            }
        }
        response.encode_raw(encoded);
    }
}
