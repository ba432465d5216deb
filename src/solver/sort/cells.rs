//! A counting sort by cell. O(N + cells).

use std::ops::Range;

use super::point::Point;
use crate::solver::coordinate::Gridded;
use crate::solver::cpu::{accelerated, in_batches};

/// Up to this length the passes stay in the cache, and an index fits 16 bits.
pub(super) const MAX_LEN: usize = 1 << 14;

/// A cell with more points than this is overfull, and gets a finer grid of its own.
const ROOM: u16 = 20;

/// How many cells are tested at once in the search for overfull ones.
const STRIDE: usize = 32;

/// Orders `unsorted` into `to` by cell, and returns the ranges of the overfull cells.
pub(super) fn order<P: Point>(
    unsorted: &[P],
    (grid, cell_count): (<P::Position as Gridded>::Grid, usize),
    to: &mut [P],
    scratch: &mut Vec<u16>,
) -> Vec<Range<usize>> {
    let (len, cell_count) = (unsorted.len(), cell_count.next_multiple_of(STRIDE));
    scratch.clear();
    scratch.resize(len + cell_count + 1, 0);
    let (cells, counts) = scratch.split_at_mut(len);
    let unfilled = cells.iter_mut().zip(unsorted);
    accelerated(move || {
        unfilled.for_each(|(cell, point)| *cell = point.position().cell(grid) as u16)
    });
    in_batches(cells, |&cell| cell, |cell| counts[usize::from(cell)] += 1);
    let overfull = sizes_to_starts(counts.as_chunks_mut().0);
    deal(unsorted, cells, counts, to);
    overfull
}

/// Puts each point in the next slot of its cell.
fn deal<P: Copy>(points: &[P], cells: &[u16], nexts: &mut [u16], to: &mut [P]) {
    let mut take = |cell: u16| {
        let next = &mut nexts[usize::from(cell)];
        usize::from(std::mem::replace(next, *next + 1))
    };
    let ((batches, rest), (cells, last_cells)) = (points.as_chunks::<8>(), cells.as_chunks::<8>());
    for (&points, &cells) in batches.iter().zip(cells) {
        let mut slots = [0; 8];
        slots.iter_mut().zip(cells).for_each(|(slot, cell)| *slot = take(cell));
        slots.into_iter().zip(points).for_each(|(slot, point)| to[slot] = point);
    }
    rest.iter().zip(last_cells).for_each(|(&point, &cell)| to[take(cell)] = point);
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
        // One multiplication gives the running sums of four sizes.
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
