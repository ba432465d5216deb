//! The sweep for the squared distance. O(N) steps for each bit of the demand, and mostly far fewer.
//!
//! A *border* lies between two neighbouring supply points. Its *vacancy* is how many units of
//! supply before it stay unused. The cost is a sum of one convex function of each vacancy, and the
//! vacancies must not fall from left to right. This is isotonic regression.
//!
//! 1. `bounded` limits each vacancy in two passes, which settles many borders at once.
//! 2. `halve` settles each run of borders whose limits overlap.

use super::rank::Rank;
use crate::solver::coordinate::{Coordinate, Exact};
use crate::solver::cpu::{max, min, select};

/// What the sweep needs to know of a supply point.
pub(crate) struct Supply<T> {
    pub position: T,
    pub amount: i64,
    pub rank: Rank,
    /// The units of demand that are no nearer to the next supply point than to this one.
    pub nearer: i64,
    /// The index of a demand point near the last of those units.
    pub nearby: u32,
}

/// A unit of demand, and how many units of its point come before it and after it.
pub(crate) struct Unit<T> {
    pub position: T,
    pub before: i64,
    pub after: i64,
}

/// The border that follows a supply point.
#[derive(Clone, Copy)]
struct Border<T> {
    /// The position of that supply point.
    position: T,
    /// The supply up to the border.
    offered: i64,
    /// Limits on the vacancy. Neither falls from one border to the next.
    least: i64,
    most: i64,
    /// Where the search for a unit of demand starts.
    nearby: u32,
}

/// The load of each supply point in an optimal plan, which must exist. `unit` finds each of the
/// `whole` units of demand by its number from 0. It also gets the index of a demand point at which to
/// start looking, and may set that index to the point that it has found.
pub(crate) fn loads<T: Coordinate>(
    supply: impl DoubleEndedIterator<Item = Supply<T>> + ExactSizeIterator + Clone,
    whole: i64,
    unit: impl Fn(i64, &mut u32) -> Unit<T>,
) -> Vec<i64> {
    let (mut borders, mut start) = (bounded(supply, whole), 0);
    while let Some(settled) = borders[start..].iter().position(|it| it.least < it.most) {
        start += settled;
        // The last border is always settled, so each run has a border after it.
        let overlaps = |[one, next]: &&[Border<T>; 2]| one.most > next.least;
        let end = start + 1 + borders[start..].array_windows().take_while(overlaps).count();
        halve(&mut borders[start..=end], 0, i64::MAX, &unit);
        start = end;
    }
    let (mut loads, mut used) = (vec![0; borders.len()], whole);
    for (index, load) in loads.iter_mut().enumerate().rev() {
        // Between equal positions, a border may claim more demand than the next one does.
        let before = index.checked_sub(1).map_or(0, |it| borders[it].offered - borders[it].least);
        *load = max(used - before, 0);
        used -= *load;
    }
    loads
}

/// Each border would like to pass just the demand that is nearer to its left side. It passes less
/// only if an earlier border holds it back, and more only if a later one pushes it.
#[inline(never)]
fn bounded<T: Coordinate>(
    supply: impl DoubleEndedIterator<Item = Supply<T>> + ExactSizeIterator + Clone,
    whole: i64,
) -> Vec<Border<T>> {
    let blank = Border { position: T::ZERO, offered: 0, least: 0, most: 0, nearby: 0 };
    let mut borders = vec![blank; supply.len()];
    // The first pass notes the limits that come from the right, in units of demand.
    let (mut floor, mut pushed, mut needed) = (whole, whole, whole);
    for (border, point) in borders.iter_mut().zip(supply.clone()).rev() {
        let wished = max(min(point.nearer, point.rank.ceiling), floor);
        (pushed, needed) = (max(pushed, wished), max(needed, floor));
        let Supply { position, nearby, .. } = point;
        *border = Border { position, offered: wished, least: needed, most: pushed, nearby };
        (floor, pushed, needed) = (point.rank.floor, pushed - point.amount, needed - point.amount);
    }
    let (mut held, mut possible, mut fewest, mut offered) = (0, 0, 0, 0);
    for (border, point) in borders.iter_mut().zip(supply) {
        let (wished, amount) = (border.offered, min(point.amount, whole));
        (held, possible) = (min(held + amount, wished), min(possible + amount, point.rank.ceiling));
        let most_used = min(border.most, possible);
        // Supply that no plan within the limits can use is left out, so the sum cannot overflow.
        offered += min(amount, most_used - fewest);
        fewest = max(border.least, held);
        *border = Border { offered, least: offered - most_used, most: offered - fewest, ..*border };
    }
    borders
}

/// Sets `least` to the best vacancy, which lies in `low..=high`, for all borders but the last.
fn halve<T: Coordinate>(
    borders: &mut [Border<T>],
    low: i64,
    high: i64,
    unit: &impl Fn(i64, &mut u32) -> Unit<T>,
) {
    let len = borders.len() - 1;
    if len == 0 {
        return;
    }
    let (low, high) = (max(low, borders[0].least), min(high, borders[len - 1].most));
    if low == high {
        return borders[..len].iter_mut().for_each(|border| border.least = low);
    }
    // The borders before the cut get a vacancy up to `middle`. Each of them keeps one more unit of
    // demand on its left, and `change` is what that costs since the best cut so far.
    let (middle, zero) = (low + (high - low) / 2, T::Exact::default());
    let start = borders[..len].partition_point(|it| it.most <= middle);
    let (mut cut, mut change, mut end) = (start, zero, start);
    // Any middle from `below` to `above` would meet the same points, and so give the same cut.
    let (mut below, mut above) = (low, high - 1);
    while end < len && borders[end].least <= middle {
        let (next, border) = (borders[end + 1].position, &mut borders[end]);
        let Unit { position, before, after } =
            unit(border.offered - middle - 1, &mut border.nearby);
        below = below.max(middle - after).max(border.least);
        above = above.min(middle + before).min(border.most - 1);
        (change, end) = (change + position.squares_apart(border.position, next), end + 1);
        let is_worse = zero < change;
        (cut, change) = (select(is_worse, cut, end), T::Exact::select(is_worse, change, zero));
    }
    let below = borders[..start].last().map_or(below, |it| below.max(it.most));
    let above = borders[end..len].first().map_or(above, |it| above.min(it.least - 1));
    halve(&mut borders[..=cut], low, below, unit);
    halve(&mut borders[cut..], above + 1, high, unit);
}
