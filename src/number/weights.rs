//! Turns weights, which need not be whole, into the solver's counts.

use super::decimal::Decimal;

/// The solver takes this many mice at most.
const MOST_COUNTS: i128 = 1_000_000_000_000_000;

/// Weights are first cut to this many digits of their sum. That leaves room for a product with
/// [`MOST_COUNTS`].
const FINE_DIGITS: i16 = 22;

/// If the weights had to be rounded, the lighter side must keep at least this many counts.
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

/// Each side needs a positive weight, and none may be negative. With `normalize`, each side's
/// weights are divided by their sum.
pub(crate) fn count(
    sides: &[Vec<Decimal>; 2],
    max_placed: Option<Decimal>,
    normalize: bool,
) -> Result<Counted, &'static str> {
    let own_decimals = max_placed.map_or(0, Decimal::decimals);
    let (sides, unit) =
        if normalize { as_shares(sides, own_decimals) } else { as_typed(sides, own_decimals)? };
    let max_placed = max_placed.map(|most| {
        let fine = most.wide(unit.decimals + 18).min(i128::MAX / i128::from(unit.per));
        (fine * i128::from(unit.per) / 10i128.pow(18)).try_into().unwrap_or(i64::MAX)
    });
    Ok(Counted { sides, max_placed, unit })
}

/// Weights in units of `10^-decimals`.
struct Fine {
    weights: Vec<i128>,
    sum: i128,
}

impl Fine {
    /// A weight far above all mice together is cut down, since it can never be used up.
    fn new(side: &[Decimal], decimals: i16) -> Self {
        let most = 10i128.pow(FINE_DIGITS as u32 + 6);
        let weights: Vec<_> = side.iter().map(|weight| weight.wide(decimals).min(most)).collect();
        Self { sum: weights.iter().sum(), weights }
    }

    /// Multiplies by `times / per`. Rounding the running sum keeps the errors from adding up.
    fn scaled(&self, times: i128, per: i128) -> Vec<i64> {
        let (mut sum, mut counted) = (0, 0);
        let count = |weight: &i128| {
            sum += weight;
            let before = std::mem::replace(&mut counted, (sum * times + per / 2) / per);
            (counted - before).try_into().unwrap_or(i64::MAX)
        };
        self.weights.iter().map(count).collect()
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
fn as_shares(sides: &[Vec<Decimal>; 2], decimals: u16) -> ([Vec<i64>; 2], WeightUnit) {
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
    (fine.map(|side| side.scaled(per, side.sum)), unit)
}

/// The weights count in units of their last digit, or of the last that fits.
fn as_typed(
    sides: &[Vec<Decimal>; 2],
    decimals: u16,
) -> Result<([Vec<i64>; 2], WeightUnit), &'static str> {
    let typed = sides.iter().map(|side| most_decimals(side)).fold(decimals as i16, i16::max);
    let decimals = typed.min(room_for_decimals(&sides[0]));
    let [mice, holes] = sides.each_ref().map(|side| Fine::new(side, decimals));
    let cut =
        (0..).find(|&cut| mice.sum <= MOST_COUNTS * 10i128.pow(cut)).expect("the sum is small");
    let (counts, per) = (mice.scaled(1, 10i128.pow(cut)), 10i128.pow(cut));
    // Weights that a program printed from doubles have equal sums only up to their rounding.
    let is_long =
        |weight: &Decimal| weight.significant_digits() > 13 && (weight.decimals() > 0 || cut > 0);
    let are_equal = (mice.sum - holes.sum).abs() <= mice.sum / 10i128.pow(12)
        && sides.iter().flatten().any(is_long);
    let capacities = match are_equal {
        true => holes.scaled(counts.iter().sum::<i64>().into(), holes.sum),
        false => holes.scaled(1, per),
    };
    let is_rounded = decimals < typed || cut > 0 || are_equal;
    if is_rounded && holes.sum / per < LEAST_COUNTS {
        return Err("the holes weigh too little beside the mice to be counted in 15 digits");
    }
    Ok(([counts, capacities], WeightUnit { decimals: decimals - cut as i16, per: 1, is_rounded }))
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
            let sides = [(); 2].map(|()| {
                let parts: Vec<f64> = (0..random.random_range(2..9))
                    .map(|_| random.random::<f64>().powi(9))
                    .collect();
                let share =
                    |part: &f64| Decimal::shortest(part / parts.iter().sum::<f64>() * whole);
                parts.iter().flat_map(share).collect::<Vec<_>>()
            });
            let Counted { sides: counts, unit, .. } = count(&sides, None, normalize).unwrap();
            let sums = counts.each_ref().map(|side| side.iter().sum::<i64>());
            assert!(sums[0] == sums[1] && i128::from(sums[0]) <= MOST_COUNTS, "{sides:?}");
            let one = 10f64.powi(-i32::from(unit.decimals)) / unit.per as f64
                * if normalize { whole } else { 1.0 };
            for (&count, weight) in counts.iter().flatten().zip(sides.iter().flatten()) {
                assert!((count as f64 * one - weight.real()).abs() < 1e-13 * whole, "{sides:?}");
            }
        }
    }
}
