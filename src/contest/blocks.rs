//! A reader whose buffer is large only on request, so that small cases need little memory.

use std::io::{self, BufRead, Read};
use std::ops::Range;

pub(super) struct Blocks<R> {
    reader: R,
    /// How much to ask the reader for at once. With 0, the reader's own buffer is used.
    pub wished_bytes: usize,
    block: Vec<u8>,
    unread: Range<usize>,
}

impl<R> Blocks<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, wished_bytes: 0, block: Vec::new(), unread: 0..0 }
    }
}

impl<R: BufRead> BufRead for Blocks<R> {
    /// Asks the reader only once, since whoever writes to a pipe may be waiting for an answer.
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            if self.wished_bytes == 0 {
                (self.block, self.unread) = (Vec::new(), 0..0);
                return self.reader.fill_buf();
            }
            self.block.resize(self.wished_bytes.max(self.block.len()), 0);
            self.unread = 0..self.reader.read(&mut self.block)?;
        }
        Ok(&self.block[self.unread.clone()])
    }

    fn consume(&mut self, length: usize) {
        if self.unread.is_empty() {
            self.reader.consume(length);
        } else {
            self.unread.start += length;
        }
    }
}

impl<R: BufRead> Read for Blocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
