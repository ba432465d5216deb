//! Formats many lines on all cores, and writes them in order.

use std::io::{self, Write};
use std::ops::Range;

use crate::threads;

/// One thread formats this many lines at a time.
const PART_LINES: usize = 1024;

/// Fewer lines than this are not worth a second thread.
const LEAST_SPREAD_LINES: usize = 16 * PART_LINES;

/// If the output is slow, at most this many formatted parts wait for it.
const PARTS_AHEAD: usize = 128;

/// `format` appends the lines with the given numbers, which are below `lines`.
pub(super) fn print_in_parts(
    out: &mut dyn Write,
    lines: usize,
    format: impl Fn(Range<usize>, &mut String) + Sync,
) -> io::Result<()> {
    let part = threads::part_len(PART_LINES);
    let format_part = |range: Range<usize>| {
        let mut text = String::with_capacity(64 * range.len());
        format(range, &mut text);
        text
    };
    let ahead = if lines < threads::part_len(LEAST_SPREAD_LINES) { 1 } else { PARTS_AHEAD };
    threads::ranges(0..lines, ahead * part).try_for_each(|batch| {
        let parts = threads::ranges(batch, part);
        threads::map_into(parts, format_part, |text| out.write_all(text.as_bytes()))
    })
}
