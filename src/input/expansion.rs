//! The limit on what a compressed file may expand to, `--max-unzipped`.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use bytesize::ByteSize;

pub(super) const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Counts the bytes that really come out, since stated sizes can lie. Clones share one count.
#[derive(Clone)]
pub(super) struct Allowance {
    most: ByteSize,
    used: Rc<Cell<u64>>,
}

impl Allowance {
    pub fn new(most: ByteSize) -> Self {
        Self { most, used: Rc::default() }
    }

    pub fn spend(&self, bytes: usize) -> io::Result<()> {
        self.used.update(|used| used.saturating_add(bytes as u64));
        if self.used.get() > self.most.0 {
            let cause = format!("the file expands to more than {} (--max-unzipped)", self.most);
            return Err(io::Error::other(cause));
        }
        Ok(())
    }

    pub fn limit<R: Read>(&self, reader: R) -> impl Read + use<R> {
        Limited(reader, self.clone())
    }
}

struct Limited<R>(R, Allowance);

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.spend(length)?;
        Ok(length)
    }
}
