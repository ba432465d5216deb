//! A problem that owns its numbers.

use super::labels::Scale;
use super::outcome::{Outcome, Solved};
use crate::number::{Measures, Numbers};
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
        let measures =
            Measures { mice: mice.into(), holes: holes.into(), max_distance: rules.max_distance };
        Self {
            mouse_counts: mouse_counts.into(),
            mouse_groups: rules.mouse_groups.into(),
            hole_groups: rules.hole_groups.into(),
            direction: rules.direction,
            minimize_longest: rules.minimize_longest,
            ..Self::new(numbers(measures), capacities.into())
        }
    }

    /// The solver's view of the instance. `measures` are those in `self.numbers`.
    pub fn problem<'a, T: Coordinate>(&'a self, measures: &'a Measures<T>) -> Problem<'a, T> {
        let problem = Problem::new(&measures.mice, &measures.holes)
            .capacities(&self.capacities)
            .mouse_counts(&self.mouse_counts)
            .groups(&self.mouse_groups, &self.hole_groups)
            .direction(self.direction)
            .minimize_longest(self.minimize_longest);
        measures.max_distance.map_or(problem, |limit| problem.max_distance(limit))
    }

    /// How many entries the mice and the holes have together.
    pub fn points(&self) -> usize {
        match &self.numbers {
            Numbers::Integer(it) | Numbers::Fixed(it, _) => it.mice.len() + it.holes.len(),
            Numbers::Real(it) => it.mice.len() + it.holes.len(),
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
