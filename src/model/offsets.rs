//! Puts typed offsets on an instance, so that the same pairs are allowed as by the typed digits.

use super::instance::Instance;
use super::rules::TOO_MANY_DIGITS;
use crate::Coordinate;
use crate::number::{Decimal, Measures, Numbers, real_limit};

/// The least and the greatest value of hole − mouse.
pub(super) type Offsets<T> = [Option<T>; 2];

impl Instance {
    /// Adds typed offsets. Where the instance has some of its own, a pair must keep to both.
    pub(super) fn between(mut self, typed @ [low, high]: Offsets<Decimal>) -> Self {
        if typed == [None, None] {
            return self;
        }
        let in_units = |decimals| {
            [low.map(|low| -low.negated().floor(decimals)), high.map(|high| high.floor(decimals))]
        };
        match &mut self.numbers {
            Numbers::Integer(exact) => narrow(exact, in_units(0), 1),
            Numbers::Fixed(exact, decimals) => narrow(exact, in_units(*decimals), 1),
            Numbers::Real(real) => {
                let down =
                    low.map(|low| real_limit::find_up(&real.holes, &real.mice, low.negated()));
                let up = high.map(|high| real_limit::find_up(&real.mice, &real.holes, high));
                if [down, up].into_iter().flatten().any(|(_, is_exact)| !is_exact) {
                    self.notes.push(format!(
                        "{TOO_MANY_DIGITS}, so some pairs just beyond --offset count as within it"
                    ));
                }
                narrow(real, [down.map(|(down, _)| -down), up.map(|(up, _)| up)], 1.0);
            }
        }
        self
    }
}

fn narrow<T: Coordinate>(measures: &mut Measures<T>, [low, high]: Offsets<T>, one: T) {
    let Measures { min_offset, max_offset, max_distance, .. } = measures;
    let is_ordered = |low: Option<T>, high: Option<T>| low.or(high) <= high.or(low);
    // Offsets of its own that are out of order or NaN stay, so that the solver refuses them.
    if !is_ordered(*min_offset, *max_offset) {
        return;
    }
    *min_offset = min_offset.iter().copied().chain(low).reduce(T::greater);
    *max_offset = max_offset.iter().copied().chain(high).reduce(T::lesser);
    if !is_ordered(*min_offset, *max_offset) {
        // No pair is allowed, as between 0.2 and 0.8 for integers. The solver takes crossed offsets
        // for a mistake, so this says the same with a gap that is longer than the limit.
        (*min_offset, *max_offset) = (Some(one), None);
        *max_distance = max_distance.filter(|&own| own < T::ZERO).or(Some(T::ZERO));
    }
}
