//! Validates a problem, and measures it for the choice of a sweep.

use super::coordinate::Coordinate;
use super::cpu::accelerated;
use super::problem::{PairLimits, Problem, Rules};
use super::solution::SolveError;

pub(super) const MAX_MICE: i64 = 1_000_000_000_000_000;

/// Keeps every index, and the number of units in the level sweep, within `i32`.
const MAX_ENTRIES: usize = 1_000_000_000;

impl<T: Coordinate> Problem<'_, T> {
    /// Validates the problem and measures it.
    pub(crate) fn summarize(&self) -> Result<Summary<T>, SolveError> {
        let entries = self.mice.len() + self.holes.len();
        if entries > MAX_ENTRIES {
            return invalid(format!("{entries} entries are more than the {MAX_ENTRIES} allowed"));
        }
        let mice = sum_amounts("mouse_counts", self.mouse_counts, "mice", self.mice.len())?;
        if mice > MAX_MICE {
            return invalid("mouse_counts add up to more than 1e15 mice".to_owned());
        }
        let places = sum_amounts("capacities", self.capacities, "holes", self.holes.len())?;
        let first = self.mice.first().or(self.holes.first()).copied().unwrap_or(T::ZERO);
        let range = widen_range("mice", self.mice, (first, first))?;
        let (low, high) = widen_range("holes", self.holes, range)?;
        if self.has_rules() {
            self.check_rules()?;
        }
        Ok(Summary { size: Size { entries, mice, places }, low, high })
    }

    fn check_rules(&self) -> Result<(), SolveError> {
        let Rules { mouse_groups, hole_groups, .. } = self.rules;
        if self.rules.has_groups() {
            check_length("mouse_groups", mouse_groups.len(), "mice", self.mice.len())?;
            check_length("hole_groups", hole_groups.len(), "holes", self.holes.len())?;
        }
        check_limits(&self.rules)?;
        self.check_least_loads()?;
        self.check_least_counts()?;
        if let Some(most @ ..0) = self.rules.max_placed {
            return invalid(format!("max_placed is {most}, not a number from 0 up"));
        }
        self.check_costs()?;
        check_combination(&self.rules)
    }

    fn check_least_loads(&self) -> Result<(), SolveError> {
        let loads = self.rules.least_loads;
        if sum_amounts("least_loads", loads, "holes", self.holes.len())? > MAX_MICE {
            return invalid("least_loads add up to more than 1e15 mice".to_owned());
        }
        let Some(hole) = (0..loads.len()).find(|&hole| loads[hole] > self.capacity(hole)) else {
            return Ok(());
        };
        let (load, capacity) = (loads[hole], self.capacity(hole));
        invalid(format!(
            "least_loads[{hole}] is {load}, more than the hole's capacity of {capacity}"
        ))
    }

    fn check_least_counts(&self) -> Result<(), SolveError> {
        let least = self.rules.least_counts;
        sum_amounts("least_counts", least, "mice", self.mice.len())?;
        let Some(mouse) = (0..least.len()).find(|&it| least[it] > self.mouse_count(it)) else {
            return Ok(());
        };
        let (least, count) = (least[mouse], self.mouse_count(mouse));
        invalid(format!("least_counts[{mouse}] is {least}, more than the entry's count of {count}"))
    }

    fn check_costs(&self) -> Result<(), SolveError> {
        let Rules { hole_costs, penalties, .. } = self.rules;
        if !hole_costs.is_empty() {
            check_length("hole_costs", hole_costs.len(), "holes", self.holes.len())?;
        }
        if penalties.len() > 1 {
            check_length("penalties", penalties.len(), "mice", self.mice.len())?;
        }
        for (name, costs) in [("hole_costs", hole_costs), ("penalties", penalties)] {
            // Every integer is a valid cost.
            if T::ZERO.as_integer().is_none() {
                widen_range(name, costs, (T::ZERO, T::ZERO))?;
            }
        }
        match penalties.iter().position(|&penalty| penalty < T::ZERO) {
            Some(index) => {
                invalid(format!("penalties[{index}] is negative: {:?}", penalties[index]))
            }
            None => Ok(()),
        }
    }
}

fn check_limits<T: Coordinate>(rules: &Rules<'_, T>) -> Result<(), SolveError> {
    let PairLimits { max_distance, min_offset, max_offset } = rules.limits;
    if let Some(limit) = max_distance.filter(|limit| !(T::ZERO..).contains(limit)) {
        return invalid(format!("max_distance is {limit:?}, not a number from 0 up"));
    }
    if let Some(ratio) = rules.max_relative_distance.filter(|it| !(0.0..=1.0).contains(it)) {
        return invalid(format!("max_relative_distance is {ratio:?}, not a number from 0 to 1"));
    }
    if let Some((name, _)) = rules.limits.named().find(|(_, it)| it.partial_cmp(it).is_none()) {
        return invalid(format!("{name} is NaN, not a number"));
    }
    match min_offset.zip(max_offset) {
        Some((low, high)) if low > high => {
            invalid(format!("min_offset is {low:?}, which is above max_offset, {high:?}"))
        }
        _ => Ok(()),
    }
}

/// Refuses the pairs of rules that the solver cannot combine.
fn check_combination<T: Copy>(rules: &Rules<'_, T>) -> Result<(), SolveError> {
    let named = |name: &'static str, is_set: bool| is_set.then_some(name);
    let relative = named("max_relative_distance", rules.max_relative_distance.is_some());
    let limit = rules.limits.named().next().map(|(name, _)| name).or(relative);
    let penalties = named("penalties", !rules.penalties.is_empty());
    let hole_costs = named("hole_costs", !rules.hole_costs.is_empty());
    let least_loads = named("least_loads", !rules.least_loads.is_empty());
    let least_counts = named("least_counts", !rules.least_counts.is_empty());
    let max_placed = named("max_placed", rules.max_placed.is_some());
    let longest = named("minimize_longest", rules.minimize_longest);
    let one_each = named("one_each_first", rules.one_each_first);
    let squared = named("squared", rules.squared);
    let clashes = [
        penalties.zip(limit.or(longest).or(one_each)),
        longest.zip(least_loads.or(one_each)),
        squared.zip(hole_costs.or(least_loads).or(penalties).or(one_each)),
        max_placed.zip(limit.or(penalties).or(longest).or(one_each).or(squared)),
        least_counts.zip(limit.or(longest).or(one_each).or(squared)),
    ];
    match clashes.into_iter().flatten().next() {
        Some((one, other)) => invalid(format!("{one} cannot be combined with {other}")),
        None => Ok(()),
    }
}

/// The size of a valid problem, and its lowest and highest position.
pub(crate) struct Summary<T> {
    pub size: Size,
    pub low: T,
    pub high: T,
}

#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub entries: usize,
    pub mice: i64,
    /// Saturates at `i64::MAX`.
    pub places: i64,
}

impl Size {
    pub fn shortfall(&self) -> i64 {
        (self.mice - self.places).max(0)
    }

    /// How many mice get a place.
    pub fn demand(&self) -> i64 {
        self.mice.min(self.places)
    }

    /// How much supply is left over once the demand is met.
    pub fn spare(&self) -> i64 {
        (self.places - self.mice).abs()
    }

    /// At most this much supply is left over after trimming.
    pub fn most_spare(&self) -> usize {
        self.spare().min(self.demand()) as usize
    }

    /// Whether a sweep over single units of demand is still linear in the entries.
    pub fn has_small_demand(&self) -> bool {
        self.demand() <= self.entries as i64
    }
}

fn invalid<T>(cause: String) -> Result<T, SolveError> {
    Err(SolveError::Invalid(cause))
}

fn check_length(name: &str, len: usize, side: &str, side_len: usize) -> Result<(), SolveError> {
    if len == side_len {
        return Ok(());
    }
    let cause = format!("{name} has length {len}, but {side} has length {side_len}");
    // A single value could be meant for all entries, but the others could also have been lost.
    if len == 1 && side_len > 1 {
        return invalid(format!("{cause}; to give all the same value, repeat it {side_len} times"));
    }
    invalid(cause)
}

fn sum_amounts(name: &str, amounts: &[i64], side: &str, len: usize) -> Result<i64, SolveError> {
    if amounts.is_empty() {
        return Ok(len as i64);
    }
    check_length(name, amounts.len(), side, len)?;
    // The high and low 32 bits are summed apart: that cannot overflow, and it vectorizes.
    let add = |(high, low, bits): (i64, i64, i64), &amount: &i64| {
        (high + (amount as u64 >> 32) as i64, low + i64::from(amount as u32), bits | amount)
    };
    let (high, low, bits) = accelerated(|| amounts.iter().fold((0, 0, 0), add));
    if bits < 0
        && let Some(index) = amounts.iter().position(|&amount| amount < 0)
    {
        return invalid(format!("{name}[{index}] is negative: {}", amounts[index]));
    }
    Ok(high.saturating_mul(1 << 32).saturating_add(low))
}

fn widen_range<T: Coordinate>(
    name: &str,
    positions: &[T],
    range: (T, T),
) -> Result<(T, T), SolveError> {
    let allowed = -T::LIMIT..=T::LIMIT;
    let (low, high) = T::extremes(positions, range);
    if !(allowed.contains(&low) && allowed.contains(&high))
        && let Some(index) = positions.iter().position(|position| !allowed.contains(position))
    {
        let (value, limit) = (positions[index], T::LIMIT_TEXT);
        return invalid(format!("{name}[{index}] is {value:?}, not a number within ±{limit}"));
    }
    Ok((low, high))
}
