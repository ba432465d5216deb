//! Stores bytes that arrive as a stream, so that they can be read in any order.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use tempfile::SpooledTempFile;

use crate::threads;

/// More than this is moved to a temporary file, which has no name and vanishes with the process.
const MOST_BYTES_IN_MEMORY: usize = 32 << 20;

pub(crate) struct Spool(SpooledTempFile);

impl Spool {
    pub fn new() -> Self {
        Self(SpooledTempFile::new(threads::part_len(MOST_BYTES_IN_MEMORY)))
    }

    /// Adds the bytes at the end, and says where they are.
    pub fn add(&mut self, mut bytes: impl Read) -> io::Result<Range<u64>> {
        let start = self.0.seek(SeekFrom::End(0))?;
        Ok(start..start + io::copy(&mut bytes, &mut self.0)?)
    }

    pub fn get(&mut self, range: &Range<u64>) -> io::Result<impl Read + use<'_>> {
        self.0.seek(SeekFrom::Start(range.start))?;
        Ok((&mut self.0).take(range.end - range.start))
    }

    pub fn into_file(self) -> SpooledTempFile {
        self.0
    }
}
