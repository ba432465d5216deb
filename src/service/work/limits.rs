//! Decides, before anything is allocated, whether a request is solved and what it will cost.

use crate::service::config::Config;
use crate::service::memory::budget::{Budget, check_memory};
use crate::service::memory::pool::Pool;
use crate::v1::{Error, ErrorCode};
use crate::wire::error;
use crate::wire::request_cost::RequestCost;

/// *Effort* is time, in units of what one point takes without rules. Every request takes this much
/// on top of its points.
const BASE_EFFORT: usize = 16;

/// Up to this effort, about 2 ms, work is quick.
const QUICK_EFFORT: usize = 65_536;

/// Inflating this many bytes takes about as long as solving for one point.
const BYTES_PER_EFFORT: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    points: usize,
    id_length: usize,
    pub batch: usize,
    pub message_bytes: usize,
    pub memory: usize,
}

/// An upper bound on the time and memory of requests that are solved one after another.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    /// The time, in units of what one point takes without rules.
    pub effort: usize,
    /// The memory of the requests and their responses, which adds up over the requests.
    pub kept_bytes: usize,
    pub working_bytes: usize,
}

impl Cost {
    pub fn add(&mut self, other: Self) {
        self.effort += other.effort;
        self.kept_bytes += other.kept_bytes;
        self.working_bytes = self.working_bytes.max(other.working_bytes);
    }

    pub fn bytes(self) -> usize {
        self.kept_bytes + self.working_bytes
    }

    pub fn is_quick(self) -> bool {
        self.effort <= QUICK_EFFORT
    }

    pub fn is_small(self, budget: &Budget) -> bool {
        self.is_quick() && self.bytes() <= budget.most_small()
    }

    /// Where work of this cost borrows its memory.
    pub fn pool(self, budget: &Budget) -> Pool {
        if self.is_small(budget) { Pool::Small } else { Pool::Large }
    }

    /// The cost of inflating a message to this length, or of reading through one this long.
    pub fn of_scan(length: usize) -> Self {
        Self { effort: length / BYTES_PER_EFFORT, kept_bytes: length, working_bytes: 0 }
    }

    /// The cost of answering with only an error.
    pub fn of_rejection(id: &str) -> Self {
        let kept_bytes = RequestCost::default().response_bytes() + 2 * id.len();
        Self { effort: BASE_EFFORT, kept_bytes, working_bytes: 0 }
    }
}

/// A request that is answered without being decoded.
pub(crate) struct Rejection {
    pub id: String,
    pub error: Error,
}

impl From<Error> for Box<Rejection> {
    fn from(error: Error) -> Self {
        Self::new(Rejection { id: String::new(), error })
    }
}

impl Limits {
    pub fn new(config: &Config, budget: &Budget) -> Self {
        Self {
            points: config.max_points,
            id_length: config.max_id_length,
            batch: config.max_batch,
            message_bytes: config.max_request_size,
            memory: budget.size(Pool::Large),
        }
    }

    pub fn admit(&self, message: &[u8]) -> Result<Cost, Box<Rejection>> {
        let mut request = RequestCost::default();
        let counted = request.count(message);
        if request.id.len() > self.id_length {
            let cause = format!(
                "the id has {} bytes, but the limit is {} (--max-id-length)",
                request.id.len(),
                self.id_length
            );
            return Err(error(ErrorCode::TooLarge, cause).into());
        }
        let cost = Cost {
            effort: BASE_EFFORT + request.effort(),
            kept_bytes: message.len() + request.response_bytes(),
            working_bytes: request.working_bytes(),
        };
        counted
            .map_err(Error::from)
            .and_then(|()| request.unknown.map_or(Ok(()), |field| Err(field.into())))
            .and_then(|()| self.check_points(request.points))
            .and_then(|()| check_memory("solving the request", cost.bytes(), self.memory))
            .map_err(|error| Box::new(Rejection { id: request.id.to_owned(), error }))?;
        Ok(cost)
    }

    /// Rejects a message of which only `start` was read. The rejection has the request's id if
    /// `start` contains it.
    pub fn reject(&self, start: &[u8], error: Error) -> Box<Rejection> {
        let mut request = RequestCost::default();
        // Counting fails where `start` is cut off, but an id before that is kept.
        let _ = request.count(start);
        let id = if request.id.len() <= self.id_length { request.id } else { "" };
        Box::new(Rejection { id: id.to_owned(), error })
    }

    pub fn check_points(&self, points: usize) -> Result<(), Error> {
        if points <= self.points {
            return Ok(());
        }
        let cause = format!(
            "the problem has {points} points, but the limit is {} (--max-points)",
            self.points
        );
        Err(error(ErrorCode::TooLarge, cause))
    }
}
