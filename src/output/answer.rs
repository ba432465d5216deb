//! A solution beside its problem, checked so far that showing it is safe.

use std::borrow::Cow;

use super::value::{self, Value, Values};
use crate::api;
use crate::input::case::Case;
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode, Plan};

pub(crate) struct Answer<'a> {
    pub total: Value,
    pub(super) unplaced: i64,
    pub(super) mice: Side<'a>,
    pub(super) holes: Side<'a>,
    plan: Option<&'a Plan>,
    decimals: Option<usize>,
}

pub(super) struct Side<'a> {
    pub positions: Values<'a>,
    amounts: &'a [i64],
    pub names: Option<&'a [String]>,
    potentials: Option<Values<'a>>,
}

impl<'a> Side<'a> {
    fn new(positions: Values<'a>, amounts: &'a [i64], potentials: Option<Values<'a>>) -> Self {
        Self { positions, amounts, names: None, potentials }
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn amount(&self, index: usize) -> i64 {
        self.amounts.get(index).copied().unwrap_or(1)
    }

    /// The user's own name, or else the index.
    pub fn name(&self, index: usize) -> Cow<'a, str> {
        self.names.map_or_else(|| index.to_string().into(), |names| names[index].as_str().into())
    }

    fn fits(&self, indices: Option<&Vec<i32>>, rows: usize, wants_potentials: bool) -> bool {
        let is_index = |&index: &i32| usize::try_from(index).is_ok_and(|index| index < self.len());
        indices.is_none_or(|indices| indices.len() == rows && indices.iter().all(is_index))
            && self.potentials.map(Values::len) == wants_potentials.then_some(self.len())
    }
}

/// `count` mice go from an entry of the mice to a hole.
pub(super) struct Move {
    pub mouse: usize,
    pub hole: usize,
    pub count: i64,
}

impl<'a> Answer<'a> {
    pub fn new(case: &'a Case, outcome: &'a Outcome) -> Result<Self, Error> {
        macro_rules! view {
            ($problem:ident, $solution:ident, $one:path, $many:path, $decimals:expr) => {{
                let proof = $solution.certificate.as_ref();
                $solution.total_distance.map(|total| Self {
                    total: $one(total),
                    unplaced: $solution.unplaced,
                    mice: Side::new(
                        $many(&$problem.mice),
                        &$problem.mouse_counts,
                        proof.map(|proof| $many(&proof.mouse_potentials)),
                    ),
                    holes: Side::new(
                        $many(&$problem.holes),
                        &$problem.capacities,
                        proof.map(|proof| $many(&proof.hole_potentials)),
                    ),
                    plan: $solution.plan.as_ref(),
                    decimals: $decimals,
                })
            }};
        }
        let answer = match (&case.request.input, outcome) {
            (_, Outcome::Error(error)) => return Err(error.clone()),
            (Some(Input::Problem(problem)), Outcome::Solution(solution)) => {
                view!(problem, solution, Value::Integer, Values::Integers, None)
            }
            (Some(Input::RealProblem(problem)), Outcome::RealSolution(solution)) => {
                view!(
                    problem,
                    solution,
                    Value::Real,
                    Values::Reals,
                    value::decimals(problem.mice.iter().chain(&problem.holes))
                )
            }
            _ => None,
        };
        let misfit =
            || api::error(ErrorCode::Internal, "the server's answer does not fit the request");
        let mut answer = answer.filter(|answer| answer.fits(case)).ok_or_else(misfit)?;
        answer.total = answer.total.rounded(answer.decimals);
        if let Some(names) = &case.names {
            (answer.mice.names, answer.holes.names) =
                (Some(&names.mice[..]), Some(&names.holes[..]));
        }
        Ok(answer)
    }

    fn fits(&self, case: &Case) -> bool {
        let (rows, wants_potentials) =
            (self.plan.map_or(0, |plan| plan.counts.len()), case.request.want_certificate);
        self.plan.is_some() == case.request.want_plan
            && self.mice.fits(self.plan.map(|plan| &plan.mice), rows, wants_potentials)
            && self.holes.fits(self.plan.map(|plan| &plan.holes), rows, wants_potentials)
    }

    pub(super) fn moves(&self) -> impl Iterator<Item = Move> {
        let rows = self
            .plan
            .into_iter()
            .flat_map(|plan| plan.mice.iter().zip(&plan.holes).zip(&plan.counts));
        rows.map(|((&mouse, &hole), &count)| Move {
            mouse: mouse as usize,
            hole: hole as usize,
            count,
        })
    }

    /// The entries of the mice with some left out, and how many.
    pub(super) fn left_out(&self) -> impl Iterator<Item = (usize, i64)> {
        let mut left: Vec<i64> =
            (0..self.mice.len()).map(|mouse| self.mice.amount(mouse)).collect();
        self.moves()
            .for_each(|step| left[step.mouse] = left[step.mouse].saturating_sub(step.count));
        left.into_iter().enumerate().filter(|&(_, count)| count > 0)
    }

    /// How far each of the mice that move together walks.
    pub(super) fn distance(&self, step: &Move) -> Value {
        self.mice
            .positions
            .get(step.mouse)
            .minus(self.holes.positions.get(step.hole))
            .abs()
            .rounded(self.decimals)
    }

    pub(super) fn potential(&self, side: &Side<'_>, index: usize) -> Option<Value> {
        side.potentials.map(|potentials| potentials.get(index).rounded(self.decimals))
    }
}
