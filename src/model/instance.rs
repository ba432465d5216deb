//! A problem that owns its numbers.

use super::costs::TypedCosts;
use super::labels::Scale;
use super::outcome::{Outcome, Solved};
use super::value::Value;
use crate::number::{Measures, Numbers};
use crate::solver::Rules;
use crate::{Coordinate, Direction, Options, Problem, solve};

/// The fields mean the same as the methods of [`Problem`] with their names.
#[derive(Clone)]
pub(crate) struct Instance {
    pub numbers: Numbers,
    pub capacities: Vec<i64>,
    pub mouse_counts: Vec<i64>,
    pub mouse_groups: Vec<i32>,
    pub hole_groups: Vec<i32>,
    pub direction: Direction,
    pub minimize_longest: bool,
    pub max_relative_distance: Option<f64>,
    pub least_loads: Vec<i64>,
    pub one_each_first: bool,
    /// A table's costs wait here until [`Instance::under`] chooses the number type.
    pub typed_costs: TypedCosts,
    /// Set if the positions stand for other values than the numbers that they are, such as times.
    pub scale: Option<Scale>,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
}

impl Instance {
    /// One mouse at each position, and no rules.
    pub fn new(numbers: Numbers, capacities: Vec<i64>) -> Self {
        Self {
            numbers,
            capacities,
            mouse_counts: Vec::new(),
            mouse_groups: Vec::new(),
            hole_groups: Vec::new(),
            direction: Direction::Either,
            minimize_longest: false,
            max_relative_distance: None,
            least_loads: Vec::new(),
            one_each_first: false,
            typed_costs: TypedCosts::default(),
            scale: None,
            notes: Vec::new(),
        }
    }

    /// Copies a borrowed problem. `numbers` is the variant of [`Numbers`] for its number type.
    pub fn copy<T: Coordinate>(
        problem: Problem<'_, T>,
        numbers: fn(Measures<T>) -> Numbers,
    ) -> Self {
        let Problem { mice, holes, capacities, mouse_counts, rules, .. } = problem;
        let measures = Measures {
            mice: mice.into(),
            holes: holes.into(),
            max_distance: rules.max_distance,
            min_offset: rules.min_offset,
            max_offset: rules.max_offset,
            hole_costs: rules.hole_costs.into(),
            penalties: rules.penalties.into(),
        };
        Self {
            mouse_counts: mouse_counts.into(),
            mouse_groups: rules.mouse_groups.into(),
            hole_groups: rules.hole_groups.into(),
            direction: rules.direction,
            minimize_longest: rules.minimize_longest,
            max_relative_distance: rules.max_relative_distance,
            least_loads: rules.least_loads.into(),
            one_each_first: rules.one_each_first,
            ..Self::new(numbers(measures), capacities.into())
        }
    }

    /// The solver's view of the instance. `measures` are those in `self.numbers`.
    pub fn problem<'a, T: Coordinate>(&'a self, measures: &'a Measures<T>) -> Problem<'a, T> {
        let rules = Rules {
            max_distance: measures.max_distance,
            direction: self.direction,
            mouse_groups: &self.mouse_groups,
            hole_groups: &self.hole_groups,
            minimize_longest: self.minimize_longest,
            min_offset: measures.min_offset,
            max_offset: measures.max_offset,
            max_relative_distance: self.max_relative_distance,
            least_loads: &self.least_loads,
            hole_costs: &measures.hole_costs,
            penalties: &measures.penalties,
            one_each_first: self.one_each_first,
        };
        let problem = Problem::new(&measures.mice, &measures.holes).rules(rules);
        problem.capacities(&self.capacities).mouse_counts(&self.mouse_counts)
    }

    /// How many entries the mice have, and how many the holes.
    pub fn entries(&self) -> [usize; 2] {
        match &self.numbers {
            Numbers::Integer(it) | Numbers::Fixed(it, _) => [it.mice.len(), it.holes.len()],
            Numbers::Real(it) => [it.mice.len(), it.holes.len()],
        }
    }

    /// How many entries the mice and the holes have together.
    pub fn points(&self) -> usize {
        self.entries().iter().sum()
    }

    /// The most entries of the mice that can each get a place, if the solver can tell.
    pub fn most_served(&self) -> Option<usize> {
        let ones = self.mouse_counts.iter().map(|&count| count.min(1)).collect();
        let single = Self { mouse_counts: ones, least_loads: Vec::new(), ..self.clone() };
        match single.solve(Options::new().allow_partial(true).plan(true)).ok()? {
            Solved::Integer(solution) => solution.plan,
            Solved::Real(solution) => solution.plan,
        }
        .map(|plan| plan.mice.len())
    }

    /// The sample standard deviation of the positions of both sides. Each entry counts once.
    pub fn deviation(&self) -> f64 {
        // Differences of integers are exact, however far from zero the positions are.
        let from_first = |it: &Measures<i64>, decimals: u8| {
            let (first, unit) = (it.positions().next().unwrap_or(0), 10f64.powi(decimals.into()));
            it.positions().map(|at| at.saturating_sub(first) as f64 / unit).collect()
        };
        let positions: Vec<f64> = match &self.numbers {
            Numbers::Integer(it) => from_first(it, 0),
            Numbers::Fixed(it, decimals) => from_first(it, *decimals),
            Numbers::Real(it) => it.positions().collect(),
        };
        let mean = positions.iter().sum::<f64>() / positions.len() as f64;
        let squares: f64 = positions.iter().map(|at| (at - mean).powi(2)).sum();
        (squares / positions.len().saturating_sub(1) as f64).sqrt()
    }

    /// The maximum distance and the two offsets, for showing.
    pub fn limits(&self) -> [Option<Value>; 3] {
        match &self.numbers {
            Numbers::Integer(it) => it.limits().map(|limit| limit.map(Value::Integer)),
            Numbers::Fixed(it, decimals) => {
                it.limits().map(|limit| Some(Value::Fixed(limit?, *decimals)))
            }
            Numbers::Real(it) => it.limits().map(|limit| limit.map(Value::Real)),
        }
    }

    pub fn solve(&self, options: Options) -> Outcome {
        Ok(match &self.numbers {
            Numbers::Integer(it) | Numbers::Fixed(it, _) => {
                Solved::Integer(solve(&self.problem(it), options)?)
            }
            Numbers::Real(it) => Solved::Real(solve(&self.problem(it), options)?),
        })
    }
}
