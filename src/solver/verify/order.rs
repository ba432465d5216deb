//! The verifier's own sort of all entries, so that a fault in the solver's sort cannot hide here
//! too.

use std::ops::Range;

use super::ranges::range_len;
use super::windows::Spot;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::threads;

/// A bucket's number must fit into a byte. Filling more buckets at once would also outgrow the
/// cache.
const MOST_BUCKETS: usize = 256;

/// The buckets' bounds come from a sample with this many entries for each bucket.
const SAMPLES: usize = 32;

/// Up to this many entries sort fastest by counting, for each, the entries that are less. Counting
/// needs no branch.
const FEW_ENTRIES: usize = 16;

#[derive(Clone, Copy, Default)]
pub(super) struct SortedEntry<T> {
    pub position: T,
    group: i32,
    /// Its index in the mice followed by the holes.
    pub point: u32,
}

impl<T: Coordinate> SortedEntry<T> {
    #[inline(always)]
    fn of(problem: &Problem<'_, T>, point: usize) -> Self {
        let Spot { position, group } = match point.checked_sub(problem.mice.len()) {
            None => Spot::of_mouse(problem, point),
            Some(hole) => Spot::of_hole(problem, hole),
        };
        Self { position, group, point: point as u32 }
    }

    pub fn spot(&self) -> Spot<T> {
        Spot { position: self.position, group: self.group }
    }

    /// Sorts by group, then position, then `last`.
    fn key(&self, last: u32) -> i128 {
        i128::from(self.group) << 96 | i128::from(self.position.rank()) << 32 | i128::from(last)
    }
}

/// All entries in order of group, then position, then point. An entry's *rank* is its index here.
///
/// This is a sample sort: it deals the entries into buckets, and sorts each bucket in the cache.
pub(super) fn sorted<T: Coordinate>(problem: &Problem<'_, T>) -> Vec<SortedEntry<T>> {
    let len = problem.mice.len() + problem.holes.len();
    let entry = |point| SortedEntry::of(problem, point);
    let key = |point| entry(point).key(point as u32);
    if len <= FEW_ENTRIES.min(range_len()) {
        let (mut keys, mut ranks) = ([0; FEW_ENTRIES], [0; FEW_ENTRIES]);
        for point in 0..len {
            keys[point] = key(point);
            let mut own = 0;
            for (earlier, rank) in keys[..point].iter().zip(&mut ranks) {
                let is_after = *earlier < keys[point];
                own += usize::from(is_after);
                *rank += usize::from(!is_after);
            }
            ranks[point] = own;
        }
        let mut entries = vec![SortedEntry::default(); len];
        (0..len).for_each(|point| entries[ranks[point]] = entry(point));
        return entries;
    } else if len <= range_len() {
        return sorted_bucket(&(0..len).map(entry).collect::<Vec<_>>());
    }
    let buckets = len.div_ceil(range_len()).next_power_of_two().min(MOST_BUCKETS);
    let mut sample: Vec<_> = (0..len).step_by(len.div_ceil(buckets * SAMPLES)).map(key).collect();
    sample.sort_unstable();
    let starts: Vec<_> = (0..buckets).map(|it| sample[it * sample.len() / buckets]).collect();
    let hands = threads::map(threads::ranges(0..len, 4 * range_len()), |points| {
        Hand::new(points, key, &starts)
    });

    // Within a bucket, the hands follow each other. So the bucket's points are in ascending order.
    let mut entries = vec![SortedEntry::default(); len];
    let mut slots: Vec<_> = hands.iter().map(|_| Vec::with_capacity(buckets)).collect();
    let mut rest = &mut entries[..];
    for bucket in 0..buckets {
        for (hand, slots) in hands.iter().zip(&mut slots) {
            slots.extend(rest.split_off_mut(..hand.sizes[bucket]).map(|it| it.iter_mut()));
        }
    }
    threads::map(hands.iter().zip(slots), |(hand, mut slots)| {
        for (point, &bucket) in hand.points.clone().zip(&hand.buckets) {
            *slots[usize::from(bucket)].next().expect("each point is counted") = entry(point);
        }
    });

    let mut rest = &mut entries[..];
    let sizes = (0..buckets).map(|bucket| hands.iter().map(|hand| hand.sizes[bucket]).sum());
    let buckets = sizes.filter_map(|size| rest.split_off_mut(..size));
    threads::map(buckets, |bucket| bucket.copy_from_slice(&sorted_bucket(bucket)));
    entries
}

/// Takes a value for each mouse entry and each hole, and lists the values in the entries' order.
pub(super) fn in_order<T: Sync, V: Copy + Default + Send + Sync>(
    order: &[SortedEntry<T>],
    of_mice: &[V],
    of_holes: &[V],
) -> Vec<V> {
    // Mice and holes come in no pattern, so a side is chosen without a branch.
    let sides = [(of_mice, 0), (of_holes, of_mice.len())];
    let (mut values, step) = (vec![V::default(); order.len()], range_len());
    threads::map(values.chunks_mut(step).zip(order.chunks(step)), |(values, entries)| {
        for (value, entry) in values.iter_mut().zip(entries) {
            let (side, first_point) = sides[usize::from(entry.point as usize >= of_mice.len())];
            *value = side[entry.point as usize - first_point];
        }
    });
    values
}

/// The points that one thread deals.
struct Hand {
    points: Range<usize>,
    /// The bucket of each point.
    buckets: Vec<u8>,
    /// How many points go into each bucket.
    sizes: Vec<usize>,
}

impl Hand {
    /// `starts` has the least key of each bucket. The number of buckets is a power of two.
    fn new(points: Range<usize>, key: impl Fn(usize) -> i128, starts: &[i128]) -> Self {
        // Each step of a binary search finds one bit of the bucket, and waits for the step before.
        // So several searches run side by side.
        const SEARCHES: usize = 8;
        let mut buckets = Vec::with_capacity(points.len() + SEARCHES);
        for first in points.clone().step_by(SEARCHES) {
            let keys: [_; SEARCHES] =
                std::array::from_fn(|at| key((first + at).min(points.end - 1)));
            let mut found = [0; SEARCHES];
            for level in (0..starts.len().ilog2()).rev() {
                for (bucket, &key) in found.iter_mut().zip(&keys) {
                    *bucket = 2 * *bucket + usize::from(starts[(2 * *bucket + 1) << level] <= key);
                }
            }
            buckets.extend(found.map(|bucket| bucket as u8));
        }
        buckets.truncate(points.len());
        let mut sizes = vec![0; starts.len()];
        buckets.iter().for_each(|&bucket| sizes[usize::from(bucket)] += 1);
        Self { points, buckets, sizes }
    }
}

/// Entries with the same group and position keep their order.
fn sorted_bucket<T: Coordinate>(entries: &[SortedEntry<T>]) -> Vec<SortedEntry<T>> {
    let ranks = || entries.iter().map(|entry| entry.position.rank());
    let (low, high) = ranks().fold((u64::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
    // One word for each entry sorts fastest.
    if high.saturating_sub(low) <= u32::MAX.into()
        && entries.iter().all(|entry| entry.group == entries[0].group)
    {
        let words = ranks().enumerate().map(|(index, rank)| (rank - low) << 32 | index as u64);
        let words = by_high_half(words.collect());
        return words.iter().map(|&word| entries[word as u32 as usize]).collect();
    }
    let mut keys: Vec<_> = entries.iter().zip(0..).map(|(entry, index)| entry.key(index)).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| entries[key as u32 as usize]).collect()
}

/// A radix sort by the high half, in three digits. Words with equal high halves must already be in
/// order.
fn by_high_half(mut words: Vec<u64>) -> Vec<u64> {
    const BITS: usize = 11;
    if words.len() < 1 << 10 {
        words.sort_unstable();
        return words;
    }
    let digit = |word: u64, place: usize| (word >> (32 + BITS * place)) as usize % (1 << BITS);
    let mut counts = [[0u32; 1 << BITS]; 3];
    for &word in &words {
        (0..3).for_each(|place| counts[place][digit(word, place)] += 1);
    }
    let mut dealt = vec![0; words.len()];
    for (place, nexts) in counts.iter_mut().enumerate() {
        nexts.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
        for &word in &words {
            let next = &mut nexts[digit(word, place)];
            dealt[*next as usize] = word;
            *next += 1;
        }
        std::mem::swap(&mut words, &mut dealt);
    }
    words
}
