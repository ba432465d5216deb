//! A problem that owns its numbers.

use super::counting::Counting;
use super::labels::Scale;
use super::number_type::{NumberType, with_measures};
use super::outcome::{Failure, Outcome};
use super::value::{Value, Values};
use crate::number::{BoxedRules, Decimal, Measures, Numbers};
use crate::solver::{RuleSet, overflow_cause};
use crate::{Coordinate, Options, Problem, SolveError, solve};

#[derive(Clone)]
pub(crate) struct Instance {
    /// The positions and the rules.
    pub numbers: Numbers,
    /// Empty means one place in each hole.
    pub capacities: Vec<i64>,
    /// Empty means one mouse at each position.
    pub mouse_counts: Vec<i64>,
    pub counting: Counting,
    /// The rules from a table's columns wait here until [`Instance::under`] has chosen the number
    /// type.
    pub table_rules: BoxedRules<Decimal>,
    /// Set if the positions count from an origin, as times and very long numbers do, or if the
    /// holes were scaled or shifted. The table's cells are then shown in their place.
    pub scale: Option<Scale>,
    /// The unit of the distances in nanoseconds, if it is known to be one of time.
    pub time_unit: Option<i64>,
    /// What the user should know about how the instance was read.
    pub notes: Vec<String>,
}

/// An instance's rules, in a form that is the same for every number type.
pub(crate) type ShownRules<'a> = RuleSet<Value, &'a [i32], &'a [i64], Values<'a>>;

impl Instance {
    pub fn new(numbers: Numbers, capacities: Vec<i64>) -> Self {
        let (mouse_counts, counting, table_rules, scale, time_unit, notes) = Default::default();
        Self { numbers, capacities, mouse_counts, counting, table_rules, scale, time_unit, notes }
    }

    /// Copies a borrowed problem. `numbers` is the variant of [`Numbers`] for its number type.
    pub fn copy<T: Coordinate>(
        Problem { mice, holes, capacities, mouse_counts, rules }: Problem<'_, T>,
        numbers: fn(Measures<T>) -> Numbers,
    ) -> Self {
        let measures = Measures { mice: mice.into(), holes: holes.into(), rules: rules.boxed() };
        Self {
            mouse_counts: mouse_counts.into(),
            ..Self::new(numbers(measures), capacities.into())
        }
    }

    /// The solver's view of the instance. `measures` must be the content of `self.numbers`.
    pub fn problem<'a, T: Coordinate>(&'a self, measures: &'a Measures<T>) -> Problem<'a, T> {
        let problem =
            Problem::new(&measures.mice, &measures.holes).rules(measures.rules.borrowed());
        problem.capacities(&self.capacities).mouse_counts(&self.mouse_counts)
    }

    pub fn solve(&self, options: Options) -> Outcome {
        with_measures!(&self.numbers, it => match solve(&self.problem(it), options) {
            Ok(solution) => Ok(NumberType::solved(solution)),
            Err(SolveError::Overflow) => {
                Err(Failure::Overflow(overflow_cause(&self.problem(it), options).into()))
            }
            Err(fault) => Err(fault.into()),
        })
    }

    pub fn rules(&self) -> ShownRules<'_> {
        with_measures!(&self.numbers, it => {
            it.rules.borrowed().map(|limit| self.value(limit), |&it| it, |&it| it, |it| self.values(it))
        })
    }

    /// Wraps a list in the instance's own number type and unit, so that it can be printed.
    pub(super) fn values<'a, T: NumberType>(&self, list: &'a [T]) -> Values<'a> {
        T::values(list, self.numbers.decimals())
    }

    pub(super) fn value<T: NumberType>(&self, number: &T) -> Value {
        self.values(std::slice::from_ref(number)).get(0)
    }

    /// The positions of the mice, and of the holes.
    pub fn positions(&self) -> [Vec<Value>; 2] {
        with_measures!(&self.numbers, it => {
            [&it.mice, &it.holes].map(|side| side.iter().map(|at| self.value(at)).collect())
        })
    }

    /// Puts a total cost or a potential into its own unit. A square has twice the decimals.
    pub(super) fn as_cost(&self, value: Value) -> Value {
        match value {
            Value::Fixed(digits, decimals) if self.is_squared() => {
                let as_real = || Value::Real(Decimal::new(digits, -2 * i16::from(decimals)).real());
                decimals.checked_mul(2).map_or_else(as_real, |twice| Value::Fixed(digits, twice))
            }
            _ => value,
        }
    }

    /// How many entries the mice and the holes have together.
    pub fn points(&self) -> usize {
        with_measures!(&self.numbers, it => it.mice.len() + it.holes.len())
    }

    pub fn is_squared(&self) -> bool {
        with_measures!(&self.numbers, it => it.rules.borrowed().squared)
    }

    pub fn has_penalties(&self) -> bool {
        self.rules().penalties.len() > 0
    }

    /// Whether its answer shows a total cost beside its total distance.
    pub fn has_costs(&self) -> bool {
        let own = with_measures!(&self.numbers, it => it.rules.borrowed().has_total_cost());
        (own || self.table_rules.borrowed().has_total_cost()) && self.counting != Counting::Sets
    }

    /// The most entries of the mice that can each get a place, if the solver can tell.
    pub fn most_served(&self) -> Option<usize> {
        let ones: Vec<i64> = self.mouse_counts.iter().map(|&count| count.min(1)).collect();
        let options = Options::new().allow_partial(true).plan(true);
        with_measures!(&self.numbers, it => {
            let one_each = self.problem(it).mouse_counts(&ones).least_loads(&[]);
            Some(solve(&one_each, options).ok()?.plan?.mice.len())
        })
    }

    /// The sample standard deviation of the positions of both sides. Each entry counts once.
    pub(super) fn deviation(&self) -> f64 {
        let positions: Vec<f64> = match &self.numbers {
            // Differences of integers are exact, however far from zero the positions are.
            Numbers::Integer(it) | Numbers::Fixed(it, _) => {
                let first = it.positions().next().unwrap_or(0);
                let unit = 10f64.powi(self.numbers.decimals().unwrap_or(0).into());
                it.positions().map(|at| at.saturating_sub(first) as f64 / unit).collect()
            }
            Numbers::Real(it) => it.positions().collect(),
        };
        let mean = positions.iter().sum::<f64>() / positions.len() as f64;
        let squares: f64 = positions.iter().map(|at| (at - mean).powi(2)).sum();
        (squares / positions.len().saturating_sub(1) as f64).sqrt()
    }
}
