//! A stable distribution sort by position. O(N) on most inputs, O(N log N) at worst.
//!
//! A sample picks a grid with about two cells for each entry. One counting pass and a
//! few exchanges of neighbours order nearly all of them, and crowded cells get a grid of their own.

mod buckets;
mod cells;
mod sample;
mod small;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::cpu::accelerated;
use super::point::Entry;
use cells::MAX_LEN;

/// How many grids inside each other are tried before a comparison sort takes over.
const MAX_DEPTH: u32 = 5;

/// Collects entries in order of position.
///
/// `append` adds the entries with the given indices to a vector; there are `len` in all.
pub(super) fn sorted<E: Entry>(len: usize, append: impl Fn(Range<usize>, &mut Vec<E>)) -> Vec<E> {
    let mut sorter = Sorter::default();
    if len <= MAX_LEN {
        let mut entries = Vec::with_capacity(len);
        append(0..len, &mut entries);
        sorter.sort(&mut entries, 0);
        return entries;
    }
    // Splitting straight from the input spares a second array of the full size.
    let mut entries = vec![E::default(); len];
    let ends = buckets::split(append, &mut entries);
    sorter.sort_buckets(&mut entries, &ends, 0);
    entries
}

#[derive(Default)]
struct Sorter<E> {
    unsorted: Vec<E>,
    scratch: Vec<u16>,
}

impl<E: Entry> Sorter<E> {
    fn sort(&mut self, entries: &mut [E], depth: u32) {
        if entries.len() > 16 && first_descent(entries).is_none() {
            return;
        } else if entries.len() <= small::MAX_LEN {
            return small::sort(entries);
        } else if depth >= MAX_DEPTH {
            let by_position = |a: &E, b: &E| a.position().partial_cmp(&b.position());
            return entries.sort_by(|a, b| by_position(a, b).expect("NaN is refused"));
        }
        self.unsorted.clear();
        self.unsorted.reserve_exact(entries.len());
        self.unsorted.extend_from_slice(entries);
        if entries.len() > MAX_LEN {
            let ends =
                buckets::split(|range, to| to.extend_from_slice(&self.unsorted[range]), entries);
            return self.sort_buckets(entries, &ends, depth);
        }
        let grid =
            sample::grid(entries.len(), |index| entries[index].position(), 2 * entries.len());
        for crowd in cells::order(&self.unsorted, grid, entries, &mut self.scratch) {
            self.sort(&mut entries[crowd], depth + 1);
        }
        if first_descent(entries).is_some() {
            E::exchange_neighbours(entries);
            insert_stragglers(entries);
        }
    }

    fn sort_buckets(&mut self, entries: &mut [E], ends: &[u32], depth: u32) {
        let mut start = 0;
        for &end in ends {
            self.sort(&mut entries[start..end as usize], depth + 1);
            start = end as usize;
        }
    }
}

/// An insertion sort, for entries that are at most a cell away from their places.
fn insert_stragglers<E: Entry>(entries: &mut [E]) {
    let mut next = 0;
    while let Some(descent) = first_descent(&entries[next..]) {
        next += descent + 1;
        let (entry, mut slot) = (entries[next], next);
        while slot > 0 && entries[slot - 1].position() > entry.position() {
            entries[slot] = entries[slot - 1];
            slot -= 1;
        }
        entries[slot] = entry;
    }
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
