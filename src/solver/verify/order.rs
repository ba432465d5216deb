//! The checker's own sort of all entries, so that a fault in the solver's sort cannot hide here too.
//!
//! A *point* is an index into the mice followed by the holes.

use super::ranges::{fetched, in_ranges_of, range_len};
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::threads;

/// Dealing into more buckets at once would not stay in the cache.
const MOST_BUCKETS: usize = 1024;

/// The buckets' bounds come from a sample with so many points for each.
const SAMPLES: usize = 16;

/// All points in order of group, then position, then index.
pub(super) struct Order {
    /// Consecutive stretches of the order. Each is about as long as a range.
    buckets: Vec<Vec<u32>>,
}

impl Order {
    /// A sample sort: it deals the points into buckets, and sorts each bucket in the cache.
    pub fn new<T: Coordinate>(problem: &Problem<'_, T>) -> Self {
        let (keys, len) = (Keys(problem), problem.mice.len() + problem.holes.len());
        let count = len.div_ceil(range_len()).min(MOST_BUCKETS);
        if count <= 1 {
            return Self { buckets: vec![keys.sorted((0..len as u32).collect())] };
        }
        let stride = len.div_ceil(count * SAMPLES);
        let mut sample: Vec<_> = (0..len as u32).step_by(stride).map(|it| keys.key(it)).collect();
        sample.sort_unstable();
        let bounds: Vec<_> = sample.into_iter().step_by(SAMPLES).skip(1).collect();
        let shares = in_ranges_of(8 * range_len(), len, |points| {
            let mut buckets = vec![Vec::new(); bounds.len() + 1];
            for point in points.start as u32..points.end as u32 {
                let key = keys.key(point);
                buckets[bounds.partition_point(|&bound| bound <= key)].push(point);
            }
            buckets
        });
        let sort_bucket = |bucket: usize| {
            let shares: Vec<&[u32]> = shares.iter().map(|share| &share[bucket][..]).collect();
            keys.sorted(shares.concat())
        };
        Self { buckets: threads::map(0..bounds.len() + 1, sort_bucket) }
    }

    /// Does `work` for consecutive stretches of the order, and returns the results in order.
    pub fn map_buckets<R: Send>(&self, work: impl Fn(&[u32]) -> R + Sync) -> Vec<R> {
        threads::map(&self.buckets, |bucket| work(bucket))
    }

    /// What `fetch` gives for each point, from the left or from the right.
    pub fn walk<V>(&self, fetch: impl Fn(u32) -> V + Copy) -> impl DoubleEndedIterator<Item = V> {
        self.buckets.iter().flat_map(move |bucket| fetched(bucket, fetch))
    }
}

struct Keys<'a, T>(&'a Problem<'a, T>);

impl<T: Coordinate> Keys<'_, T> {
    fn rank(&self, point: u32) -> u64 {
        let (Problem { mice, holes, .. }, point) = (self.0, point as usize);
        mice.get(point).unwrap_or_else(|| &holes[point - mice.len()]).rank()
    }

    fn group(&self, point: u32) -> i32 {
        let (Problem { mice, rules, .. }, point) = (self.0, point as usize);
        let group = match point.checked_sub(mice.len()) {
            None => rules.mouse_groups.get(point),
            Some(hole) => rules.hole_groups.get(hole),
        };
        group.copied().unwrap_or(0)
    }

    fn key(&self, point: u32) -> i128 {
        i128::from(self.group(point)) << 96 | i128::from(self.rank(point)) << 32 | i128::from(point)
    }

    /// The points must come in ascending order.
    fn sorted(&self, points: Vec<u32>) -> Vec<u32> {
        let ranks: Vec<u64> = points.iter().map(|&point| self.rank(point)).collect();
        let (low, high) =
            ranks.iter().fold((u64::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
        let is_one_group = || points.iter().all(|&it| self.group(it) == self.group(points[0]));
        // One word for each point sorts fastest.
        if let Ok(span) = u32::try_from(high.saturating_sub(low))
            && is_one_group()
        {
            let word = |(rank, &point): (u64, &u32)| (rank - low) << 32 | u64::from(point);
            let words = by_high_half(ranks.into_iter().zip(&points).map(word).collect(), span);
            return words.iter().map(|&word| word as u32).collect();
        }
        let mut keys: Vec<i128> = points.iter().map(|&point| self.key(point)).collect();
        keys.sort_unstable();
        keys.iter().map(|&key| key as u32).collect()
    }
}

/// A radix sort of words whose high halves are at most `span`. Those with equal high halves must
/// come in order.
fn by_high_half(mut words: Vec<u64>, span: u32) -> Vec<u64> {
    const MOST_BITS: u32 = 12;
    if words.len() < 1 << 10 {
        words.sort_unstable();
        return words;
    }
    let span_bits = (span | 1).ilog2() + 1;
    let bits = span_bits.div_ceil(span_bits.div_ceil(MOST_BITS));
    let mut dealt = vec![0; words.len()];
    for shift in (32..32 + span_bits).step_by(bits as usize) {
        let digit = |word: u64| (word >> shift) as usize & ((1 << bits) - 1);
        let mut nexts = vec![0u32; 1 << bits];
        words.iter().for_each(|&word| nexts[digit(word)] += 1);
        nexts.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
        for &word in &words {
            let next = &mut nexts[digit(word)];
            dealt[*next as usize] = word;
            *next += 1;
        }
        std::mem::swap(&mut words, &mut dealt);
    }
    words
}
