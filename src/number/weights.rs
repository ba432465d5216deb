//! Turns weights, which need not be whole, into the solver's counts.

use std::iter::repeat;

use super::decimal::Decimal;

/// The solver takes this many mice at most.
const MOST_COUNTS: i128 = 1_000_000_000_000_000;

/// Weights are first cut to this many digits of their sum. That leaves room for a product with
/// [`MOST_COUNTS`].
const FINE_DIGITS: i16 = 22;

/// If the weights had to be rounded, the holes and the limit must keep at least this many counts.
const LEAST_COUNTS: i128 = 1_000_000_000;

/// One count is a weight of `10^-decimals / per`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WeightUnit {
    pub decimals: i16,
    pub per: i64,
    /// Whether some weight is no whole number of counts.
    pub is_rounded: bool,
}

/// The weights of the mice and of the holes as counts.
pub(crate) struct Counted {
    pub sides: [Vec<i64>; 2],
    /// The limit on the weight that is placed.
    pub max_placed: Option<i64>,
    pub unit: WeightUnit,
}

/// Each side needs a positive weight, and none may be negative. `groups` has a number from 0 for
/// each weight, or is empty. With `normalize`, each side's weights are divided by their sum.
pub(crate) fn count(
    sides: &[Vec<Decimal>; 2],
    groups: &[Vec<i32>; 2],
    max_placed: Option<Decimal>,
    normalize: bool,
) -> Result<Counted, &'static str> {
    let own_decimals = max_placed.map_or(0, Decimal::decimals);
    let (fine, mut unit) =
        if normalize { as_shares(sides, own_decimals) } else { as_typed(sides, own_decimals) };
    let group_count = groups.iter().flatten().max().map_or(1, |&last| last as usize + 1);
    let [of_mice, of_holes] = [0, 1].map(|side| fine[side].sums(&groups[side], group_count));
    let mut scales = fine.each_ref().map(|side| vec![side.scale; group_count]);
    // Weights that a program printed from doubles have equal sums only up to their rounding.
    let is_long =
        |it: &Decimal| it.significant_digits() > 13 && (it.decimals() > 0 || it.real() > 1e16);
    if sides.iter().flatten().any(is_long) {
        for ((&mice, &holes), scale) in of_mice.iter().zip(&of_holes).zip(&mut scales[1]) {
            let [need, room] = [fine[0].scale.of(mice), scale.of(holes)];
            if need != room && holes > 0 && (need - room).abs() <= 1 + need / 10i128.pow(12) {
                (*scale, unit.is_rounded) = (Scale { times: need, per: holes }, true);
            }
        }
    }
    let is_lost = |counts: i128| unit.is_rounded && counts < LEAST_COUNTS;
    if is_lost(fine[1].scale.of(fine[1].sum)) {
        return Err(
            "the holes weigh less than a millionth of the mice, and would be lost in rounding",
        );
    }
    let most = max_placed.map(|most| {
        let fine = most.wide(unit.decimals + 18).min(i128::MAX / i128::from(unit.per));
        fine * i128::from(unit.per) / 10i128.pow(18)
    });
    if most.is_some_and(is_lost) && max_placed != Some(Decimal::default()) {
        return Err(
            "--max-placed is less than a millionth of the mice's weight, and would be lost in rounding",
        );
    }
    let sides = [0, 1].map(|side| fine[side].counts(&groups[side], &scales[side]));
    Ok(Counted { sides, max_placed: most.map(saturated), unit })
}

fn saturated(count: i128) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

/// The fraction that turns fine weights into counts.
#[derive(Clone, Copy)]
struct Scale {
    times: i128,
    per: i128,
}

impl Scale {
    fn of(self, weight: i128) -> i128 {
        weight * self.times / self.per
    }
}

/// One side's weights as whole numbers, in a unit that is finer than a count.
struct Fine {
    weights: Vec<i128>,
    sum: i128,
    scale: Scale,
}

impl Fine {
    /// A weight far above all mice together is cut down, since it can never be used up.
    fn new(side: &[Decimal], decimals: i16) -> Self {
        let most = 10i128.pow(FINE_DIGITS as u32 + 6);
        let weights: Vec<_> = side.iter().map(|weight| weight.wide(decimals).min(most)).collect();
        Self { sum: weights.iter().sum(), weights, scale: Scale { times: 1, per: 1 } }
    }

    fn by_group<'a>(&'a self, groups: &'a [i32]) -> impl Iterator<Item = (i128, usize)> {
        let groups = groups.iter().map(|&group| group as usize).chain(repeat(0));
        self.weights.iter().copied().zip(groups)
    }

    fn sums(&self, groups: &[i32], group_count: usize) -> Vec<i128> {
        let mut sums = vec![0; group_count];
        self.by_group(groups).for_each(|(weight, group)| sums[group] += weight);
        sums
    }

    /// It rounds each group's running sum, so that the errors do not add up.
    fn counts(&self, groups: &[i32], scales: &[Scale]) -> Vec<i64> {
        let mut so_far = vec![(0, 0); scales.len()];
        let count = |(weight, group): (i128, usize)| {
            let (sum, counted) = &mut so_far[group];
            *sum += weight;
            let before = std::mem::replace(counted, scales[group].of(*sum));
            saturated(*counted - before)
        };
        self.by_group(groups).map(count).collect()
    }
}

fn most_decimals(side: &[Decimal]) -> i16 {
    side.iter().map(|weight| weight.decimals()).max().unwrap_or(0) as i16
}

/// The most decimals with which a side's sum has no more than [`FINE_DIGITS`].
fn room_for_decimals(side: &[Decimal]) -> i16 {
    FINE_DIGITS - 1 - side.iter().map(|weight| weight.real()).sum::<f64>().log10().floor() as i16
}

/// The shares are exact if a common multiple of both sums is small enough.
fn as_shares(sides: &[Vec<Decimal>; 2], decimals: u16) -> ([Fine; 2], WeightUnit) {
    let fine =
        sides.each_ref().map(|it| Fine::new(it, most_decimals(it).min(room_for_decimals(it))));
    let multiple = |one: i128, other: i128| {
        let (mut divisor, mut rest) = (one, other);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        (one / divisor).checked_mul(other).filter(|&multiple| multiple <= MOST_COUNTS)
    };
    let exact = 10i128.checked_pow(decimals.into());
    let exact = exact.and_then(|it| multiple(multiple(it, fine[0].sum)?, fine[1].sum));
    let per = exact.unwrap_or(MOST_COUNTS);
    let unit = WeightUnit { decimals: 0, per: per as i64, is_rounded: exact.is_none() };
    (fine.map(|side| Fine { scale: Scale { times: per, per: side.sum }, ..side }), unit)
}

/// The weights count in units of their last digit, or of the last that fits.
fn as_typed(sides: &[Vec<Decimal>; 2], decimals: u16) -> ([Fine; 2], WeightUnit) {
    let typed = sides.iter().map(|side| most_decimals(side)).fold(decimals as i16, i16::max);
    let decimals = typed.min(room_for_decimals(&sides[0]));
    let fine = sides.each_ref().map(|side| Fine::new(side, decimals));
    let cut =
        (0..).find(|&cut| fine[0].sum <= MOST_COUNTS * 10i128.pow(cut)).expect("the sum is small");
    let scale = Scale { times: 1, per: 10i128.pow(cut) };
    let decimals = decimals - cut as i16;
    let unit = WeightUnit { decimals, per: 1, is_rounded: decimals < typed };
    (fine.map(|side| Fine { scale, ..side }), unit)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn counts_keep_each_weight_and_equal_sums_at_any_size() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        for round in 0..4000 {
            let (whole, normalize) = (10f64.powi(random.random_range(-140..140)), round % 2 == 0);
            // The rows take turns between the groups, and each group has the same sum on both sides.
            let group_count = random.random_range(1..4);
            let sides = [(); 2].map(|()| {
                let len = group_count * random.random_range(2..9);
                let parts: Vec<f64> = (0..len).map(|_| random.random::<f64>().powi(9)).collect();
                let sum = |row: usize| {
                    parts.iter().skip(row % group_count).step_by(group_count).sum::<f64>()
                };
                let share = |row: usize| {
                    Decimal::shortest(parts[row] / sum(row) * whole / group_count as f64)
                };
                (0..len).flat_map(share).collect::<Vec<_>>()
            });
            let groups = sides
                .each_ref()
                .map(|it| (0..it.len()).map(|row| (row % group_count) as i32).collect());
            let Counted { sides: counts, unit, .. } =
                count(&sides, &groups, None, normalize).unwrap();
            for group in 0..group_count {
                let sums = counts
                    .each_ref()
                    .map(|it| it.iter().skip(group).step_by(group_count).sum::<i64>());
                assert_eq!(sums[0], sums[1], "{sides:?}");
            }
            assert!(i128::from(counts[0].iter().sum::<i64>()) <= MOST_COUNTS);
            let one = 10f64.powi(-i32::from(unit.decimals)) / unit.per as f64
                * if normalize { whole } else { 1.0 };
            for (&count, weight) in counts.iter().flatten().zip(sides.iter().flatten()) {
                assert!((count as f64 * one - weight.real()).abs() < 1e-13 * whole, "{sides:?}");
            }
        }
    }
}
