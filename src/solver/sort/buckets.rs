//! Deals points that are too many for the cache into buckets that fit in it.

use std::ops::Range;
use std::slice::IterMut;

use super::point::Point;
use super::sample;
use crate::solver::coordinate::Gridded;
use crate::solver::cpu::{accelerated, in_batches};
use crate::threads;

/// About how many points a bucket holds, if the positions are spread evenly.
const BUCKET_LEN: usize = 1 << 11;

/// Writing to more buckets at once would miss the cache and the TLB.
const MAX_BUCKETS: usize = 1 << 12;

/// How many points are made at a time.
const BLOCK: usize = 512;

/// A thread deals one part of the input at a time. Each part needs a table of all buckets, so the
/// parts are few and long.
const PART_LEN: usize = 1 << 17;
const MAX_PARTS: usize = 32;

/// Adds the points with the given indices to a vector. As a trait object, it lets the sort be
/// compiled only once for each type of point.
pub(super) type Append<'a, P> = dyn Fn(Range<usize>, &mut Vec<P>) + Sync + 'a;

/// Fills `to` with buckets of ascending positions, and returns their lengths.
pub(super) fn split<P: Point>(append: &Append<'_, P>, to: &mut [P]) -> Vec<usize> {
    let (len, mut samples) = (to.len(), Vec::new());
    let position = |index| {
        append(index..index + 1, &mut samples);
        samples[samples.len() - 1].position()
    };
    let (grid, buckets) = sample::grid(len, position, (len / BUCKET_LEN).clamp(64, MAX_BUCKETS));
    let for_each_block = |part: Range<usize>, visit: &mut dyn FnMut(&[P], &[u16])| {
        let (mut block, mut buckets) = (Vec::with_capacity(BLOCK), [0; BLOCK]);
        for range in threads::ranges(part, BLOCK) {
            block.clear();
            append(range, &mut block);
            let pairs = buckets.iter_mut().zip(&block);
            accelerated(move || {
                pairs.for_each(|(bucket, point)| *bucket = point.position().cell(grid) as u16)
            });
            visit(&block, &buckets[..block.len()]);
        }
    };
    let part_count = len.div_ceil(threads::part_len(PART_LEN)).min(MAX_PARTS);
    let parts = threads::ranges(0..len, len.div_ceil(part_count));

    let counts = threads::map(parts.clone(), |part| {
        let mut counts = vec![0u32; buckets];
        for_each_block(part, &mut |_, buckets| {
            let counts = &mut counts[..];
            in_batches(buckets, |&bucket| bucket, |bucket| counts[bucket as usize] += 1);
        });
        counts
    });
    threads::map(parts.zip(share_out(to, &counts)), |(part, mut slots)| {
        for_each_block(part, &mut |points, buckets| deal(points, buckets, &mut slots));
    });
    (0..buckets).map(|bucket| counts.iter().map(|part| part[bucket] as usize).sum()).collect()
}

/// Gives each part its own slots in each bucket. Earlier parts come first, so the sort is stable.
fn share_out<'a, P>(mut slots: &'a mut [P], counts: &[Vec<u32>]) -> Vec<Vec<IterMut<'a, P>>> {
    let buckets = counts[0].len();
    let mut shares: Vec<_> = counts.iter().map(|_| Vec::with_capacity(buckets)).collect();
    for bucket in 0..buckets {
        for (share, counts) in shares.iter_mut().zip(counts) {
            let own = slots.split_off_mut(..counts[bucket] as usize);
            share.push(own.expect("the counts add up to the slots").iter_mut());
        }
    }
    shares
}

/// Puts each point in the next slot of its bucket.
fn deal<P: Copy>(points: &[P], buckets: &[u16], slots: &mut [IterMut<'_, P>]) {
    let mut take = |bucket: u16| slots[usize::from(bucket)].next().expect("it was counted");
    let ((batches, rest), (buckets, last)) = (points.as_chunks::<8>(), buckets.as_chunks::<8>());
    for (&points, &buckets) in batches.iter().zip(buckets) {
        let slots: [_; 8] = std::array::from_fn(|at| take(buckets[at]));
        for (slot, point) in slots.into_iter().zip(points) {
            *slot = point;
        }
    }
    rest.iter().zip(last).for_each(|(&point, &bucket)| *take(bucket) = point);
}
