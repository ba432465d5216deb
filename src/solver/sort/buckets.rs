//! Deals more points than fit the cache into buckets that do.

use std::ops::Range;

use super::cells::deal;
use super::sample;
use crate::solver::coordinate::Gridded;
use crate::solver::cpu::{accelerated, in_batches};
use crate::solver::point::Point;

/// About what a bucket holds, if the positions are spread evenly.
const BUCKET_LEN: usize = 1 << 11;

/// Writing to more buckets at once would miss the cache and the TLB.
const MAX_BUCKETS: usize = 1 << 12;

/// How many points are made at a time.
const BLOCK: usize = 512;

/// Fills `to` with buckets of ascending positions, and returns where each ends.
pub(super) fn split<P: Point>(
    append: impl Fn(Range<usize>, &mut Vec<P>),
    to: &mut [P],
) -> Vec<u32> {
    let (len, mut block) = (to.len(), Vec::with_capacity(BLOCK));
    let position = |index| {
        append(index..index + 1, &mut block);
        block[block.len() - 1].position()
    };
    let grid = sample::grid(len, position, (len / BUCKET_LEN).clamp(64, MAX_BUCKETS));
    let mut counts = vec![0; grid.cells()];
    let mut for_each_block = |visit: &mut dyn FnMut(&[P], &[u16])| {
        let mut buckets = [0; BLOCK];
        for start in (0..len).step_by(BLOCK) {
            block.clear();
            append(start..len.min(start + BLOCK), &mut block);
            let pairs = buckets.iter_mut().zip(&block);
            accelerated(move || {
                pairs.for_each(|(bucket, point)| *bucket = point.position().cell(grid) as u16)
            });
            visit(&block, &buckets[..block.len()]);
        }
    };

    for_each_block(&mut |_, buckets| {
        let counts = &mut counts[..];
        in_batches(buckets, |&bucket| bucket, |bucket| counts[bucket as usize] += 1);
    });
    let mut start = 0;
    for count in &mut counts {
        start += std::mem::replace(count, start);
    }
    for_each_block(&mut |points, buckets| deal(points, buckets, &mut counts, to));
    counts
}
