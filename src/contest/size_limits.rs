//! Limits that keep a small compressed file from filling the memory.

use std::io;

/// Whether the limits apply to a text.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SizeLimits {
    /// A plain file or a request needs no limits: it takes memory only in proportion to its size.
    Off,
    /// The text comes out of an archive or a gzip file.
    #[cfg(feature = "cli")]
    On,
}

/// A file that exceeds such a limit is reported, and the rest of it is not read.
#[derive(Clone, Copy)]
pub(crate) struct SizeLimit {
    pub most: usize,
    /// The message for a file that exceeds the limit.
    pub excess: &'static str,
}

/// This is also a server's default for `--max-points`.
pub(crate) const CASE_POINTS: SizeLimit =
    SizeLimit { most: 20_000_000, excess: "the case has more than 20 million mice and holes" };

pub(super) const WORD_BYTES: SizeLimit =
    SizeLimit { most: 1 << 20, excess: "a number or word is longer than 1 MiB" };

/// A line of mice is not held as a whole, so it may be longer.
pub(super) const LINE_NUMBERS: SizeLimit =
    SizeLimit { most: 4_000_000, excess: "the line has more than 4 million numbers" };

impl SizeLimits {
    pub fn check(self, limit: SizeLimit, amount: usize) -> io::Result<()> {
        if amount <= self.most(limit) {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "{}, the limit in an archive or gzip file (unpack it to have it read)",
            limit.excess
        )))
    }

    /// Ends `reader` as soon as it has given enough bytes to fail `check`.
    #[cfg(feature = "cli")]
    pub fn take<R: io::Read>(self, limit: SizeLimit, reader: R) -> io::Take<R> {
        reader.take((self.most(limit) as u64).saturating_add(1))
    }

    fn most(self, limit: SizeLimit) -> usize {
        if self == Self::Off { usize::MAX } else { limit.most }
    }
}
