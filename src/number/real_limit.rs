//! Turns a limit as it was typed into a double that allows the same pairs.

use super::decimal::Decimal;

/// Among the pairs whose exact decimals are within `limit`, finds the longest distance as computed
/// in doubles. For 1.0, 1.1 and a limit of 0.1, it is 0.10000000000000009. Also returns whether all
/// other pairs are beyond the limit by more than a rounding error.
///
/// A double counts as the shortest decimal that gives it. O(N log N).
pub(crate) fn find(mice: &[f64], holes: &[f64], limit: Decimal) -> (f64, bool) {
    let [mice, holes] = [mice, holes].map(distinct);
    let [up, down] = [straddle(&mice, &holes, limit), straddle(&holes, &mice, limit)];
    let longest_within = up.0.max(down.0).max(0.0);
    (longest_within, longest_within.max(limit.real()) < up.1.min(down.1))
}

/// Like `find`, but for the signed difference `high − low`, so `limit` may be negative.
pub(crate) fn find_up(lows: &[f64], highs: &[f64], limit: Decimal) -> (f64, bool) {
    let (longest_within, shortest_beyond) = straddle(&distinct(lows), &distinct(highs), limit);
    (longest_within, longest_within.max(limit.real()) < shortest_beyond)
}

/// Returns the greatest computed `high − low` among the pairs within `limit`, and the least among
/// the pairs beyond it, less its rounding error. Both lists must be sorted.
fn straddle(lows: &[f64], highs: &[f64], limit: Decimal) -> (f64, f64) {
    let near = limit.real();
    let is_within = |low: f64, high: f64| {
        let exact = |value| Decimal::shortest(value).expect("it is finite");
        if (high - low - near).abs() > noise(low, high) {
            high - low < near
        } else {
            !limit.is_exceeded_by(exact(low), exact(high))
        }
    };
    let (mut longest_within, mut shortest_beyond, mut beyond) =
        (f64::NEG_INFINITY, f64::INFINITY, 0);
    for &low in lows {
        while highs.get(beyond).is_some_and(|&high| is_within(low, high)) {
            beyond += 1;
        }
        if let Some(high) = highs[..beyond].last() {
            longest_within = (high - low).max(longest_within);
        }
        if let Some(&high) = highs.get(beyond) {
            shortest_beyond = (high - low - noise(low, high)).min(shortest_beyond);
        }
    }
    (longest_within, shortest_beyond)
}

/// A bound on the rounding error of `high − low`, with that of both positions.
pub(crate) fn noise(low: f64, high: f64) -> f64 {
    4.0 * f64::EPSILON * low.abs().max(high.abs()) + f64::MIN_POSITIVE
}

/// The different finite positions, sorted. The solver will refuse any that are not finite.
fn distinct(side: &[f64]) -> Vec<f64> {
    let mut side: Vec<f64> = side.iter().copied().filter(|position| position.is_finite()).collect();
    side.sort_unstable_by(f64::total_cmp);
    side.dedup();
    side
}
