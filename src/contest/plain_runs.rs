//! The fast way through long runs of plain entries, which usually make up all of a large case.
//!
//! A plain entry is a position and then an end mark, which is a space or a line end. For a hole,
//! one space and a capacity come between the two. A run stops before any other text, and leaves it
//! to `lines.rs`. So no fault is found here.

use std::ops::Range;

use super::side::DraftSide;
use crate::number::{Number, short_integer};
use crate::threads;

/// One thread parses this much text at a time, which takes about 0.1 ms.
const PART_BYTES: usize = 128 << 10;

/// The most parts that are spread over the threads at once.
const MOST_SPREAD_PARTS: usize = 32;

/// A word must be shorter than this to be plain.
const MOST_WORD_BYTES: usize = 64;

#[derive(Default)]
pub(super) struct PlainRuns {
    /// How many bytes may be spread over the threads at once. Threads parse in vain whatever
    /// follows the end of a run. So the credit counts only the bytes read since they last did so,
    /// and the wasted work never exceeds the useful work.
    credit: usize,
    /// How much text the threads could use next. It is 0 unless a large case is being read.
    pub appetite: usize,
}

impl PlainRuns {
    /// Adds up to `most` entries from the front of `text` to `side`. Returns their length in bytes.
    pub fn take(&mut self, text: &[u8], end_mark: u8, most: usize, side: &mut DraftSide) -> usize {
        let (part, goal) = (threads::part_len(PART_BYTES), side.positions.len() + most);
        // An entry takes at least this many bytes, which bounds the entries in a stretch of text.
        let least_bytes = if side.has_capacities { 4 } else { 2 };
        let mut taken = 0;
        loop {
            let (rest, left) = (&text[taken..], goal - side.positions.len());
            let room =
                self.credit.min(left.saturating_mul(least_bytes)).min(MOST_SPREAD_PARTS * part);
            self.appetite = if room < 2 * part { 0 } else { room };
            let spread = self.appetite.min(rest.len());
            if spread >= 2 * part {
                let parts = cut(&rest[..spread], end_mark, part);
                let (bytes, is_whole) = parse_parts(rest, end_mark, &parts, side);
                self.credit = if is_whole { self.credit.saturating_add(bytes) } else { 0 };
                taken += bytes;
                continue;
            }
            let fitting = left.min(side.make_room(left.min(1)));
            let bytes = parse(rest, end_mark, part, fitting, side);
            if bytes == 0 {
                return taken;
            }
            (self.credit, taken) = (self.credit.saturating_add(bytes), taken + bytes);
        }
    }
}

/// Cuts `text` into ranges of at least `length` bytes that each end with `end_mark`.
fn cut(text: &[u8], end_mark: u8, length: usize) -> Vec<Range<usize>> {
    let part_from = |start: usize| {
        let beyond = memchr::memchr(end_mark, text.get(start + length..)?)?;
        Some(start..start + length + beyond + 1)
    };
    std::iter::successors(part_from(0), |last| part_from(last.end)).collect()
}

/// Parses the parts side by side. Returns the length of the run in bytes, and whether the run
/// reaches the end of the last part.
fn parse_parts(
    text: &[u8],
    end_mark: u8,
    parts: &[Range<usize>],
    side: &mut DraftSide,
) -> (usize, bool) {
    let has_capacities = side.has_capacities;
    let parse_part = |part: &Range<usize>| {
        let mut entries = DraftSide { has_capacities, ..DraftSide::default() };
        entries.make_room(memchr::memchr_iter(end_mark, &text[part.clone()]).count());
        let bytes = parse(&text[part.start..], end_mark, part.len(), usize::MAX, &mut entries);
        (part.start + bytes, entries, bytes == part.len())
    };
    let mut end = 0;
    let appended = threads::map_into(parts, parse_part, |(run_end, entries, is_whole)| {
        side.append(entries);
        end = run_end;
        is_whole.then_some(()).ok_or(())
    });
    (end, !parts.is_empty() && appended.is_ok())
}

/// Adds up to `most` entries that start in the first `length` bytes, and returns where they end.
fn parse(text: &[u8], end_mark: u8, length: usize, most: usize, side: &mut DraftSide) -> usize {
    let (mut at, mut count) = (0, 0);
    while at < length && count < most {
        let rest = &text[at..];
        let Some(bytes) =
            add(rest, end_mark, side, integer).or_else(|| add_any(rest, end_mark, side))
        else {
            break;
        };
        (at, count) = (at + bytes, count + 1);
    }
    at
}

/// Adds the entry at the front if `number` can read it, and returns its length in bytes.
#[inline(always)]
fn add(
    text: &[u8],
    end_mark: u8,
    side: &mut DraftSide,
    number: impl Fn(&[u8]) -> Option<(Number, usize)>,
) -> Option<usize> {
    let (position, mut length) = number(text)?;
    let mut capacity = None;
    if side.has_capacities {
        let (places, more) = match text[length..] {
            // Most capacities have one digit.
            [b' ', digit @ b'0'..=b'9', b'\n', ..] => (Number::Integer((digit - b'0').into()), 1),
            [b' ', ref rest @ ..] => number(rest)?,
            _ => return None,
        };
        (capacity, length) = (Some(places.whole()?), length + 1 + more);
    }
    length += match text[length..] {
        [byte, ..] if byte == end_mark => 1,
        [b'\r', b'\n', ..] if end_mark == b'\n' => 2,
        _ => return None,
    };
    side.positions.push(position);
    if let Some(places) = capacity {
        side.capacities.push(places);
    }
    Some(length)
}

#[inline(always)]
fn integer(text: &[u8]) -> Option<(Number, usize)> {
    short_integer(text, |_| true).map(|(value, length)| (Number::Integer(value), length))
}

/// Like `add`, for numbers of every kind. Inlining it would slow down the loop over integers.
#[inline(never)]
fn add_any(text: &[u8], end_mark: u8, side: &mut DraftSide) -> Option<usize> {
    add(text, end_mark, side, |text| {
        let length = text.iter().take(MOST_WORD_BYTES).position(|&byte| byte <= b' ')?;
        let number = Number::parse(str::from_utf8(&text[..length]).ok()?);
        (number != Number::Invalid).then_some((number, length))
    })
}
