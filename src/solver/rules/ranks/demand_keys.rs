//! Counts the demand points that come before each supply point, several points at a time.

use crate::solver::coordinate::Coordinate;
use crate::solver::rules::sides::SidePoint;

/// How many demand points are compared with a supply point at once.
const WIDTH: usize = 8;

/// The demand in the form that vectors can load. The last point is repeated, to fill a vector.
pub(super) struct DemandKeys<T> {
    /// These ascend within each group.
    keys: Vec<T>,
    /// This is empty if all of the demand and the supply is in one group.
    groups: Vec<i64>,
}

impl<T: Coordinate> DemandKeys<T> {
    /// `key` turns a demand point's position into its key, and must keep the positions' order.
    pub fn of(demand: &[SidePoint<T>], supply: &[SidePoint<T>], key: impl Fn(T) -> T) -> Self {
        let padding = [demand.last().copied().unwrap_or_default(); WIDTH - 1];
        let padded = || demand.iter().chain(&padding);
        let ends = [demand.first(), supply.first(), supply.last()];
        let has_groups = ends.iter().flatten().any(|end| end.group != padding[0].group);
        Self {
            keys: padded().map(|point| key(point.position)).collect(),
            groups: if has_groups { padded().map(|it| it.group.into()).collect() } else { vec![] },
        }
    }

    /// Finds each supply point's counts. `next` computes them from an earlier point's counts. Call
    /// it within `accelerated`.
    #[inline(always)]
    pub fn count<R: Copy + Default>(
        &self,
        supply: &[SidePoint<T>],
        next: impl Fn(Counter<'_, T>, R, &SidePoint<T>) -> R,
    ) -> Vec<R> {
        let (mut counts, keys) = (vec![R::default(); supply.len()], &self.keys[..]);
        // The loop is compiled twice, so that it reads no groups where there is only one.
        match self.groups.get(..keys.len()) {
            None => in_pairs(Counter { keys, groups: None }, supply, &mut counts, &next),
            groups => in_pairs(Counter { keys, groups }, supply, &mut counts, &next),
        }
        counts
    }
}

/// Takes the supply two points at a time. Both start from the same counts, so the processor can
/// work on both at once.
#[inline(always)]
fn in_pairs<'a, T: Copy, R: Copy + Default>(
    counter: Counter<'a, T>,
    supply: &[SidePoint<T>],
    counts: &mut [R],
    next: &impl Fn(Counter<'a, T>, R, &SidePoint<T>) -> R,
) {
    let (mut last, (pairs, odd_point)) = (R::default(), supply.as_chunks());
    let (counts, odd_count) = counts.as_chunks_mut();
    for ([first, second], counts) in pairs.iter().zip(counts) {
        *counts = [(*next)(counter, last, first), (*next)(counter, last, second)];
        last = counts[1];
    }
    if let ([point], [count]) = (odd_point, odd_count) {
        *count = (*next)(counter, last, point);
    }
}

/// The borrowed lists of [`DemandKeys`].
#[derive(Clone, Copy)]
pub(super) struct Counter<'a, T> {
    keys: &'a [T],
    groups: Option<&'a [i64]>,
}

impl<T: Copy> Counter<'_, T> {
    /// Counts the demand points in groups before `point`'s, plus those in its own group for which
    /// `test(key, point.position)` holds. The count must be at least `start`.
    #[inline(always)]
    pub fn below(self, start: u32, point: &SidePoint<T>, test: impl Fn(T, T) -> bool) -> u32 {
        let mut count = start as usize;
        // Counting several points at once vectorizes, and the first round is nearly always the last.
        while let Some(keys) = self.keys.get(count..count + WIDTH) {
            let mut passed = 0u32;
            for (lane, &key) in keys.iter().enumerate() {
                let passes = test(key, point.position);
                passed += u32::from(self.groups.map_or(passes, |groups| {
                    groups[count..count + WIDTH][lane] < i64::from(point.group) + i64::from(passes)
                }));
            }
            count += passed as usize;
            if passed < WIDTH as u32 {
                // The padding repeats the last point, so it counts only when every lane does.
                return count as u32;
            }
        }
        (self.keys.len() + 1 - WIDTH) as u32
    }
}
