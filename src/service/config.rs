//! The limits of a [`SolverServer`](super::SolverServer).

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::time::Duration;

use bytesize::ByteSize;

pub(crate) const LEAST_BUDGET: usize = 16 << 20;
pub(crate) const WINDOWS: RangeInclusive<usize> = 64 << 10..=1 << 30;

/// The limits of a [`SolverServer`](super::SolverServer).
///
/// Each setter has the meaning and the default of the `mousehole serve` flag of the same name.
/// Error messages name the flag, not the setter. Sizes are in bytes.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Config {
    pub(crate) workers: usize,
    pub(crate) memory_budget: Option<usize>,
    pub(crate) stream_window: Option<usize>,
    pub(crate) max_request_size: usize,
    pub(crate) max_points: usize,
    pub(crate) max_batch: usize,
    pub(crate) max_id_length: usize,
    pub(crate) max_streams: usize,
    pub(crate) stall_timeout: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            workers: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            memory_budget: None,
            stream_window: None,
            max_request_size: 256 << 20,
            max_points: 20_000_000,
            max_batch: 100_000,
            max_id_length: 1024,
            max_streams: 100,
            stall_timeout: Duration::from_secs(5),
        }
    }
}

impl Config {
    /// The number of threads for large problems, from 1 to 4096. Small problems get as many again.
    /// The default is one for each core. One large problem spreads over the idle workers.
    pub fn workers(self, workers: usize) -> Self {
        Self { workers, ..self }
    }

    /// Memory for all requests and answers, at least 16 MiB. The default is half of what the
    /// machine or the process's cgroup has.
    pub fn memory_budget(self, bytes: usize) -> Self {
        Self { memory_budget: Some(bytes), ..self }
    }

    /// How much a client may send on a call in one round trip: 64 KiB to 1 GiB. The default is a
    /// 1024th of the budget, from 64 KiB to 1 MiB.
    pub fn stream_window(self, bytes: usize) -> Self {
        Self { stream_window: Some(bytes), ..self }
    }

    /// The largest message, after decompression. The default is 256 MiB.
    pub fn max_request_size(self, bytes: usize) -> Self {
        Self { max_request_size: bytes, ..self }
    }

    /// The most entries of mice and holes in one problem. The default is 20 million.
    pub fn max_points(self, max_points: usize) -> Self {
        Self { max_points, ..self }
    }

    /// The most requests in one `SolveBatch`. The default is 100,000.
    pub fn max_batch(self, max_batch: usize) -> Self {
        Self { max_batch, ..self }
    }

    /// The longest id of a request. The default is 1024.
    pub fn max_id_length(self, bytes: usize) -> Self {
        Self { max_id_length: bytes, ..self }
    }

    /// The most calls open at once on one connection; a client queues the rest. The default is 100.
    pub fn max_streams(self, max_streams: usize) -> Self {
        Self { max_streams, ..self }
    }

    /// How long a stalled call may hold memory that others wait for, at least 10 ms. The default is
    /// 5 seconds.
    pub fn stall_timeout(self, stall_timeout: Duration) -> Self {
        Self { stall_timeout, ..self }
    }

    pub(super) fn check(&self) -> Result<(), ConfigError> {
        let require = |setting, holds: bool, expected| {
            holds.then_some(()).ok_or(ConfigError::OutOfRange { setting, expected })
        };
        require("workers", (1..=4096).contains(&self.workers), "from 1 to 4096")?;
        let is_enough = self.memory_budget.is_none_or(|bytes| bytes >= LEAST_BUDGET);
        require("memory_budget", is_enough, "at least 16 MiB")?;
        let is_window = self.stream_window.is_none_or(|bytes| WINDOWS.contains(&bytes));
        require("stream_window", is_window, "from 64 KiB to 1 GiB")?;
        require("stall_timeout", self.stall_timeout.as_millis() >= 10, "at least 10 ms")?;
        [
            ("max_request_size", self.max_request_size),
            ("max_points", self.max_points),
            ("max_batch", self.max_batch),
            ("max_id_length", self.max_id_length),
            ("max_streams", self.max_streams),
        ]
        .into_iter()
        .try_for_each(|(setting, most)| require(setting, most > 0, "at least 1"))
    }
}

/// Why a [`SolverServer`](super::SolverServer) cannot be made from a [`Config`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// A setting is outside the range that its setter states.
    #[error("{setting} must be {expected}")]
    #[non_exhaustive]
    OutOfRange {
        /// The setter's name.
        setting: &'static str,
        /// The range, in words.
        expected: &'static str,
    },
    /// No budget is given, and the system does not tell its memory.
    #[error("cannot tell how much memory this machine has; give --memory-budget")]
    UnknownMemory,
    /// The budget has no room for even one call.
    #[error(
        "no call with a --stream-window of {} fits in the {} that --memory-budget has for calls",
        ByteSize(*window as u64),
        ByteSize(*room as u64)
    )]
    #[non_exhaustive]
    WindowTooLarge {
        /// The window, in bytes.
        window: usize,
        /// The budget's share for calls, in bytes.
        room: usize,
    },
    /// The system has refused what the workers need.
    #[error("cannot start the workers: {0}")]
    Workers(std::io::Error),
}
