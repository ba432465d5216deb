//! Cuts JSON into pieces as it arrives, without judging what is inside them.

use std::io::{self, BufRead};

use crate::contest::{SizeLimit, SizeLimits};
use crate::threads;

/// The limit for what cannot be streamed: a string, a request, or inputs with answers.
pub(super) const WHOLE_BYTES: SizeLimit =
    SizeLimit { most: 64 << 20, excess: "a JSON string, request or test is longer than 64 MiB" };

/// The most that is read at once.
const READ_BYTES: usize = 64 << 10;

/// Offsets and lengths count from the first byte that has not been taken.
pub(super) struct Stream<'a> {
    /// `None` if all of the text is in the buffer.
    reader: Option<&'a mut dyn BufRead>,
    limits: SizeLimits,
    buffer: Vec<u8>,
    /// Where the part of the buffer starts that has not been taken.
    start: usize,
    /// The number of the line at `start`, from 1.
    pub line: u64,
    /// How many brackets are open at `start`. It is 0 once a document is found to be cut off.
    pub brackets: usize,
    taken: Ending,
}

/// How a text ends. That tells whether a `{` after it starts the next document.
#[derive(Clone, Copy, Default)]
struct Ending {
    is_line_end: bool,
    expects_value: bool,
}

/// The state of a search for the end of a string, a list or an object.
#[derive(Default)]
struct Scan {
    length: usize,
    depth: usize,
    is_in_string: bool,
    stops_after_objects: bool,
}

impl<'a> Stream<'a> {
    pub fn new(reader: &'a mut dyn BufRead, limits: SizeLimits) -> Self {
        Self { reader: Some(reader), limits, ..Self::of_text(Vec::new()) }
    }

    pub fn of_text(buffer: Vec<u8>) -> Self {
        let (limits, taken) = (SizeLimits::Off, Ending::default());
        Self { reader: None, limits, buffer, start: 0, line: 1, brackets: 0, taken }
    }

    /// What has arrived and has not been taken.
    pub fn rest(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Returns false at the end of the input.
    fn read_more(&mut self) -> io::Result<bool> {
        let Some(reader) = &mut self.reader else { return Ok(false) };
        self.buffer.drain(..std::mem::take(&mut self.start));
        self.limits.check(WHOLE_BYTES, self.buffer.len())?;
        let more = reader.fill_buf()?;
        let length = more.len().min(threads::part_len(READ_BYTES));
        self.buffer.extend_from_slice(&more[..length]);
        reader.consume(length);
        Ok(length > 0)
    }

    pub fn take(&mut self, length: usize) -> &[u8] {
        let taken = &self.buffer[self.start..][..length];
        self.start += length;
        self.line += memchr::memchr_iter(b'\n', taken).count() as u64;
        self.taken = self.taken.then(taken);
        taken
    }

    /// The offset of the first wanted byte from `offset` on, or else of the input's end.
    fn find(&mut self, mut offset: usize, is_wanted: impl Fn(&u8) -> bool) -> io::Result<usize> {
        loop {
            if let Some(at) = self.rest()[offset..].iter().position(&is_wanted) {
                return Ok(offset + at);
            }
            offset = self.rest().len();
            if !self.read_more()? {
                return Ok(offset);
            }
        }
    }

    /// Moves to the next byte that is not blank.
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        if let blanks @ 1.. = self.find(0, is_not_blank)? {
            self.take(blanks);
        }
        Ok(self.rest().first().copied())
    }

    /// Takes the bracket that `peek` has found.
    pub fn open(&mut self) {
        self.take(1);
        self.brackets += 1;
    }

    /// Takes the next byte if it is this one.
    pub fn accept(&mut self, byte: u8) -> io::Result<bool> {
        let is_next = self.peek()? == Some(byte);
        if is_next {
            self.take(1);
            self.brackets -= usize::from(matches!(byte, b']' | b'}'));
        }
        Ok(is_next)
    }

    /// Whether the next byte starts a document, or the input has ended.
    pub fn is_between_documents(&mut self) -> io::Result<bool> {
        let has_ended = self.rest().is_empty() && !self.read_more()?;
        Ok(has_ended || (self.rest()[0] == b'{' && self.taken.precedes_document()))
    }

    /// Where the value that starts at `offset` ends, and whether it is whole.
    pub fn measure(&mut self, offset: usize) -> io::Result<(usize, bool)> {
        if !matches!(self.rest().get(offset), Some(b'{' | b'[' | b'"')) {
            return Ok((self.find(offset, |byte| *byte <= b' ' || b",]}".contains(byte))?, true));
        }
        let mut scan = Scan { length: offset, ..Scan::default() };
        Ok((self.scan(&mut scan)?, scan.is_closed()))
    }

    /// The length of the next object. If it has a key that is not wanted, the length is only up to
    /// that key's `:`, and if it has a fault, only up to the fault.
    pub fn measure_members(&mut self, is_wanted: impl Fn(&[u8]) -> bool) -> io::Result<usize> {
        let mut end = 1;
        while self.passes(b'"', &mut end)? {
            let key = end - 1..self.measure(end - 1)?.0;
            end = key.end;
            if !self.passes(b':', &mut end)? || !is_wanted(&self.rest()[key]) {
                break;
            }
            let value = self.find(end, is_not_blank)?;
            let is_whole;
            (end, is_whole) = self.measure(value)?;
            if !is_whole || !self.passes(b',', &mut end)? {
                break;
            }
        }
        Ok(end)
    }

    /// Moves `offset` past the next byte that is not blank, and returns whether that is `byte`.
    fn passes(&mut self, byte: u8, offset: &mut usize) -> io::Result<bool> {
        let at = self.find(*offset, is_not_blank)?;
        *offset = self.rest().len().min(at + 1);
        Ok(self.rest().get(at) == Some(&byte))
    }

    /// Skips text until only `brackets` are open, and returns whether the document goes that far.
    /// `passed` gets the text in pieces, so that the rest of a long list is not held.
    pub fn skip_to(&mut self, brackets: usize, mut passed: impl FnMut(&[u8])) -> io::Result<bool> {
        let Some(depth) = self.brackets.checked_sub(brackets) else { return Ok(false) };
        let mut scan = Scan { depth, stops_after_objects: true, ..Scan::default() };
        while !scan.is_closed() {
            scan.length = 0;
            let length = self.scan(&mut scan)?;
            let piece = self.take(length);
            passed(piece);
            if !scan.is_closed() && (scan.is_in_string || !piece.ends_with(b"}")) {
                self.brackets = 0;
                return Ok(false);
            }
        }
        self.brackets = brackets;
        Ok(true)
    }

    /// Skips lines until one starts a document. `passed` gets each skipped line.
    pub fn skip_lines(&mut self, mut passed: impl FnMut(&[u8])) -> io::Result<()> {
        while !self.is_between_documents()? {
            let end = self.find(0, |&byte| byte == b'\n')?;
            passed(self.take(self.rest().len().min(end + 1)));
        }
        Ok(())
    }

    fn scan(&mut self, scan: &mut Scan) -> io::Result<usize> {
        loop {
            if let Some(length) = scan.advance(self.rest(), self.taken) {
                return Ok(length);
            } else if !self.read_more()? {
                return Ok(self.rest().len());
            }
        }
    }
}

impl Ending {
    fn then(self, text: &[u8]) -> Self {
        let last_mark = text.trim_ascii_end().last();
        Self {
            is_line_end: text.last().map_or(self.is_line_end, |&last| last == b'\n'),
            expects_value: last_mark.map_or(self.expects_value, |last| b",[:".contains(last)),
        }
    }

    fn precedes_document(self) -> bool {
        self.is_line_end && !self.expects_value
    }
}

impl Scan {
    fn is_closed(&self) -> bool {
        self.depth == 0 && !self.is_in_string
    }

    /// Scans on through `bytes`, and returns the offset of the end if it is within them.
    ///
    /// A broken value ends at a line end in a string, or where a line starts the next document, so
    /// that it spoils only itself.
    fn advance(&mut self, bytes: &[u8], before: Ending) -> Option<usize> {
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
                (b'{', false)
                    if self.depth > 0 && before.then(&bytes[..at]).precedes_document() =>
                {
                    return Some(at);
                }
                (b'{' | b'[', false) => self.depth += 1,
                (b'}' | b']', false) => self.depth -= 1,
                _ => {}
            }
            self.length += 1;
            let stops = self.stops_after_objects && bytes[at] == b'}';
            if !self.is_in_string && (self.depth == 0 || stops) {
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

fn is_not_blank(byte: &u8) -> bool {
    !matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | 0 | 0x1a)
}
