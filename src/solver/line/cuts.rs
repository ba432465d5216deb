//! Finds gaps that no mouse needs to cross, so that the line can be solved in sections. O(N).
//!
//! Let all demand walk right to the first free supply, and then let it all walk left instead. A
//! gap is *calm* if nobody crosses it either time. Some optimal plan passes no supply with room, so
//! it crosses no calm gap. The least potentials of the sections fit together too.

use std::ops::Range;

use crate::solver::cpu::{max, min};
use crate::threads;

/// About how many points a section has. All passes over this many stay in the cache.
pub(crate) const SECTION_LEN: usize = 1 << 14;

/// The line is scanned in blocks of about this many points. Their amounts, each at most 10¹⁵, add
/// up within `i64`.
pub(crate) const BLOCK_LEN: usize = 1 << 10;

/// How many blocks make a section.
pub(crate) fn blocks_in_section() -> usize {
    threads::part_len(SECTION_LEN).div_ceil(threads::part_len(BLOCK_LEN))
}

/// The running sum of a block's amounts: its final, its least and its greatest value.
#[derive(Clone, Copy, Default)]
struct Sums {
    whole: i64,
    least: i64,
    greatest: i64,
}

/// Finds calm gaps that are at least `step` blocks apart, from left to right.
///
/// `points` lists the amounts of a block, each with a name for the gap that follows it, or with
/// `None` if the line must not be cut there. Demand is positive and supply negative.
pub(crate) fn calm_gaps<G, I: Iterator<Item = (i64, Option<G>)>>(
    blocks: usize,
    step: usize,
    points: impl Fn(usize) -> I + Sync,
) -> Vec<G> {
    let add = |sums: Sums, (amount, _)| {
        let whole = sums.whole + amount;
        Sums { whole, least: min(sums.least, whole), greatest: max(sums.greatest, whole) }
    };
    let sums_of = |blocks: Range<usize>| -> Vec<Sums> {
        blocks.map(|block| points(block).fold(Sums::default(), add)).collect()
    };
    let sums = threads::map(threads::ranges(0..blocks, blocks_in_section()), sums_of).concat();

    // How much demand walks into each block from its right.
    let mut from_right = vec![0; blocks + 1];
    for (block, sums) in sums.iter().enumerate().rev() {
        from_right[block] = sums.greatest.max(from_right[block + 1] + sums.whole);
    }
    let (mut gaps, mut from_left, mut next) = (Vec::new(), 0, step);
    for (block, sums) in sums.iter().enumerate() {
        let (highest, lowest) = (-from_left, sums.whole + from_right[block + 1]);
        if block >= next
            && sums.least.max(lowest) <= sums.greatest.min(highest)
            && let Some(gap) = first_calm(points(block), highest, lowest)
        {
            gaps.push(gap);
            next = block + step;
        }
        from_left = sums.whole + from_left.max(-sums.least);
    }
    gaps
}

/// Finds a block's first calm gap. There the running sum of the amounts is not above any earlier
/// sum, nor below any later one. The other blocks limit it to `lowest..=highest`.
fn first_calm<G>(
    points: impl Iterator<Item = (i64, Option<G>)>,
    highest: i64,
    lowest: i64,
) -> Option<G> {
    let (mut sum, mut least, mut first) = (0, highest, None);
    for (amount, gap) in points {
        sum += amount;
        first = first
            .filter(|&(there, _)| sum <= there)
            .or(gap.filter(|_| sum <= least).map(|gap| (sum, gap)));
        least = least.min(sum);
    }
    first.filter(|&(there, _)| there >= lowest).map(|(_, gap)| gap)
}
