//! A stable distribution sort by position. O(N) on most inputs, O(N log N) at worst.
//!
//! A sample picks a grid with many more cells than entries. Two radix passes order the entries
//! by cell, and the few cells that are then out of order inside are sorted on a grid of their own.

use std::ops::{AddAssign, Range};

use super::coordinate::{Grid, Gridded};
use super::cpu::{accelerated, in_batches};
use super::entry::Entry;

/// Below this length a comparison sort wins.
const MIN_LEN: usize = 48;

/// Up to this length the radix passes stay in the cache, and an index fits 16 bits.
const CACHED_LEN: usize = 1 << 14;

/// About what a longer slice is split into.
const BUCKET_LEN: usize = 1 << 12;

/// A split into more buckets than 2 to this power outruns the cache and the TLB.
const MAX_SPLIT_BITS: u32 = 12;

const SAMPLES: usize = 32;

/// How many grids inside each other are tried before a comparison sort takes over.
const MAX_DEPTH: u32 = 5;

/// Collects entries in order of position.
///
/// `append` adds the entries with the given indices to a vector; there are `len` in all.
pub(super) fn sorted<E: Entry>(len: usize, append: impl Fn(Range<usize>, &mut Vec<E>)) -> Vec<E> {
    let mut sorter = Sorter::default();
    if len <= CACHED_LEN {
        let mut entries = Vec::with_capacity(len);
        append(0..len, &mut entries);
        sorter.sort(&mut entries, 0);
        return entries;
    }
    // Splitting straight from the input spares a second array of the full size.
    let mut entries = vec![E::default(); len];
    let ends = split(append, &mut entries);
    sorter.sort_buckets(&mut entries, &ends, 0);
    entries
}

#[derive(Default)]
struct Sorter<E> {
    unsorted: Vec<E>,
    cells: Vec<u32>,
    counts: Vec<u16>,
    /// Pairs of a high digit and an index, 16 bits each.
    by_low_digit: Vec<u32>,
    order: Vec<u16>,
}

impl<E: Entry> Sorter<E> {
    fn sort(&mut self, entries: &mut [E], depth: u32) {
        if entries.len() < MIN_LEN || depth >= MAX_DEPTH {
            let by_position = |a: &E, b: &E| a.position().partial_cmp(&b.position());
            return entries.sort_by(|a, b| by_position(a, b).expect("NaN is refused"));
        }
        if entries.is_sorted_by_key(|entry| entry.position()) {
            return;
        }
        self.unsorted.clear();
        self.unsorted.reserve_exact(entries.len());
        self.unsorted.extend_from_slice(entries);
        if entries.len() > CACHED_LEN || !self.sort_by_cell(entries, depth) {
            let ends = split(|range, to| to.extend_from_slice(&self.unsorted[range]), entries);
            self.sort_buckets(entries, &ends, depth);
        }
    }

    fn sort_buckets(&mut self, entries: &mut [E], ends: &[u32], depth: u32) {
        let mut start = 0;
        for &end in ends {
            self.sort(&mut entries[start..end as usize], depth + 1);
            start = end as usize;
        }
    }

    /// Declines if the entries crowd into a small part of a grid that cannot tell them apart.
    fn sort_by_cell(&mut self, entries: &mut [E], depth: u32) -> bool {
        let digit_bits = entries.len().ilog2() / 2 + 4;
        let samples = sample_indices(entries.len()).map(|index| entries[index].position());
        let grid = grid(samples, 2 * digit_bits);
        find_cells(entries, grid, &mut self.cells);
        if !self.order_by_cell(digit_bits, grid.is_exact) {
            return false;
        }
        for (entry, &index) in entries.iter_mut().zip(&self.order) {
            *entry = self.unsorted[usize::from(index)];
        }

        let mut done = 0;
        while let Some(descent) = first_descent(&entries[done..]) {
            let (before, after) = entries.split_at(done + descent);
            let in_cell =
                |entry: &&E| entry.position().cell(grid) == after[0].position().cell(grid);
            let start = before.len() - before.iter().rev().take_while(in_cell).count();
            done = before.len() + after.iter().take_while(in_cell).count();
            self.sort(&mut entries[start..done], depth + 1);
        }
        true
    }

    /// Two radix passes from `cells` to `order`. Moving indices, not entries, keeps them in L1.
    fn order_by_cell(&mut self, digit_bits: u32, may_crowd: bool) -> bool {
        let (cells, len) = (&self.cells[..], self.cells.len());
        self.counts.clear();
        self.counts.resize(2 << digit_bits, 0);
        let (low_counts, high_counts) = self.counts.split_at_mut(1 << digit_bits);
        let low_mask = low_counts.len() - 1;
        let (lows, highs) = (&mut *low_counts, &mut *high_counts);
        accelerated(move || {
            for &cell in cells {
                lows[cell as usize & low_mask] += 1;
                highs[(cell >> digit_bits) as usize] += 1;
            }
        });
        let fullest = high_counts.iter().copied().fold(0, u16::max);
        if !may_crowd && usize::from(fullest) > MIN_LEN.max(len / 16) {
            return false;
        }
        counts_to_starts(low_counts);
        counts_to_starts(high_counts);
        self.by_low_digit.resize(len, 0);
        self.order.resize(len, 0);
        let (by_low_digit, order) = (&mut self.by_low_digit[..], &mut self.order[..]);
        accelerated(move || {
            let mut index = 0;
            let low_slot = |cell| (take_slot(&mut low_counts[cell as usize & low_mask]), cell);
            in_batches(cells, low_slot, |(slot, cell)| {
                by_low_digit[usize::from(slot)] = (cell >> digit_bits) << 16 | index;
                index += 1;
            });
            let high_slot =
                |pair| (take_slot(&mut high_counts[(pair >> 16) as usize]), pair as u16);
            in_batches(by_low_digit, high_slot, |(slot, index)| order[usize::from(slot)] = index);
        });
        true
    }
}

/// Deals entries into buckets of ascending positions, and returns where each ends.
fn split<E: Entry>(append: impl Fn(Range<usize>, &mut Vec<E>), to: &mut [E]) -> Vec<u32> {
    const BLOCK: usize = 512;
    let len = to.len();
    let (mut block, mut buckets) = (Vec::with_capacity(BLOCK), Vec::new());
    sample_indices(len).for_each(|index| append(index..index + 1, &mut block));
    let bits = ((len / BUCKET_LEN).max(1).ilog2() + 2).clamp(6, MAX_SPLIT_BITS);
    let bucket = grid(block.iter().map(|entry| entry.position()), bits);
    let mut for_each_block = |visit: &mut dyn FnMut(&[E], &[u32])| {
        for start in (0..len).step_by(BLOCK) {
            block.clear();
            append(start..len.min(start + BLOCK), &mut block);
            find_cells(&block, bucket, &mut buckets);
            visit(&block, &buckets);
        }
    };

    let mut counts = vec![0; 1 << bits];
    for_each_block(&mut |_, buckets| {
        buckets.iter().for_each(|&bucket| counts[bucket as usize] += 1)
    });
    counts_to_starts(&mut counts);
    for_each_block(&mut |entries, buckets| {
        let (counts, to) = (&mut counts[..], &mut *to);
        for (&entry, &bucket) in entries.iter().zip(buckets) {
            to[take_slot::<u32>(&mut counts[bucket as usize]) as usize] = entry;
        }
    });
    counts
}

fn sample_indices(len: usize) -> impl Iterator<Item = usize> {
    (0..SAMPLES).map(move |sample| sample * (len - 1) / (SAMPLES - 1))
}

/// A grid over nearly all of the samples, so that a far outlier does not stretch it.
fn grid<T: Gridded>(samples: impl Iterator<Item = T>, bits: u32) -> Grid<T> {
    let mut samples: Vec<T> = samples.collect();
    samples.sort_unstable_by(|a, b| a.partial_cmp(b).expect("NaN is refused"));
    T::grid(samples[1], samples[SAMPLES - 2], bits)
}

fn find_cells<E: Entry>(entries: &[E], grid: Grid<E::Position>, cells: &mut Vec<u32>) {
    cells.resize(entries.len(), 0);
    let cells = &mut cells[..];
    accelerated(move || {
        for (cell, entry) in cells.iter_mut().zip(entries) {
            *cell = entry.position().cell(grid);
        }
    });
}

/// The index of the first entry that is further right than the next.
fn first_descent<E: Entry>(entries: &[E]) -> Option<usize> {
    const STRIDE: usize = 16;
    let descends = |(left, right): (&E, &E)| left.position() > right.position();
    accelerated(|| {
        // Descents are rare, and a test without an early exit vectorizes.
        let (lefts, rights) =
            (entries.as_chunks::<STRIDE>().0, entries.get(1..)?.as_chunks::<STRIDE>().0);
        let ascends = |(lefts, rights): &(&[E; STRIDE], &[E; STRIDE])| {
            !lefts.iter().zip(*rights).fold(false, |any, pair| any | descends(pair))
        };
        let start = STRIDE * lefts.iter().zip(rights).take_while(ascends).count();
        Some(start + entries[start..].iter().zip(&entries[start + 1..]).position(descends)?)
    })
}

fn counts_to_starts<C: Copy + Default + AddAssign>(counts: &mut [C]) {
    let mut start = C::default();
    for count in counts {
        let size = std::mem::replace(count, start);
        start += size;
    }
}

fn take_slot<C: Copy + From<u8> + AddAssign>(next: &mut C) -> C {
    let slot = *next;
    *next += C::from(1);
    slot
}
