//! Cuts the checker's long passes into ranges for the threads.

use std::ops::Range;

use crate::threads;

/// A pass over so many entries or rows is worth a thread.
const RANGE_LEN: usize = 64 << 10;

pub(super) fn range_len() -> usize {
    threads::part_len(RANGE_LEN)
}

/// Does `work` for consecutive ranges that make up `0..len`, and returns the results in order.
pub(super) fn in_ranges<R: Send>(len: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    in_ranges_of(range_len(), len, work)
}

pub(super) fn in_ranges_of<R: Send>(
    step: usize,
    len: usize,
    work: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    if len <= step {
        return vec![work(0..len)];
    }
    threads::map((0..len).step_by(step), |start| work(start..len.min(start + step)))
}

/// The least index below `len` for which `holds` is true.
pub(super) fn first_where(len: usize, holds: impl Fn(usize) -> bool + Sync) -> Option<usize> {
    in_ranges(len, |mut range| range.find(|&index| holds(index))).into_iter().flatten().next()
}

/// Does two passes of length `len`, at once if they are long.
pub(super) fn both<A: Send, B: Send>(
    len: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if len <= range_len() { (first(), second()) } else { threads::join(first, second) }
}
