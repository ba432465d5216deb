//! What a caller asks for, and its validation.

use super::coordinate::Coordinate;
use super::cpu::accelerated;
use super::solution::SolveError;

const MAX_MICE: i64 = 1_000_000_000_000_000;

/// Keeps every index, and the number of units in the level sweep, within `i32`.
const MAX_ENTRIES: usize = 1_000_000_000;

/// Mice and holes on a line, in any order.
///
/// ```
/// // A million mice at 0.5 and one at 2.0; the second hole is unlimited.
/// let problem = mousehole::Problem::new(&[0.5, 2.0], &[0.0, 3.0])
///     .mouse_counts(&[1_000_000, 1])
///     .capacities(&[999_999, i64::MAX]);
/// let solution = mousehole::solve(&problem, mousehole::Options::new())?;
/// assert_eq!(solution.total_distance, 500_003.0);
/// # Ok::<(), mousehole::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a, T> {
    pub(crate) mice: &'a [T],
    pub(crate) holes: &'a [T],
    pub(crate) capacities: &'a [i64],
    pub(crate) mouse_counts: &'a [i64],
    pub(crate) rules: Rules<'a, T>,
}

/// Everything that a problem asks for beyond the least total distance. The default is no rule.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rules<'a, T> {
    pub max_distance: Option<T>,
    pub direction: Direction,
    pub mouse_groups: &'a [i32],
    pub hole_groups: &'a [i32],
    pub minimize_longest: bool,
}

/// Which way a mouse may walk. It may always stay where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// To any hole.
    #[default]
    Either,
    /// Only to a hole at or above it.
    Up,
    /// Only to a hole at or below it.
    Down,
}

impl<'a, T: Coordinate> Problem<'a, T> {
    /// One mouse at each of `mice`, and one place at each of `holes`. Like the setters, it only
    /// borrows and takes O(1); [`solve`](crate::solve) checks the constraints.
    ///
    /// # Constraints
    ///
    /// At most 10⁹ entries in all, each within the range of its [`Coordinate`] type.
    pub fn new(mice: &'a [T], holes: &'a [T]) -> Self {
        Self { mice, holes, capacities: &[], mouse_counts: &[], rules: Rules::default() }
    }

    /// Sets how many mice each hole takes. Empty means one each, and `i64::MAX` is unlimited.
    ///
    /// # Constraints
    ///
    /// One for each hole, and none negative.
    #[must_use]
    pub fn capacities(self, capacities: &'a [i64]) -> Self {
        Self { capacities, ..self }
    }

    /// Sets how many mice stand at each coordinate. Empty means one each.
    ///
    /// # Constraints
    ///
    /// One for each mouse entry, none negative, and at most 10¹⁵ in all.
    #[must_use]
    pub fn mouse_counts(self, mouse_counts: &'a [i64]) -> Self {
        Self { mouse_counts, ..self }
    }

    /// Lets no mouse walk farther. For doubles, it is the computed distance that counts.
    ///
    /// ```
    /// use mousehole::{Options, Problem, solve};
    ///
    /// // Without the limit, the mouse at 0 would walk to -5 for a total of 5.
    /// let problem = Problem::new(&[0, 4, 8], &[-5, 4, 8, 12]).max_distance(4);
    /// let solution = solve(&problem, Options::new())?;
    /// assert_eq!((solution.total_distance, solution.longest_distance), (12, Some(4)));
    /// # Ok::<(), mousehole::SolveError>(())
    /// ```
    ///
    /// # Constraints
    ///
    /// Not negative, and not NaN.
    #[must_use]
    pub fn max_distance(self, max_distance: T) -> Self {
        self.rules(Rules { max_distance: Some(max_distance), ..self.rules })
    }

    /// Lets the mice walk one way only.
    #[must_use]
    pub fn direction(self, direction: Direction) -> Self {
        self.rules(Rules { direction, ..self.rules })
    }

    /// Labels each entry of both sides. A mouse only takes a hole with its own label.
    ///
    /// # Constraints
    ///
    /// One label for each mouse entry and one for each hole, or none at all.
    #[must_use]
    pub fn groups(self, mouse_groups: &'a [i32], hole_groups: &'a [i32]) -> Self {
        self.rules(Rules { mouse_groups, hole_groups, ..self.rules })
    }

    /// Makes the longest walk over all groups as short as possible, and only then the total.
    ///
    /// # Complexity
    ///
    /// Solving takes up to about 70 more passes of O(N).
    #[must_use]
    pub fn minimize_longest(self, minimize_longest: bool) -> Self {
        self.rules(Rules { minimize_longest, ..self.rules })
    }

    pub(crate) fn rules(self, rules: Rules<'a, T>) -> Self {
        Self { rules, ..self }
    }

    pub(crate) fn limit(&self) -> T {
        self.rules.max_distance.unwrap_or(T::UNLIMITED)
    }

    pub(crate) fn has_rules(&self) -> bool {
        self.rules != Rules::default()
    }

    pub(crate) fn capacity(&self, hole: usize) -> i64 {
        self.capacities.get(hole).copied().unwrap_or(1)
    }

    pub(crate) fn mouse_count(&self, mouse: usize) -> i64 {
        self.mouse_counts.get(mouse).copied().unwrap_or(1)
    }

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
        self.check_rules()?;
        Ok(Summary { size: Size { entries, mice, places }, low, high })
    }

    fn check_rules(&self) -> Result<(), SolveError> {
        if let Some(limit) = self.rules.max_distance.filter(|limit| !(T::ZERO..).contains(limit)) {
            return invalid(format!("max_distance is {limit:?}, not a number from 0 up"));
        }
        let Rules { mouse_groups, hole_groups, .. } = self.rules;
        if !mouse_groups.is_empty() || !hole_groups.is_empty() {
            check_length("mouse_groups", mouse_groups.len(), "mice", self.mice.len())?;
            check_length("hole_groups", hole_groups.len(), "holes", self.holes.len())?;
        }
        Ok(())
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

    /// The supply that no plan uses.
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
    invalid(format!("{name} has length {len}, but {side} has length {side_len}"))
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

/// What to compute beside the total. Whatever is left off costs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(crate) plan: bool,
    pub(crate) certificate: bool,
    pub(crate) allow_partial: bool,
}

impl Options {
    /// The total alone, with every mouse placed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also say who goes where.
    #[must_use]
    pub fn plan(self, plan: bool) -> Self {
        Self { plan, ..self }
    }

    /// Also give the potentials that prove the plan optimal.
    #[must_use]
    pub fn certificate(self, certificate: bool) -> Self {
        Self { certificate, ..self }
    }

    /// If not all mice can be placed, place the most at the least total instead of failing.
    #[must_use]
    pub fn allow_partial(self, allow_partial: bool) -> Self {
        Self { allow_partial, ..self }
    }
}
