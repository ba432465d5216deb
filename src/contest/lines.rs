//! Bytes to lines of numbers, whatever the line ends and the kind of blanks.

use std::io::{self, BufRead, Read};

use super::TextError;
use super::blocks::Blocks;
use super::plain_runs::PlainRuns;
use super::side::DraftSide;
use super::size_limits::{LINE_NUMBERS, SizeLimits, WORD_BYTES};
use crate::number::{Number, short_integer, without_copy_button};
use crate::threads;

/// A long line is read in parts of this size, and the limits are checked after each.
const PART_BYTES: usize = 64 << 10;

/// A line of mice spills its numbers, handing them on before its end, once it holds this many. By
/// then it is surely not a hole's `position capacity`.
const SPILLED_NUMBERS: usize = 16;

/// Takes the numbers that the current line holds so far, and may read further words of the line.
type Spill<'a, R> = &'a mut dyn FnMut(&mut Lines<R>) -> Result<(), TextError>;

/// A line that is not blank.
#[derive(Default)]
pub(super) struct Line {
    /// The line's number, from 1.
    pub number: u64,
    /// How many of the line's numbers were handed on already, and so are not in `values`.
    pub spilled: usize,
    pub values: Vec<Number>,
    /// The start of the first word that is not a number.
    pub bad_word: Option<String>,
    /// Whether a word has an ellipsis, which is how scraped tests are cut off.
    pub is_cut_off: bool,
    /// Whether a comma was seen in this line or an earlier one.
    pub has_seen_comma: bool,
    /// Whether `7Copy` is read as 7.
    pub may_be_pasted: bool,
}

impl Line {
    /// How many numbers the line has, with those that were spilled.
    pub fn width(&self) -> usize {
        self.spilled + self.values.len()
    }

    pub fn is_pair(&self) -> bool {
        self.width() == 2
    }

    fn is_ready_to_spill(&self) -> bool {
        // Even when a test lowers the threshold, two numbers could still be a hole.
        self.values.len() >= threads::part_len(SPILLED_NUMBERS).max(3) && self.bad_word.is_none()
    }

    /// Adds a word that is not a plain integer, the slow way. `word` has no ASCII blank, but may
    /// have Unicode ones.
    fn push_word(&mut self, word: &[u8]) {
        let text = match std::str::from_utf8(word) {
            Ok(text) => text.into(),
            Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(word).0,
        };
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
        for word in text.split(is_blank).filter(|word| !word.is_empty()) {
            let mut value = Number::parse(word);
            if value == Number::Invalid && self.may_be_pasted {
                value = Number::parse(without_copy_button(word));
            }
            if value == Number::Invalid {
                self.is_cut_off |= word.contains("...") || word.contains('…');
                self.has_seen_comma |= word.contains(',');
                self.bad_word.get_or_insert_with(|| word.chars().take(24).collect());
            }
            self.values.push(value);
        }
    }
}

/// Why the reading of a line has stopped.
#[derive(PartialEq)]
enum Interruption {
    LineEnd,
    Spill,
}

pub(super) struct Lines<R> {
    reader: Blocks<R>,
    runs: PlainRuns,
    pub limits: SizeLimits,
    pub current: Line,
    /// Whether the reader's buffer has nothing but blanks after the current line.
    pub is_drained: bool,
    line_ends: u64,
    after_carriage_return: bool,
    /// A word that the end of the reader's buffer has split.
    partial_word: Vec<u8>,
    repeat: bool,
    /// Whether the input has ended. A terminal would give more after its end if it were read again.
    pub ended: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader: Blocks::new(reader),
            runs: PlainRuns::default(),
            limits: SizeLimits::Off,
            current: Line::default(),
            is_drained: false,
            line_ends: 0,
            after_carriage_return: false,
            partial_word: Vec::new(),
            repeat: false,
            ended: false,
        }
    }

    /// Makes the next `advance` stay on the current line.
    pub fn put_back(&mut self) {
        self.repeat = true;
    }

    /// Moves to the next line that is not blank; false at the end.
    pub fn advance(&mut self) -> Result<bool, TextError> {
        self.advance_in_parts(None)
    }

    /// Like `advance`, but `spill` may take numbers from a long line before its end.
    pub fn advance_in_parts(&mut self, mut spill: Option<Spill<'_, R>>) -> Result<bool, TextError> {
        if std::mem::take(&mut self.repeat) {
            return Ok(true);
        }
        self.current.values.clear();
        (self.current.spilled, self.current.bad_word) = (0, None);
        while self.current.width() == 0 && !self.ended {
            let number = self.line_ends + 1;
            let fail = |error: io::Error| TextError::new(number, error.to_string());
            while self.read_line(spill.is_some()).map_err(fail)? == Interruption::Spill {
                spill.as_mut().map_or(Ok(()), |spill| spill(self))?;
            }
            if self.current.width() > 0 {
                self.current.number = number;
            }
        }
        if self.current.is_cut_off {
            return Err(TextError::new(self.current.number, "the case is cut off with \"...\""));
        }
        Ok(self.current.width() > 0)
    }

    /// Adds up to `most` mice from a line that is being spilled, as long as they are plain entries.
    pub fn take_words(&mut self, most: usize, mice: &mut DraftSide) -> Result<(), TextError> {
        self.current.spilled += self.take_run(b' ', most, mice)?;
        Ok(())
    }

    /// Adds up to `most` lines with one plain entry each to `side`, and returns how many.
    pub fn take_lines(&mut self, most: usize, side: &mut DraftSide) -> Result<usize, TextError> {
        let taken = self.take_run(b'\n', most, side)?;
        if taken > 0 {
            self.line_ends += taken as u64;
            self.current.number = self.line_ends;
        }
        Ok(taken)
    }

    /// Adds a run of plain entries from the reader's buffer to `side`, and returns how many.
    fn take_run(
        &mut self,
        end_mark: u8,
        most: usize,
        side: &mut DraftSide,
    ) -> Result<usize, TextError> {
        if self.repeat || self.ended || most == 0 {
            return Ok(0);
        }
        let fail = |error: io::Error| TextError::new(self.line_ends + 1, error.to_string());
        let buffer = self.reader.fill_buf().map_err(fail)?;
        let skip = usize::from(self.after_carriage_return && buffer.starts_with(b"\n"));
        let before = side.positions.len();
        let bytes = self.runs.take(&buffer[skip..], end_mark, most, side);
        self.ended = buffer.is_empty();
        if bytes > 0 {
            self.is_drained = buffer[skip + bytes..].iter().all(|&byte| byte <= b' ');
            self.reader.consume(skip + bytes);
            self.after_carriage_return = false;
        }
        self.reader.wished_bytes = self.runs.appetite;
        Ok(side.positions.len() - before)
    }

    fn read_line(&mut self, may_spill: bool) -> io::Result<Interruption> {
        while !self.ended {
            let buffer = self.reader.fill_buf()?;
            let buffer = &buffer[..buffer.len().min(threads::part_len(PART_BYTES))];
            if buffer.is_empty() {
                (self.ended, self.is_drained) = (true, false);
                self.current.push_word(&std::mem::take(&mut self.partial_word));
                break;
            }
            let skip = std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n';
            let mut at = usize::from(skip);
            while at < buffer.len() {
                let rest = &buffer[at..];
                match short_integer(rest, |byte| byte <= b' ')
                    .filter(|_| self.partial_word.is_empty())
                {
                    Some((value, length)) => {
                        self.current.values.push(Number::Integer(value));
                        at += length;
                    }
                    None => at += take_word(rest, &mut self.partial_word, &mut self.current),
                }
                match buffer.get(at) {
                    Some(&end @ (b'\n' | b'\r')) => {
                        self.is_drained = buffer[at + 1..].iter().all(|&byte| byte <= b' ');
                        self.reader.consume(at + 1);
                        self.after_carriage_return = end == b'\r';
                        self.line_ends += 1;
                        return Ok(Interruption::LineEnd);
                    }
                    // 0x1a ends DOS files.
                    Some(b' ' | b'\t' | 0x0b | 0x0c | 0x1a) => {
                        at += 1;
                        if may_spill && self.current.is_ready_to_spill() {
                            self.reader.consume(at);
                            return Ok(Interruption::Spill);
                        }
                    }
                    Some(0) => {
                        self.reader.consume(at);
                        return self.read_padding().map(|()| Interruption::LineEnd);
                    }
                    Some(&byte) => return Err(not_text(byte)),
                    None => {}
                }
            }
            self.reader.consume(at);
            self.limits.check(WORD_BYTES, self.partial_word.len())?;
            self.limits.check(LINE_NUMBERS, self.current.values.len())?;
        }
        Ok(Interruption::LineEnd)
    }

    /// Reads what follows a NUL. A NUL may end the text, as it ends a string in C. If more text
    /// follows, data has been lost.
    fn read_padding(&mut self) -> io::Result<()> {
        (self.ended, self.is_drained) = (true, false);
        for byte in self.reader.by_ref().bytes() {
            if byte? > b' ' {
                return Err(not_text(0));
            }
        }
        Ok(())
    }
}

fn not_text(byte: u8) -> io::Error {
    io::Error::other(format!("not text: found the control character {byte:#04x}"))
}

/// Takes the bytes up to the next ASCII blank, and returns how many they are.
fn take_word(bytes: &[u8], partial_word: &mut Vec<u8>, line: &mut Line) -> usize {
    let Some(length) = bytes.iter().position(|&byte| byte <= b' ') else {
        partial_word.extend_from_slice(bytes);
        return bytes.len();
    };
    if !partial_word.is_empty() {
        partial_word.extend_from_slice(&bytes[..length]);
        line.push_word(&std::mem::take(partial_word));
    } else if length > 0 {
        line.push_word(&bytes[..length]);
    }
    length
}
