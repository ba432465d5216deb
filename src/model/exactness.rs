//! Chooses the number type that an instance is solved in.
//!
//! As doubles, 1.0 and 1.1 are more than 0.1 apart. So decimals are solved as fixed-point numbers
//! wherever their digits matter and fit, and as doubles otherwise.

use super::instance::Instance;
use super::outcome::Failure;
use crate::Direction;
use crate::number::{Coordinates, Decimal, MAX_INTEGER, Measures, Number, Numbers, OwnedRules};
use crate::solver::Rules;

/// Numbers with more decimals than this were most likely printed from doubles, so they lose nothing
/// by becoming doubles again.
const MOST_FIXED_DECIMALS: u8 = 12;

/// Up to this size, in units of the last digit, rounding to doubles does not show in a total.
const HARMLESS_SIZE: f64 = 2e14;

/// From this size on, in units of the last digit, different decimals may become the same double.
const MERGING_SIZE: f64 = 1e15;

impl Instance {
    /// Converts the instance to the number type that suits `added`, the rules that it is about to
    /// get.
    pub(super) fn in_type_for(self, added: &[OwnedRules<Decimal>]) -> Result<Self, Failure> {
        let needs_digits = self.scale.is_some()
            || added.iter().any(|rules| has_sizes(rules.borrowed()) || rules.minimize_longest);
        let own = self.rules();
        let is_one_way = own.direction != Direction::Either
            || added.iter().any(|rules| rules.direction != Direction::Either);
        let has_ratio = own.max_relative_distance.is_some()
            || added.iter().any(|rules| rules.max_relative_distance.is_some());
        let numbers = match self.numbers {
            // A request with limits or costs of its own stays in doubles, as it would on a server.
            Numbers::Real(real) if needs_digits && !has_sizes(real.rules.borrowed()) => {
                into_fixed(real)
            }
            Numbers::Fixed(fixed, decimals)
                if !needs_digits
                    && doubles_will_do(&fixed, decimals, &self.mouse_counts, is_one_way) =>
            {
                Numbers::Real(fixed.into_real(decimals))
            }
            numbers => numbers,
        };
        let numbers = with_room_for_costs(numbers, added, has_ratio)?;
        Ok(Self { numbers, ..self })
    }

    /// If the instance is in fixed-point numbers and its total might overflow, returns its
    /// positions and rules, and how many decimals they have.
    pub(super) fn near_overflow(&self) -> Option<(&Measures<i64>, u8)> {
        let Numbers::Fixed(fixed, decimals) = &self.numbers else { return None };
        let rules = fixed.rules.borrowed();
        let longest =
            (2.0 * largest(fixed)).min(rules.limits.max_distance.unwrap_or(i64::MAX) as f64);
        let most_mice = fixed.mice.len() as f64 * largest_count(&self.mouse_counts);
        let dearest = rules.costs().map(i64::unsigned_abs).max().unwrap_or(0) as f64;
        ((longest + 2.0 * dearest) * most_mice > 9e18).then_some((fixed, *decimals))
    }
}

/// Whether a rule holds a number that distances are compared with or added to.
fn has_sizes<T: Copy>(rules: Rules<'_, T>) -> bool {
    rules.limits.named().next().is_some()
        || rules.max_relative_distance.is_some()
        || rules.has_costs()
}

/// Converts to fixed-point numbers, taking each double as the shortest decimal that gives it. If
/// one of these decimals does not fit, all positions stay doubles.
fn into_fixed(real: Measures<f64>) -> Numbers {
    let mut coordinates = Coordinates::default();
    let fits = |position| {
        let exact = Decimal::shortest(position);
        exact.inspect(|&exact| coordinates.push(Number::Decimal(exact))).is_some()
            && coordinates.is_exact()
    };
    let do_all_fit = real.positions().all(fits);
    match do_all_fit.then(|| coordinates.split(real.mice.len())) {
        Some(Ok(Numbers::Fixed(fixed, decimals))) => {
            let rules = real.rules.convert(|_| unreachable!("the rules have no limit or cost"));
            Numbers::Fixed(Measures { rules, ..fixed }, decimals)
        }
        _ => Numbers::Real(real),
    }
}

/// Whether rounding to doubles changes neither the total as it is printed nor, under a direction,
/// the order of the positions. For timestamps with fractions it would change the total.
fn doubles_will_do(fixed: &Measures<i64>, decimals: u8, counts: &[i64], is_one_way: bool) -> bool {
    // The sum of n rounding errors grows like the square root of n.
    let (size, weight) = (largest(fixed), (fixed.mice.len() as f64).sqrt() * largest_count(counts));
    let keeps_total = decimals > MOST_FIXED_DECIMALS || size * weight <= HARMLESS_SIZE;
    keeps_total && (!is_one_way || size < MERGING_SIZE)
}

/// Gives exact numbers more decimals if the added costs need them. If the digits then do not fit,
/// the numbers become doubles. It fails instead if doubles could merge positions, or lose a pair
/// that lies exactly at the limit on the relative distance (`has_ratio`).
fn with_room_for_costs(
    numbers: Numbers,
    added: &[OwnedRules<Decimal>],
    has_ratio: bool,
) -> Result<Numbers, Failure> {
    let costs = || added.iter().flat_map(|rules| rules.borrowed().costs());
    let (own, most) = (numbers.decimals(), costs().map(Decimal::decimals).max());
    let (exact, most) = match (numbers, most) {
        (Numbers::Integer(exact) | Numbers::Fixed(exact, _), Some(most)) => (exact, most),
        (numbers, _) => return Ok(numbers),
    };
    let before = own.unwrap_or(0);
    let decimals = u8::try_from(most).unwrap_or(u8::MAX).max(before);
    let fits = |&factor: &i64| {
        let most = (MAX_INTEGER / factor).unsigned_abs();
        (factor == 1 || exact.summands().all(|value| value.unsigned_abs() <= most))
            && costs().all(|cost| cost.scaled(decimals).is_some())
    };
    if let Some(factor) = 10i64.checked_pow((decimals - before).into()).filter(fits) {
        // A limit that no longer fits is beyond every distance anyway.
        let exact = exact.map(|value| value.saturating_mul(factor));
        let is_integer = own.is_none() && decimals == 0;
        Ok(if is_integer { Numbers::Integer(exact) } else { Numbers::Fixed(exact, decimals) })
    } else if !has_ratio && (largest(&exact) < MERGING_SIZE || before > MOST_FIXED_DECIMALS) {
        Ok(Numbers::Real(exact.into_real(before)))
    } else {
        Err(Failure::invalid(
            "the positions and the costs or penalties have more than 18 digits together, so they cannot be added exactly; round the costs",
        ))
    }
}

/// Whether two different positions have become the same double.
pub(super) fn has_merged(fixed: &Measures<i64>, real: &Measures<f64>) -> bool {
    let mut both: Vec<(i64, f64)> = fixed.positions().zip(real.positions()).collect();
    both.sort_unstable_by_key(|&(exact, _)| exact);
    both.array_windows().any(|[low, high]| low.0 != high.0 && low.1 == high.1)
}

fn largest(fixed: &Measures<i64>) -> f64 {
    fixed.positions().fold(0, |most, position| position.abs().max(most)) as f64
}

fn largest_count(counts: &[i64]) -> f64 {
    counts.iter().copied().fold(1, i64::max) as f64
}
