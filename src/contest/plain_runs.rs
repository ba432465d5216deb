//! The fast way through long runs of plain integers, which is all that a large case usually has.
//!
//! A run consists of *records*: so many integers with one space between them, and an end mark. The
//! run stops before anything else, and leaves that to the general reader. So no fault is found here.

use std::ops::Range;

use crate::number::short_integer;
use crate::threads;

/// One thread parses this much text at a time, which takes about 0.1 ms.
const PART_BYTES: usize = 128 << 10;

/// The most text that is spread over the threads at once.
const MOST_SPREAD_BYTES: usize = 4 << 20;

/// A record this near to the end of the text may be cut off.
const MARGIN_BYTES: usize = 64;

#[derive(Default)]
pub(super) struct PlainRuns {
    /// The bytes taken since threads last parsed text in vain, behind the end of a run. No more
    /// than this is spread at once, so the wasted work never exceeds the useful work.
    credit: usize,
    /// How much text the threads could use next. It is 0 unless a large case is being read.
    pub appetite: usize,
    scratch: Vec<i64>,
}

/// How much of a text a run has.
#[derive(Clone, Copy, Default)]
pub(super) struct Taken {
    pub records: usize,
    pub bytes: usize,
}

impl PlainRuns {
    /// Passes up to `most` records from the front of `text` to `take`, in order.
    pub fn take<const N: usize>(
        &mut self,
        text: &[u8],
        end_mark: u8,
        most: usize,
        mut take: impl FnMut(&[[i64; N]]),
    ) -> Taken {
        let (part, mut taken) = (threads::part_len(PART_BYTES), Taken::default());
        loop {
            let (rest, left) = (&text[taken.bytes..], most - taken.records);
            let mut accept = |numbers: &[i64], bytes: usize| {
                take(numbers.as_chunks().0);
                taken.records += numbers.len() / N;
                taken.bytes += bytes;
            };
            // A number takes at least two bytes, so this much text cannot have too many records.
            let room = self.credit.min(left.saturating_mul(2 * N)).min(MOST_SPREAD_BYTES);
            self.appetite = if room < 2 * part { 0 } else { room };
            let spread = self.appetite.min(rest.len().saturating_sub(MARGIN_BYTES));
            if spread >= 2 * part {
                let parts = cut(&rest[..spread], end_mark, part);
                let is_whole = parse_parts::<N>(rest, end_mark, &parts, accept);
                self.credit = if is_whole { self.credit.saturating_add(spread) } else { 0 };
                continue;
            }
            self.scratch.clear();
            let bytes = parse::<N>(rest, end_mark, part, left, &mut self.scratch);
            accept(&self.scratch, bytes);
            self.credit = self.credit.saturating_add(bytes);
            if bytes < part {
                return taken;
            }
        }
    }
}

/// Ranges of at least `length` bytes that each end with the mark.
fn cut(text: &[u8], end_mark: u8, length: usize) -> Vec<Range<usize>> {
    let part_from = |start: usize| {
        let beyond = memchr::memchr(end_mark, text.get(start + length..)?)?;
        Some(start..start + length + beyond + 1)
    };
    std::iter::successors(part_from(0), |last| part_from(last.end)).collect()
}

/// Passes on the numbers and the length of each part, as far as the run goes. Returns whether it
/// goes through all parts, of which there must be some.
fn parse_parts<const N: usize>(
    text: &[u8],
    end_mark: u8,
    parts: &[Range<usize>],
    mut accept: impl FnMut(&[i64], usize),
) -> bool {
    let parse_part = |part: &Range<usize>| {
        let mut numbers = Vec::with_capacity(part.len().div_ceil(2));
        let bytes = parse::<N>(&text[part.start..], end_mark, part.len(), usize::MAX, &mut numbers);
        (numbers, bytes, bytes == part.len())
    };
    let mut goes_on = !parts.is_empty();
    threads::map_into(parts, parse_part, |(numbers, bytes, is_whole)| {
        if goes_on {
            accept(&numbers, bytes);
            goes_on = is_whole;
        }
    });
    goes_on
}

/// Adds up to `most` records that start in the first `length` bytes, and returns where they end.
fn parse<const N: usize>(
    text: &[u8],
    end_mark: u8,
    length: usize,
    most: usize,
    numbers: &mut Vec<i64>,
) -> usize {
    let (mut at, mut count) = (0, 0);
    while at < length
        && count < most
        && let Some((record, bytes)) = record::<N>(&text[at..], end_mark)
    {
        numbers.extend(record);
        (at, count) = (at + bytes, count + 1);
    }
    at
}

/// The record at the front, and its length.
#[inline(always)]
fn record<const N: usize>(text: &[u8], end_mark: u8) -> Option<([i64; N], usize)> {
    let (mut record, mut at) = ([0; N], 0);
    for (index, number) in record.iter_mut().enumerate() {
        let (rest, mark) = (&text[at..], if index + 1 < N { b' ' } else { end_mark });
        let (value, length) = match *rest {
            // Most capacities have one digit.
            [digit @ b'0'..=b'9', b'\n', ..] if index > 0 => (i64::from(digit - b'0'), 1),
            _ => short_integer(rest, |_| true)?,
        };
        *number = value;
        at += match rest[length..] {
            [byte, ..] if byte == mark => length + 1,
            [b'\r', b'\n', ..] if mark == b'\n' => length + 2,
            _ => return None,
        };
    }
    Some((record, at))
}
