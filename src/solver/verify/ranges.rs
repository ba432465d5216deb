//! Cuts the verifier's long passes into ranges for the threads.

use std::ops::Range;

use crate::threads;

pub(super) fn range_len() -> usize {
    threads::part_len(threads::PASS_LEN)
}

/// Does `work` for consecutive ranges that make up `0..len`, and returns the results in order.
pub(super) fn in_ranges<R: Send>(
    len: usize,
    work: impl Fn(Range<usize>) -> R + Sync,
) -> impl Iterator<Item = R> {
    // One range needs no list, which matters for a stream of tiny cases.
    let (only, several) = match range_len() {
        step if len <= step => (Some(work(0..len)), Vec::new()),
        step => (None, threads::map(threads::ranges(0..len, step), work)),
    };
    only.into_iter().chain(several)
}
