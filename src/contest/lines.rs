//! Bytes to lines of numbers, whatever the line ends and the kind of blanks.

use std::io::{self, BufRead, Read};

use super::TextError;
use super::size_limits::{LINE_NUMBERS, SizeLimits, WORD_BYTES};
use crate::number::{Number, short_integer, without_copy_button};

/// A long line is read in parts of this size, and the limits are checked after each.
const PART_BYTES: usize = 64 << 10;

/// A line that is not blank.
#[derive(Default)]
pub(super) struct Line {
    /// The line's number, from 1.
    pub number: u64,
    pub values: Vec<Number>,
    /// The start of the first word that is not a number.
    pub bad_word: Option<String>,
    /// Whether a word ends in an ellipsis, as scraped tests do.
    pub is_cut_off: bool,
    /// Whether a comma was seen in this line or an earlier one.
    pub has_seen_comma: bool,
    /// Whether `7Copy` is read as 7.
    pub may_be_pasted: bool,
}

impl Line {
    pub fn is_pair(&self) -> bool {
        self.values.len() == 2
    }

    /// The slow way, for all but plain integers. `word` has no ASCII blank, but may have others.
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

pub(super) struct Lines<R> {
    reader: R,
    pub limits: SizeLimits,
    pub current: Line,
    /// Whether the reader's buffer has nothing but blanks after the current line.
    pub is_drained: bool,
    line_ends: u64,
    after_carriage_return: bool,
    /// A word that the end of the reader's buffer has split.
    partial_word: Vec<u8>,
    repeat: bool,
    /// A terminal gives more input after its end if it is asked again.
    pub ended: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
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
        self.advance_in_parts(&mut |_| ())
    }

    /// Like `advance`, but `spill` may take numbers from a long line before its end.
    pub fn advance_in_parts(
        &mut self,
        spill: &mut dyn FnMut(&mut Line),
    ) -> Result<bool, TextError> {
        if std::mem::take(&mut self.repeat) {
            return Ok(true);
        }
        self.current.values.clear();
        self.current.bad_word = None;
        while self.current.values.is_empty() && !self.ended {
            let number = self.line_ends + 1;
            self.read_line(spill).map_err(|error| TextError::new(number, error.to_string()))?;
            if !self.current.values.is_empty() {
                self.current.number = number;
            }
        }
        if self.current.is_cut_off {
            return Err(TextError::new(self.current.number, "the case is cut off with \"...\""));
        }
        Ok(!self.current.values.is_empty())
    }

    /// The fast way through lines of two plain integers, as far as the buffer has them.
    pub fn take_pairs(
        &mut self,
        most: usize,
        mut take: impl FnMut(i64, i64),
    ) -> Result<usize, TextError> {
        if self.repeat || self.ended || most == 0 {
            return Ok(0);
        }
        let fail = |error: io::Error| TextError::new(self.line_ends + 1, error.to_string());
        let buffer = self.reader.fill_buf().map_err(fail)?;
        let skip = self.after_carriage_return && buffer.starts_with(b"\n");
        let (mut rest, mut taken) = (&buffer[usize::from(skip)..], 0);
        while taken < most
            && let Some((first, second, length)) = plain_pair(rest)
        {
            take(first, second);
            (rest, taken) = (&rest[length..], taken + 1);
        }
        self.ended = buffer.is_empty();
        if taken > 0 {
            let length = buffer.len() - rest.len();
            self.is_drained = rest.iter().all(|&byte| byte <= b' ');
            self.reader.consume(length);
            self.line_ends += taken as u64;
            (self.current.number, self.after_carriage_return) = (self.line_ends, false);
        }
        Ok(taken)
    }

    fn read_line(&mut self, spill: &mut dyn FnMut(&mut Line)) -> io::Result<()> {
        loop {
            let buffer = self.reader.fill_buf()?;
            let buffer = &buffer[..buffer.len().min(PART_BYTES)];
            if buffer.is_empty() {
                (self.ended, self.is_drained) = (true, false);
                self.current.push_word(&std::mem::take(&mut self.partial_word));
                return Ok(());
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
                        return Ok(());
                    }
                    // 0x1a ends DOS files.
                    Some(b' ' | b'\t' | 0x0b | 0x0c | 0x1a) => at += 1,
                    Some(0) => {
                        self.reader.consume(at);
                        return self.read_padding();
                    }
                    Some(&byte) => return Err(not_text(byte)),
                    None => {}
                }
            }
            self.reader.consume(at);
            spill(&mut self.current);
            self.limits.check(WORD_BYTES, self.partial_word.len())?;
            self.limits.check(LINE_NUMBERS, self.current.values.len())?;
        }
    }

    /// A NUL may end the text, as it ends a string in C. Anywhere else, data has been lost.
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

/// The two numbers of the line at the front, and its length.
#[inline(always)]
fn plain_pair(bytes: &[u8]) -> Option<(i64, i64, usize)> {
    let (first, length) = short_integer(bytes, |byte| byte == b' ')?;
    let rest = &bytes[length + 1..];
    let (second, more) = match *rest {
        [digit @ b'0'..=b'9', b'\n', ..] => (i64::from(digit - b'0'), 1),
        _ => short_integer(rest, |byte| byte < b' ')?,
    };
    match rest[more..] {
        [b'\n', ..] => Some((first, second, length + more + 2)),
        [b'\r', b'\n', ..] => Some((first, second, length + more + 3)),
        _ => None,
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
