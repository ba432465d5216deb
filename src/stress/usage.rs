//! The time and memory that one run took, and what the contest allows.

use std::time::Duration;
use std::{fmt, fs};

use bytesize::ByteSize;

pub(super) const CONTEST_TIME: Duration = Duration::from_secs(1);

/// The judge calls this 256 MB, and lets the stack take all of it.
pub(super) const CONTEST_MEMORY: ByteSize = ByteSize::mib(256);

#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub clock: Duration,
    /// The CPU time of all the program's threads and children together.
    pub cpu: Duration,
    pub memory: Memory,
}

impl Usage {
    /// Whether the program went without a core for a good part of its time.
    pub fn has_waited(&self) -> bool {
        self.cpu < self.clock * 3 / 4
    }

    pub fn times(&self) -> String {
        let (cpu, clock) = (self.cpu.as_secs_f64(), self.clock.as_secs_f64());
        format!("{cpu:.2} s of CPU time and {clock:.2} s by the clock")
    }
}

/// The peak of a program's resident memory. Any measured peak sorts above any mere bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Memory {
    AtMost(ByteSize),
    Measured(ByteSize),
}

impl Memory {
    /// On Linux a child's peak starts at its parent's, so a figure that low is only an upper bound.
    pub fn of_child(bytes: u64) -> Self {
        // The kernel's counts are approximate.
        let inherited = own_peak().map_or(0, |peak| peak + peak / 8);
        if bytes > inherited {
            Self::Measured(ByteSize(bytes))
        } else {
            Self::AtMost(ByteSize(bytes))
        }
    }

    pub fn exceeds(self, limit: ByteSize) -> bool {
        self > Self::Measured(limit)
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtMost(size) => write!(out, "at most {size}"),
            Self::Measured(size) => write!(out, "{size}"),
        }
    }
}

/// This process's peak of resident memory, in bytes. `None` on systems other than Linux.
fn own_peak() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}
