//! Cuts JSON into values as it arrives, without judging what is inside them.

use std::io::{self, BufRead};

use crate::contest::{SizeLimit, SizeLimits};

/// The limit for a value that cannot be streamed: a string, a request, or inputs with answers.
pub(super) const WHOLE_BYTES: SizeLimit =
    SizeLimit { most: 64 << 20, excess: "a JSON string, request or test is longer than 64 MiB" };

#[derive(Debug, thiserror::Error)]
pub(super) enum JsonFault {
    #[error("the JSON is cut off")]
    CutOff,
    #[error("not valid JSON: expected {0}")]
    Expected(&'static str),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(super) struct Stream<R> {
    reader: R,
    limits: SizeLimits,
    buffer: Vec<u8>,
    /// Where the unread part of the buffer starts.
    start: usize,
    /// The number of the line at `start`, from 1.
    pub line: u64,
}

/// The state of a search for the end of a value.
#[derive(Default)]
struct Scan {
    length: usize,
    depth: usize,
    is_in_string: bool,
}

impl<R: BufRead> Stream<R> {
    pub fn new(reader: R, limits: SizeLimits) -> Self {
        Self { reader, limits, buffer: Vec::new(), start: 0, line: 1 }
    }

    fn rest(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Returns false at the end of the input.
    fn read_more(&mut self) -> io::Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        self.limits.check(WHOLE_BYTES, self.buffer.len())?;
        let more = self.reader.fill_buf()?;
        let length = more.len();
        self.buffer.extend_from_slice(more);
        self.reader.consume(length);
        Ok(length > 0)
    }

    pub fn take(&mut self, length: usize) -> &[u8] {
        let taken = &self.buffer[self.start..][..length];
        self.start += length;
        self.line += memchr::memchr_iter(b'\n', taken).count() as u64;
        taken
    }

    /// The first byte that is not blank from `offset` on, and where it is.
    fn find(&mut self, mut offset: usize) -> io::Result<Option<(usize, u8)>> {
        loop {
            match self.rest().get(offset).copied() {
                Some(b' ' | b'\t' | b'\r' | b'\n' | 0 | 0x1a) => offset += 1,
                Some(byte) => return Ok(Some((offset, byte))),
                None if self.read_more()? => {}
                None => return Ok(None),
            }
        }
    }

    /// Moves to the next byte that is not blank.
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        let Some((offset, byte)) = self.find(0)? else { return Ok(None) };
        self.take(offset);
        Ok(Some(byte))
    }

    pub fn is_at_list_of_objects(&mut self) -> io::Result<bool> {
        Ok(self.peek()? == Some(b'[') && matches!(self.find(1)?, Some((_, b'{'))))
    }

    /// Takes the next byte if it is this one.
    pub fn accept(&mut self, byte: u8) -> Result<bool, JsonFault> {
        let is_next = self.peek()?.ok_or(JsonFault::CutOff)? == byte;
        self.take(is_next.into());
        Ok(is_next)
    }

    /// The length of the next value, unless it is longer than `most`.
    ///
    /// A broken value ends where a line starts the next document, so that it spoils only itself.
    pub fn measure(&mut self, most: usize) -> Result<Option<usize>, JsonFault> {
        self.peek()?.ok_or(JsonFault::CutOff)?;
        let mut scan = Scan::default();
        loop {
            if let Some(length) = scan.advance(self.rest()) {
                return Ok(Some(length));
            } else if scan.length > most {
                return Ok(None);
            } else if !self.read_more()? {
                return Ok(Some(self.rest().len()));
            }
        }
    }

    /// After a fault, skips lines until one starts a document. `passed` gets each skipped line.
    pub fn recover(&mut self, mut passed: impl FnMut(&[u8])) -> io::Result<()> {
        let mut is_open = false;
        loop {
            let end = memchr::memchr(b'\n', self.rest());
            let line = self.take(end.map_or(self.rest().len(), |end| end + 1));
            is_open = line.trim_ascii_end().last().map_or(is_open, expects_value);
            passed(line);
            if self.rest().is_empty() && !self.read_more()?
                || end.is_some() && !is_open && self.rest()[0] == b'{'
            {
                return Ok(());
            }
        }
    }
}

impl Scan {
    /// Scans on through `bytes`, and returns the value's length if the value ends within them.
    fn advance(&mut self, bytes: &[u8]) -> Option<usize> {
        if !matches!(bytes[0], b'{' | b'[' | b'"') {
            let ends_word = |byte: &u8| *byte <= b' ' || b",]}".contains(byte);
            let end = bytes[self.length..].iter().position(ends_word).map(|at| self.length + at);
            self.length = bytes.len();
            return end;
        }
        while let Some(rest) = bytes.get(self.length..) {
            let is_mark = |&byte: &u8| {
                matches!(byte | 0x20, b'{' | b'}' | b'|') || byte == b'"' || byte == b'\n'
            };
            let at = self.length + first(rest, is_mark);
            self.length = at;
            match (*bytes.get(at)?, self.is_in_string) {
                (b'\\', true) if *bytes.get(at + 1)? != b'\n' => self.length += 1,
                (b'"', _) => self.is_in_string ^= true,
                (b'\n', true) => return Some(at),
                (b'{', false) if starts_document(&bytes[..at]) => return Some(at),
                (b'{' | b'[', false) => self.depth += 1,
                (b'}' | b']', false) => self.depth -= 1,
                _ => {}
            }
            self.length += 1;
            if self.depth == 0 && !self.is_in_string {
                return Some(self.length);
            }
        }
        None
    }
}

/// The index of the first wanted byte, or else the length. It skips 32 bytes at a time.
fn first(bytes: &[u8], is_wanted: impl Fn(&u8) -> bool) -> usize {
    let has_none = |run: &&[u8; 32]| !run.iter().fold(false, |any, byte| any | is_wanted(byte));
    let passed = 32 * bytes.as_chunks().0.iter().take_while(has_none).count();
    bytes[passed..].iter().position(is_wanted).map_or(bytes.len(), |at| passed + at)
}

fn expects_value(last: &u8) -> bool {
    b",[:".contains(last)
}

fn starts_document(before: &[u8]) -> bool {
    before.ends_with(b"\n") && !before.trim_ascii_end().last().is_some_and(expects_value)
}
