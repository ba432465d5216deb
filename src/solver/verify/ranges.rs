//! Cuts the checker's long passes into ranges for the threads.

use std::ops::Range;

use crate::threads;

/// A pass over so many entries or rows is worth a thread.
const RANGE_LEN: usize = 64 << 10;

pub(super) fn range_len() -> usize {
    threads::part_len(RANGE_LEN)
}

/// Does `work` for consecutive ranges that make up `0..len`, and returns the results in order.
pub(super) fn in_ranges<R: Send>(
    len: usize,
    work: impl Fn(Range<usize>) -> R + Sync,
) -> impl Iterator<Item = R> {
    // One range needs no list, which matters for a stream of tiny cases.
    let (only, several) = match range_len() {
        step if len <= step => (Some(work(0..len)), Vec::new()),
        step => (None, threads::map(ranges(len, step), work)),
    };
    only.into_iter().chain(several)
}

pub(super) fn ranges(len: usize, step: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(step).map(move |start| start..len.min(start + step))
}

/// The least index below `len` for which `holds` is true.
pub(super) fn first_where(len: usize, holds: impl Fn(usize) -> bool + Sync) -> Option<usize> {
    in_ranges(len, |mut range| range.find(|&index| holds(index))).flatten().next()
}

/// Does two passes of length `len`, at once if they are long.
pub(super) fn both<A: Send, B: Send>(
    len: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if len <= range_len() { (first(), second()) } else { threads::join(first, second) }
}
