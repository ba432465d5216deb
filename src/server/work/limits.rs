//! Decides, before anything is allocated, whether a request is solved and what it will cost.

use bytesize::ByteSize;

use crate::api::census::Census;
use crate::api::error;
use crate::proto::{Error, ErrorCode};
use crate::server::config::Config;
use crate::server::memory::budget::{Budget, Pool};

/// The effort of any request, however small, in points.
const BASE_EFFORT: usize = 16;

pub(in crate::server) struct Limits {
    points: usize,
    id_length: usize,
    memory: usize,
}

/// The most that some requests take when they are solved one after another.
#[derive(Clone, Copy, Default)]
pub(in crate::server) struct Cost {
    /// Time, in points.
    pub effort: usize,
    /// The requests and their responses.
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

    /// Of answering with an error alone.
    pub fn of_refusal(id: &str) -> Self {
        let kept_bytes = Census::default().response_bytes() + 2 * id.len();
        Self { effort: BASE_EFFORT, kept_bytes, working_bytes: 0 }
    }
}

/// A request that is answered without being decoded.
pub(in crate::server) struct Refusal {
    pub id: String,
    pub error: Error,
}

impl From<Error> for Box<Refusal> {
    fn from(error: Error) -> Self {
        Self::new(Refusal { id: String::new(), error })
    }
}

impl Limits {
    pub fn new(config: &Config, budget: &Budget) -> Self {
        Self {
            points: config.max_points,
            id_length: config.max_id_length,
            memory: budget.size(Pool::Large),
        }
    }

    pub fn admit(&self, message: &[u8]) -> Result<Cost, Box<Refusal>> {
        let mut census = Census::default();
        let counted = census.count(message);
        if census.id.len() > self.id_length {
            let cause = format!(
                "the id has {} bytes, but the limit is {} (--max-id-length)",
                census.id.len(),
                self.id_length
            );
            return Err(error(ErrorCode::TooLarge, cause).into());
        }
        let cost = Cost {
            effort: BASE_EFFORT + census.effort(),
            kept_bytes: message.len() + census.response_bytes(),
            working_bytes: census.working_bytes(),
        };
        counted
            .map_err(Error::from)
            .and_then(|()| self.check_points(census.points))
            .and_then(|()| check_memory("solving the request", cost.bytes(), self.memory))
            .map_err(|error| Box::new(Refusal { id: census.id.to_owned(), error }))?;
        Ok(cost)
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

pub(in crate::server) fn check_memory(
    task: &str,
    needed: usize,
    available: usize,
) -> Result<(), Error> {
    if needed <= available {
        return Ok(());
    }
    let (needed, available) = (ByteSize(needed as u64), ByteSize(available as u64));
    let cause = format!(
        "{task} takes up to {needed}, but the server has {available} for that (--memory-budget)"
    );
    Err(error(ErrorCode::TooLarge, cause))
}
