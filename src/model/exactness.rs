//! The rule for an instance's number type, and what doubles can do to its answer.
//!
//! Typed decimals are solved exactly, as fixed-point numbers, whenever they fit `i64`, and otherwise
//! in doubles, with a note if that can show in the result. Three things have to fit, and each is
//! known at another time:
//!
//! 1. The positions, when a reader collects them in `Coordinates`.
//! 2. The costs and penalties beside them, in [`with_room_for_costs`].
//! 3. The total, which only solving can tell. So an instance may have a fallback.

use super::counting::Counting;
use super::instance::Instance;
use super::number_type::with_measures;
use super::outcome::Failure;
use crate::number::{Decimal, MAX_INTEGER, Measures, Numbers, OwnedRules};

/// How close a real total is promised to be, relative to its size.
const PROMISED_ACCURACY: f64 = 1e-9;

impl Instance {
    /// Puts the typed positions of a real request in the place of its doubles. With limits or costs
    /// of its own it keeps the doubles, since a server would compare those.
    pub fn with_typed_positions(mut self, typed: Numbers) -> Self {
        if let (Numbers::Real(real), Numbers::Fixed(fixed, decimals)) = (&self.numbers, typed)
            && let rules = real.rules.borrowed()
            && rules.limits.named().next().is_none()
            && rules.max_relative_distance.is_none()
            && !rules.has_costs()
        {
            let rules = real.rules.convert(|_| unreachable!("the rules have no limit or cost"));
            self.numbers = Numbers::Fixed(Measures { rules, ..fixed }, decimals);
        }
        self
    }

    /// The positions and rules, and how many decimals they have, unless it is certain that the
    /// total fits or that it needs no fallback.
    pub(super) fn near_overflow(&self) -> Option<(&Measures<i64>, u8)> {
        let (fixed, decimals) = match (&self.numbers, self.counting) {
            (Numbers::Fixed(fixed, decimals), _) => (fixed, decimals),
            // The counts that stand for weights are as large as the user's decimals made them.
            (Numbers::Integer(whole), Counting::Weights(_)) => (whole, &0),
            _ => return None,
        };
        let rules = fixed.rules.borrowed();
        let largest = fixed.positions().map(i64::unsigned_abs).max().unwrap_or(0) as f64;
        let longest = (2.0 * largest).min(rules.limits.max_distance.unwrap_or(i64::MAX) as f64);
        let mice: f64 = match self.counting {
            Counting::Sets => self.points() as f64,
            _ => as_reals(&self.mouse_counts, fixed.mice.len()).sum(),
        };
        let dearest = rules.costs().map(i64::unsigned_abs).max().unwrap_or(0) as f64;
        let longest = if rules.squared { longest * longest } else { longest };
        ((longest + 2.0 * dearest) * mice > 9e18).then_some((fixed, *decimals))
    }

    /// A note if rounding the positions to doubles can have moved `total` by more than is promised.
    pub fn rounding_note(&self, total: f64, unplaced: i64) -> Option<String> {
        let Numbers::Real(Measures { mice, rules, .. }) = &self.numbers else { return None };
        let counts = if self.counting == Counting::Sets { &[] } else { &self.mouse_counts[..] };
        // Rounding moves a mouse by at most half of `EPSILON` times its position. It moves the hole
        // by as much, and by a share of their distance that is far below the promise.
        let (counts, unit) = (|| as_reals(counts, mice.len()), self.counting.amount(1).as_real());
        let bound = f64::EPSILON
            * unit
            * counts().zip(mice).map(|(count, at)| count * at.abs()).sum::<f64>();
        // With penalties, the rounding may be the very reason why nobody is placed.
        let can_show = counts().sum::<f64>() > unplaced as f64 || rules.borrowed().has_costs();
        (can_show && bound > PROMISED_ACCURACY * total.abs()).then(|| {
            format!(
                "the positions are rounded to doubles, so the total may be off by about {bound:.1e}"
            )
        })
    }

    /// The same for rounded weights. The rounding can send one count along the whole line.
    pub fn weights_note(&self, total: f64) -> Option<String> {
        matches!(self.counting, Counting::Weights(unit) if unit.is_rounded).then_some(())?;
        let span = with_measures!(&self.numbers, it => {
            let first = it.positions().next()?;
            let (low, high) = it.positions().fold((first, first), |(low, high), at| {
                (if at < low { at } else { low }, if at > high { at } else { high })
            });
            self.value(&high).minus(self.value(&low)).as_real()
        });
        let unit = self.counting.amount(1).as_real();
        let bound = unit * span.powi(1 + i32::from(self.is_squared()));
        (bound > PROMISED_ACCURACY * total.abs()).then(|| {
            format!("the weights are rounded to steps of {unit:.0e}, so the total may be off by about {bound:.1e}")
        })
    }
}

fn as_reals(counts: &[i64], entries: usize) -> impl Iterator<Item = f64> {
    (0..entries).map(|entry| counts.get(entry).map_or(1.0, |&count| count as f64))
}

/// Gives exact numbers more decimals if the costs in `added` need them, or else makes them doubles.
///
/// Beside a relative distance it fails instead, because the digits of a cost must not decide which
/// pairs are allowed.
pub(super) fn with_room_for_costs(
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
    } else if has_ratio {
        Err(Failure::invalid(
            "the positions and the costs have more than 18 digits together, so they cannot be compared exactly; round the costs",
        ))
    } else {
        Ok(Numbers::Real(exact.into_real(before)))
    }
}

/// Whether some mouse and some hole are the same double, though their digits may differ.
pub(super) fn may_have_merged(real: &Measures<f64>) -> bool {
    // Adding zero turns -0 into 0.
    let mice: std::collections::HashSet<u64> =
        real.mice.iter().map(|at| (at + 0.0).to_bits()).collect();
    real.holes.iter().any(|at| mice.contains(&(at + 0.0).to_bits()))
}
