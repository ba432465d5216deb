//! Puts the command line's rules on an instance, and chooses the number type that it is solved in.
//!
//! As doubles, 1.0 and 1.1 are more than 0.1 apart. So decimals are solved as fixed-point numbers
//! wherever their digits matter and fit, and as doubles otherwise.

use super::instance::Instance;
use super::labels::{PositionKind, Scale};
use super::offsets::Offsets;
use super::outcome::Failure;
use crate::Direction;
use crate::number::{Coordinates, Decimal, Measures, Number, Numbers, real_limit};

/// Numbers with more decimals than this were doubles before they were printed.
pub(super) const MOST_FIXED_DECIMALS: u8 = 12;

/// Up to this many units of the last digit, rounding to doubles does not show in a total.
const HARMLESS_SIZE: f64 = 2e14;

/// From this many units of the last digit on, two different decimals may become the same double.
pub(super) const MERGING_SIZE: f64 = 1e15;

/// The rules as the user typed them, before their unit and number type are known.
#[derive(Clone, Copy, Default)]
pub(crate) struct TypedRules {
    pub max_distance: Option<Length>,
    pub direction: Direction,
    pub minimize_longest: bool,
    pub offsets: Offsets<Length>,
    pub max_relative_distance: Option<f64>,
    pub penalty: Option<Length>,
    pub least_load: Option<i64>,
    pub one_each_first: bool,
}

/// A length along the line. Only an offset is ever negative.
#[derive(Clone, Copy)]
pub(crate) enum Length {
    /// In the positions' own unit.
    Number(Decimal),
    Seconds(Decimal),
    /// In sample standard deviations of all positions.
    Deviations(Decimal),
}

impl Length {
    fn in_unit_of(self, instance: &Instance, flag: &str) -> Result<Decimal, Failure> {
        match (self, instance.scale.map_or(PositionKind::Number, |scale| scale.kind)) {
            (Self::Number(limit), _) => Ok(limit),
            (Self::Deviations(count), _) => Decimal::shortest(count.real() * instance.deviation())
                .ok_or_else(|| {
                    Failure::invalid("a standard deviation needs at least two positions")
                }),
            (Self::Seconds(_), PositionKind::Number) => Err(Failure::invalid(format!(
                "the positions are plain numbers, so give {flag} in their unit, not as a time"
            ))),
            (Self::Seconds(limit), PositionKind::Date) => {
                Decimal::shortest(limit.real() / 86_400.0)
                    .ok_or_else(|| Failure::invalid(format!("{flag} is too long a time")))
            }
            (Self::Seconds(limit), _) => Ok(limit),
        }
    }
}

impl Instance {
    /// The instance to solve: with `rules` beside its own, and in its final number type.
    pub fn under(mut self, rules: &TypedRules) -> Result<Self, Failure> {
        let in_unit =
            |typed: Option<Length>, flag| typed.map(|it| it.in_unit_of(&self, flag)).transpose();
        let limit = in_unit(rules.max_distance, "--max-distance")?;
        let offsets =
            [in_unit(rules.offsets[0], "--offset")?, in_unit(rules.offsets[1], "--offset")?];
        if let [Some(low), Some(high)] = offsets
            && high.is_exceeded_by(Decimal::new(0, 0), low)
        {
            return Err(Failure::invalid("the low end of --offset is above its high end"));
        }
        let penalty = in_unit(rules.penalty, "--penalty")?;
        self.typed_costs.penalties.extend(penalty);
        let has_own_ratio = self.max_relative_distance.is_some();
        self.add_unitless(rules)?;
        if let Some((Length::Deviations(count), limit)) = rules.max_distance.zip(limit) {
            self.notes
                .push(format!("the limit of {count} standard deviations is {}", limit.real()));
        }
        let direction = match (self.direction, rules.direction) {
            (Direction::Either, only) | (only, Direction::Either) => only,
            (own, typed) if own == typed => own,
            _ => {
                return Err(Failure::invalid("the request has another direction than --direction"));
            }
        };
        let needs_digits = limit.is_some()
            || offsets != [None, None]
            || rules.max_relative_distance.is_some()
            || !self.typed_costs.is_empty()
            || rules.minimize_longest
            || self.scale.is_some();
        let numbers = match self.numbers {
            Numbers::Real(real) if needs_digits && !has_own_ratio => into_fixed(real),
            Numbers::Fixed(fixed, decimals)
                if !needs_digits
                    && doubles_will_do(&fixed, decimals, &self.mouse_counts, direction) =>
            {
                Numbers::Real(fixed.into_real(decimals))
            }
            numbers => numbers,
        };
        if matches!(numbers, Numbers::Real(_)) && rules.max_relative_distance.is_some() {
            self.notes.push(ROUGH_RATIO.into());
        }
        Ok(Self { numbers, direction, ..self }.priced()?.within(limit).between(offsets))
    }

    /// Adds the rules that are the same in every unit and number type. The stricter value counts.
    fn add_unitless(&mut self, rules: &TypedRules) -> Result<(), Failure> {
        self.minimize_longest |= rules.minimize_longest;
        self.one_each_first |= rules.one_each_first;
        if let Some(least) = rules.least_load {
            if self.least_loads.is_empty() {
                self.least_loads = vec![least; self.entries()[1]];
            }
            // Loads of its own that are negative stay, so that the solver refuses them.
            let valid = self.least_loads.iter_mut().filter(|own| **own >= 0);
            valid.for_each(|own| *own = least.max(*own));
        }
        let Some(ratio) = rules.max_relative_distance else { return Ok(()) };
        let counts_from_zero = |scale: Scale| {
            scale.origin == 0 && matches!(scale.kind, PositionKind::Number | PositionKind::Clock)
        };
        if !self.scale.is_none_or(counts_from_zero) {
            return Err(Failure::invalid(
                "a --max-distance in % or ppm needs plain numbers of at most 18 digits, not dates",
            ));
        }
        let own = self.max_relative_distance.filter(|own| !(ratio..=1.0).contains(own));
        self.max_relative_distance = own.or(Some(ratio));
        Ok(())
    }

    /// The same instance in doubles, if its total in fixed-point numbers might overflow. Only
    /// solving can tell, so this is the one to solve if that has happened.
    pub fn fallback(&self) -> Option<Self> {
        let Numbers::Fixed(fixed, decimals) = &self.numbers else { return None };
        let longest = (2.0 * largest(fixed)).min(fixed.max_distance.unwrap_or(i64::MAX) as f64);
        let most_mice = fixed.mice.len() as f64 * largest_count(&self.mouse_counts);
        let costs = fixed.hole_costs.iter().chain(&fixed.penalties);
        let dearest = costs.map(|cost| cost.unsigned_abs()).max().unwrap_or(0) as f64;
        ((longest + 2.0 * dearest) * most_mice > 9e18).then(|| {
            let mut real = fixed.clone().into_real(*decimals);
            (real.max_distance, real.min_offset, real.max_offset) = (None, None, None);
            let typed = |limit: Option<i64>| limit.map(|limit| Decimal::fixed(limit, *decimals));
            let (limit, offsets) =
                (typed(fixed.max_distance), [fixed.min_offset, fixed.max_offset].map(typed));
            let mut notes = self.notes.clone();
            if self.max_relative_distance.is_some() {
                notes.push(ROUGH_RATIO.into());
            }
            if self.direction != Direction::Either && has_merged(fixed, &real) {
                notes.push(format!("{TOO_MANY_DIGITS}, so some count as equal for --direction"));
            }
            Self { numbers: Numbers::Real(real), notes, ..self.clone() }
                .within(limit)
                .between(offsets)
        })
    }

    /// Adds a typed limit. Where the instance has a limit of its own, the smaller one counts.
    fn within(mut self, limit: Option<Decimal>) -> Self {
        let Some(limit) = limit else { return self };
        let cap = |exact: &mut Measures<i64>, decimals| {
            let limit = limit.floor(decimals);
            exact.max_distance = Some(exact.max_distance.map_or(limit, |own| own.min(limit)));
        };
        match &mut self.numbers {
            Numbers::Integer(exact) => cap(exact, 0),
            Numbers::Fixed(exact, decimals) => cap(exact, *decimals),
            Numbers::Real(real) => {
                let (limit, is_exact) = real_limit::find(&real.mice, &real.holes, limit);
                // A limit of its own that is NaN stays, so that the solver refuses it.
                let own = real.max_distance.filter(|own| own.is_nan() || *own < limit);
                real.max_distance = own.or(Some(limit));
                if !is_exact {
                    self.notes.push(format!(
                        "{TOO_MANY_DIGITS}, so pairs that are {limit} apart count as within --max-distance"
                    ));
                }
            }
        }
        self
    }
}

const ROUGH_RATIO: &str = "the positions are compared as doubles, so a pair right on the relative distance may be left out";

pub(super) const TOO_MANY_DIGITS: &str = "the positions have too many digits to compare exactly";

/// Takes each double as the shortest decimal that gives it, if all of those fit fixed-point
/// numbers. A request with limits or costs of its own stays in doubles, as it would on a server.
fn into_fixed(real: Measures<f64>) -> Numbers {
    let mut coordinates = Coordinates::default();
    let fits = |position| {
        let exact = Decimal::shortest(position);
        exact.inspect(|&exact| coordinates.push(Number::Decimal(exact))).is_some()
            && coordinates.is_exact()
    };
    let do_all_fit = real.has_only_positions() && real.positions().all(fits);
    match do_all_fit.then(|| coordinates.split(real.mice.len())) {
        Some(Ok(fixed @ Numbers::Fixed(..))) => fixed,
        _ => Numbers::Real(real),
    }
}

/// Whether rounding to doubles changes neither the total as it is printed nor, under a direction,
/// the order of the positions. For timestamps with fractions it would change the total.
fn doubles_will_do(fixed: &Measures<i64>, decimals: u8, counts: &[i64], way: Direction) -> bool {
    // Rounding errors add up like the square root of their number.
    let (size, weight) = (largest(fixed), (fixed.mice.len() as f64).sqrt() * largest_count(counts));
    let keeps_total = decimals > MOST_FIXED_DECIMALS || size * weight <= HARMLESS_SIZE;
    keeps_total && (way == Direction::Either || size < MERGING_SIZE)
}

/// Whether two different positions have become the same double.
fn has_merged(fixed: &Measures<i64>, real: &Measures<f64>) -> bool {
    let mut both: Vec<(i64, f64)> = fixed.positions().zip(real.positions()).collect();
    both.sort_unstable_by_key(|&(exact, _)| exact);
    both.array_windows().any(|[low, high]| low.0 != high.0 && low.1 == high.1)
}

pub(super) fn largest(fixed: &Measures<i64>) -> f64 {
    fixed.positions().fold(0, |most, position| position.abs().max(most)) as f64
}

fn largest_count(counts: &[i64]) -> f64 {
    counts.iter().copied().fold(1, i64::max) as f64
}
