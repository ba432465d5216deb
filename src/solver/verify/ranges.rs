//! Speeds up the verifier's long passes: it cuts them into ranges for the threads, and looks ahead.

use std::ops::Range;

use crate::solver::cpu::prefetch;
use crate::threads;

/// How many items ahead a pass asks for the scattered values that it will need.
pub(super) const AHEAD: usize = 32;

/// Asks for the value of the entry that comes a little after `entries[index]`, so that the wait for
/// memory overlaps the work.
#[inline(always)]
pub(super) fn look_ahead<V>(values: &[V], entries: &[i32], index: usize) {
    if let Some(value) = entries.get(index + AHEAD).and_then(|&it| values.get(it as usize)) {
        prefetch(value);
    }
}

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
