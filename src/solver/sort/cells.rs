//! A counting sort by cell, which leaves few points out of order within the cells. O(N).
//!
//! It moves *keys* of 32 bits, which is faster than moving points. The low bits of a key are the
//! index of its point. The high bits are its *notch* on a fine grid, and a cell is a run of notches.

use std::ops::Range;

use super::sample;
use crate::solver::coordinate::Gridded;
use crate::solver::cpu::{accelerated, in_batches};
use crate::solver::point::Point;

/// Up to this length the passes stay in the cache, and a count fits 16 bits.
pub(super) const MAX_LEN: usize = 1 << 14;

/// A cell with more points than this is overfull, and gets a finer grid of its own.
const ROOM: u16 = 20;

/// How many cells are looked at together for an overfull one.
const STRIDE: usize = 32;

/// So many rounds of swapping neighbours sort any cell with up to so many keys.
const ROUNDS: usize = 6;

/// Lists that one call of [`order`] leaves to the next.
#[derive(Default)]
pub(super) struct Scratch {
    keys: Vec<u32>,
    counts: Vec<u16>,
}

/// Orders `unsorted` into `to`, and returns the ranges of the overfull cells.
pub(super) fn order<P: Point>(
    unsorted: &[P],
    to: &mut [P],
    Scratch { keys, counts }: &mut Scratch,
) -> Vec<Range<usize>> {
    let (len, index_bits) = (unsorted.len(), unsorted.len().next_power_of_two().ilog2());
    // A grid may have half as many again as it is asked for.
    let wanted_notches = (1 << (32 - index_bits)) * 2 / 3;
    let (grid, notches) = sample::grid(len, |index| unsorted[index].position(), wanted_notches);
    let notch_bits = notches.div_ceil(len).next_power_of_two().ilog2();
    let cell = move |key: u32| (key >> (index_bits + notch_bits)) as usize;

    keys.resize(2 * len, 0);
    counts.clear();
    counts.resize(((notches >> notch_bits) + 1).next_multiple_of(STRIDE), 0);
    let ((keys, ordered), counts) = (keys.split_at_mut(len), &mut counts[..]);
    accelerated(
        #[inline(always)]
        move || {
            for ((key, point), index) in keys.iter_mut().zip(unsorted).zip(0..len as u32) {
                *key = point.position().cell(grid) << index_bits | index;
            }
            in_batches(keys, |&key| cell(key), |cell| counts[cell] += 1);
            let overfull = sizes_to_starts(counts.as_chunks_mut().0);
            deal(keys, cell, counts, ordered);
            for round in 0..ROUNDS {
                swap_neighbours(&mut ordered[round % 2..]);
            }
            for (point, key) in to.iter_mut().zip(ordered) {
                *point = unsorted[*key as usize & ((1 << index_bits) - 1)];
            }
            overfull
        },
    )
}

/// Puts each key behind the others of its cell.
#[inline(always)]
fn deal(keys: &[u32], cell: impl Fn(u32) -> usize, nexts: &mut [u16], to: &mut [u32]) {
    let take = |&key: &u32| {
        let next = &mut nexts[cell(key)];
        (usize::from(std::mem::replace(next, *next + 1)), key)
    };
    in_batches(keys, take, |(at, key)| to[at] = key);
}

/// Puts the lesser key first in each pair. This vectorizes.
#[inline(always)]
fn swap_neighbours(keys: &mut [u32]) {
    for pair in keys.as_chunks_mut().0 {
        let [left, right] = *pair;
        *pair = [left.min(right), left.max(right)];
    }
}

fn sizes_to_starts(strides: &mut [[u16; STRIDE]]) -> Vec<Range<usize>> {
    const EACH: u64 = 0x0001_0001_0001_0001;
    let (mut start, mut overfull) = (0, Vec::new());
    for sizes in strides {
        if sizes.iter().fold(false, |any, &size| any | (size > ROOM)) {
            let mut end = start as usize;
            for &size in &*sizes {
                end += usize::from(size);
                overfull.extend((size > ROOM).then_some(end - usize::from(size)..end));
            }
        }
        // One multiplication sums four at a time.
        for four in sizes.as_chunks_mut::<4>().0 {
            let sizes = four.iter().rev().fold(0, |word, &size| word << 16 | u64::from(size));
            let ends = sizes.wrapping_mul(EACH);
            let starts = start * EACH + (ends << 16);
            *four = [0, 16, 32, 48].map(|shift| (starts >> shift) as u16);
            start += ends >> 48;
        }
    }
    overfull
}
