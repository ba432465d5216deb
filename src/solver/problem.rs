//! What a caller asks for.

use super::coordinate::Coordinate;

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
///
/// The types of the limits and lists are parameters, so that the command line can hold the same
/// rules as they were typed, or in lists of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RuleSet<Limit, Groups, Loads, Costs> {
    pub limits: PairLimits<Limit>,
    pub direction: Direction,
    pub mouse_groups: Groups,
    pub hole_groups: Groups,
    pub minimize_longest: bool,
    pub max_relative_distance: Option<f64>,
    pub least_loads: Loads,
    pub hole_costs: Costs,
    pub penalties: Costs,
    pub one_each_first: bool,
    pub squared: bool,
    pub max_placed: Option<i64>,
    pub least_counts: Loads,
}

/// The limits on how far apart a pair may be. Code that must heed all of them names every field, so
/// that the compiler points to it when a limit is added.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PairLimits<L> {
    pub max_distance: Option<L>,
    pub min_offset: Option<L>,
    pub max_offset: Option<L>,
}

impl<L: Copy> PairLimits<L> {
    /// The limits that are set, with their names in the schema.
    pub fn named(self) -> impl Iterator<Item = (&'static str, L)> {
        let Self { max_distance, min_offset, max_offset } = self;
        [("max_distance", max_distance), ("min_offset", min_offset), ("max_offset", max_offset)]
            .into_iter()
            .filter_map(|(name, limit)| Some((name, limit?)))
    }
}

/// The rules as the solver takes them.
pub(crate) type Rules<'a, T> = RuleSet<T, &'a [i32], &'a [i64], &'a [T]>;

impl<Limit, Groups, Loads, Costs> RuleSet<Limit, Groups, Loads, Costs> {
    /// The same rules in other types. All copying, borrowing and converting of rules comes here.
    pub fn map<'a, A, B, C, D>(
        &'a self,
        mut limit: impl FnMut(&'a Limit) -> A,
        mut groups: impl FnMut(&'a Groups) -> B,
        mut loads: impl FnMut(&'a Loads) -> C,
        mut costs: impl FnMut(&'a Costs) -> D,
    ) -> RuleSet<A, B, C, D> {
        RuleSet {
            limits: PairLimits {
                max_distance: self.limits.max_distance.as_ref().map(&mut limit),
                min_offset: self.limits.min_offset.as_ref().map(&mut limit),
                max_offset: self.limits.max_offset.as_ref().map(&mut limit),
            },
            direction: self.direction,
            mouse_groups: groups(&self.mouse_groups),
            hole_groups: groups(&self.hole_groups),
            minimize_longest: self.minimize_longest,
            max_relative_distance: self.max_relative_distance,
            least_loads: loads(&self.least_loads),
            hole_costs: costs(&self.hole_costs),
            penalties: costs(&self.penalties),
            one_each_first: self.one_each_first,
            squared: self.squared,
            max_placed: self.max_placed,
            least_counts: loads(&self.least_counts),
        }
    }
}

impl<L, Groups: AsRef<[i32]>, Loads: AsRef<[i64]>, Costs: AsRef<[L]>>
    RuleSet<L, Groups, Loads, Costs>
{
    /// Whether any rule is set. Comparing the lists themselves would slow down tiny problems.
    pub fn has_any(&self) -> bool {
        let lengths =
            self.map(drop, |it| it.as_ref().len(), |it| it.as_ref().len(), |it| it.as_ref().len());
        lengths != RuleSet::default()
    }
}

impl<T> Rules<'_, T> {
    /// Whether either side has group labels.
    pub fn has_groups(&self) -> bool {
        !self.mouse_groups.is_empty() || !self.hole_groups.is_empty()
    }

    /// Whether there are hole costs or penalties.
    pub fn has_costs(&self) -> bool {
        !self.hole_costs.is_empty() || !self.penalties.is_empty()
    }

    /// Whether a solution has a total cost beside its total distance.
    pub fn has_total_cost(&self) -> bool {
        self.has_costs() || self.squared
    }

    /// Whether mice may stay out, as far as their least counts allow.
    pub fn may_leave_out(&self, options: Options) -> bool {
        options.allow_partial || self.max_placed.is_some() || !self.penalties.is_empty()
    }
}

impl<T: Coordinate> Rules<'_, T> {
    pub fn least_load(&self, hole: usize) -> i64 {
        self.least_loads.get(hole).copied().unwrap_or(0)
    }

    pub fn least_count(&self, mouse: usize) -> i64 {
        self.least_counts.get(mouse).copied().unwrap_or(0)
    }

    pub fn hole_cost(&self, hole: usize) -> T {
        self.hole_costs.get(hole).copied().unwrap_or(T::ZERO)
    }

    /// `None` if the problem has no penalties.
    pub fn penalty(&self, mouse: usize) -> Option<T> {
        self.penalties.get(mouse).or(self.penalties.first()).copied()
    }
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

    /// Lets no mouse walk farther than this. For doubles, it is the computed distance that counts.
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
        self.limits(PairLimits { max_distance: Some(max_distance), ..self.rules.limits })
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
    /// # Constraints
    ///
    /// Not with `least_loads`, `penalties` or `one_each_first`.
    ///
    /// # Complexity
    ///
    /// Solving takes up to about 80 more passes of O(N).
    #[must_use]
    pub fn minimize_longest(self, minimize_longest: bool) -> Self {
        self.rules(Rules { minimize_longest, ..self.rules })
    }

    /// Allows only pairs in which `hole − mouse` is at least this. A positive offset is a least
    /// gap: it keeps a mouse from the nearest holes.
    ///
    /// # Constraints
    ///
    /// Any sign, but not NaN, and not above `max_offset`.
    #[must_use]
    pub fn min_offset(self, min_offset: T) -> Self {
        self.limits(PairLimits { min_offset: Some(min_offset), ..self.rules.limits })
    }

    /// Allows only pairs in which `hole − mouse` is at most this.
    ///
    /// # Constraints
    ///
    /// Any sign, but not NaN, and not below `min_offset`.
    #[must_use]
    pub fn max_offset(self, max_offset: T) -> Self {
        self.limits(PairLimits { max_offset: Some(max_offset), ..self.rules.limits })
    }

    /// Lets a mouse at `x` walk at most `ratio · |x|`, so 0.05 is a tolerance of 5%.
    ///
    /// On integers the ratio is rounded to 12 decimals, and the comparison is exact. On doubles
    /// the hole lies between the computed `x · (1 − ratio)` and `x · (1 + ratio)`.
    ///
    /// # Constraints
    ///
    /// From 0 to 1.
    #[must_use]
    pub fn max_relative_distance(self, ratio: f64) -> Self {
        self.rules(Rules { max_relative_distance: Some(ratio), ..self.rules })
    }

    /// Makes each hole take at least this many mice, even with [`Options::allow_partial`]. Empty
    /// means 0 each.
    ///
    /// # Constraints
    ///
    /// One for each hole, from 0 to its capacity, and at most 10¹⁵ in all.
    #[must_use]
    pub fn least_loads(self, least_loads: &'a [i64]) -> Self {
        self.rules(Rules { least_loads, ..self.rules })
    }

    /// Adds a hole's cost for each mouse that it takes, and makes
    /// [`total_cost`](crate::Solution::total_cost) least. Empty means no costs.
    ///
    /// # Constraints
    ///
    /// One for each hole, of any sign. Doubles are within ±10¹⁵⁰.
    #[must_use]
    pub fn hole_costs(self, hole_costs: &'a [T]) -> Self {
        self.rules(Rules { hole_costs, ..self.rules })
    }

    /// Lets each mouse stay out at this cost. The least [`total_cost`](crate::Solution::total_cost)
    /// is then the only aim, and [`Options::allow_partial`] makes no difference.
    ///
    /// # Constraints
    ///
    /// One for each mouse entry, or a single one for all. None is negative, and doubles are at most
    /// 10¹⁵⁰. Not with a limit on the distance or the offset, `minimize_longest` or
    /// `one_each_first`.
    #[must_use]
    pub fn penalties(self, penalties: &'a [T]) -> Self {
        self.rules(Rules { penalties, ..self.rules })
    }

    /// Among the plans that place the most mice, prefers those in which the most mouse entries get
    /// at least one place. It matters only with counts and [`Options::allow_partial`].
    ///
    /// # Constraints
    ///
    /// Not with `penalties` or `minimize_longest`.
    #[must_use]
    pub fn one_each_first(self, one_each_first: bool) -> Self {
        self.rules(Rules { one_each_first, ..self.rules })
    }

    /// Makes a walk cost the square of its length. [`total_cost`](crate::Solution::total_cost) is
    /// then the least sum of squares, and `total_distance` is the sum of that plan's lengths.
    ///
    /// ```
    /// use mousehole::{Options, Problem, solve};
    ///
    /// // Walks of 5 and 0 are shorter in all, but their squares add up to 25.
    /// let problem = Problem::new(&[0, 3], &[-5, 3, 6]).squared(true);
    /// let solution = solve(&problem, Options::new())?;
    /// assert_eq!((solution.total_cost, solution.total_distance), (Some(18), 6));
    /// # Ok::<(), mousehole::SolveError>(())
    /// ```
    ///
    /// # Constraints
    ///
    /// Not with `hole_costs`, `least_loads`, `penalties`, `one_each_first`, `max_placed` or
    /// `least_counts`.
    ///
    /// # Complexity
    ///
    /// Solving takes up to one pass of O(N log N) for each bit of the number of mice.
    #[must_use]
    pub fn squared(self, squared: bool) -> Self {
        self.rules(Rules { squared, ..self.rules })
    }

    /// Places the most mice up to this number, and chooses those that cost the least. It implies
    /// [`Options::allow_partial`].
    ///
    /// ```
    /// use mousehole::{Options, Problem, solve};
    ///
    /// let problem = Problem::new(&[0, 10, 20], &[3, 11, 22]).max_placed(2);
    /// let solution = solve(&problem, Options::new())?;
    /// assert_eq!((solution.total_distance, solution.unplaced), (3, 1));
    /// # Ok::<(), mousehole::SolveError>(())
    /// ```
    ///
    /// # Constraints
    ///
    /// Not negative. Not with a limit on the distance or the offset, `penalties`,
    /// `minimize_longest`, `one_each_first` or `squared`.
    ///
    /// # Complexity
    ///
    /// Solving takes about 10 sweeps, and at worst a few for each bit of the counts and positions.
    #[must_use]
    pub fn max_placed(self, max_placed: i64) -> Self {
        self.rules(Rules { max_placed: Some(max_placed), ..self.rules })
    }

    /// Gives each mouse entry at least this many places, even where mice may stay out. Empty means
    /// 0 each.
    ///
    /// # Constraints
    ///
    /// One for each mouse entry, from 0 to its count. Not with a limit on the distance or the
    /// offset, `minimize_longest`, `one_each_first` or `squared`.
    #[must_use]
    pub fn least_counts(self, least_counts: &'a [i64]) -> Self {
        self.rules(Rules { least_counts, ..self.rules })
    }

    fn limits(self, limits: PairLimits<T>) -> Self {
        self.rules(Rules { limits, ..self.rules })
    }

    pub(crate) fn rules(self, rules: Rules<'a, T>) -> Self {
        Self { rules, ..self }
    }

    pub(crate) fn has_rules(&self) -> bool {
        self.rules.has_any()
    }

    pub(crate) fn capacity(&self, hole: usize) -> i64 {
        self.capacities.get(hole).copied().unwrap_or(1)
    }

    pub(crate) fn mouse_count(&self, mouse: usize) -> i64 {
        self.mouse_counts.get(mouse).copied().unwrap_or(1)
    }
}

/// What to compute beside the total. Whatever is left off costs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(crate) plan: bool,
    pub(crate) certificate: bool,
    pub(crate) allow_partial: bool,
    /// How many threads may run beside the caller's.
    pub(crate) helpers: usize,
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

    /// Lets a large problem use up to this many threads, the caller's included. The default is 1,
    /// and 0 counts as 1. The answer is the same for any number, bit for bit.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { helpers: threads.saturating_sub(1), ..self }
    }
}
