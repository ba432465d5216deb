//! A solution beside its problem, checked so far that showing it is safe.

use std::borrow::Cow;
use std::hint::black_box;

use super::value::{self, Value, Values};
use crate::input::case::Case;
use crate::input::labels::{Entries, Labels, Scale};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode, Plan};
use crate::wire;

pub(crate) struct Answer<'a> {
    pub total: Value,
    pub unplaced: i64,
    pub(super) mice: Side<'a>,
    pub(super) holes: Side<'a>,
    plan: Option<&'a Plan>,
    /// The entries of the mice in the certificate's crowd, and in its longest crowd.
    pub(super) crowds: [&'a [i32]; 2],
    /// To round reals to.
    pub(super) decimals: Option<usize>,
    pub(super) scale: Option<Scale>,
}

pub(super) struct Side<'a> {
    pub positions: Values<'a>,
    amounts: &'a [i64],
    groups: &'a [i32],
    labels: Option<&'a Labels>,
    pub entries: Option<&'a Entries>,
    potentials: Option<Values<'a>>,
}

impl<'a> Side<'a> {
    /// The mice and the holes of a case that has a problem.
    pub fn both(case: &'a Case) -> Option<[Self; 2]> {
        macro_rules! view {
            ($problem:ident, $values:expr) => {
                [
                    ($values(&$problem.mice), &$problem.mouse_counts, &$problem.mouse_groups),
                    ($values(&$problem.holes), &$problem.capacities, &$problem.hole_groups),
                ]
            };
        }
        let sides = match case.request.input.as_ref()? {
            Input::Problem(problem) => view!(problem, |side| Values::Integers(side, case.decimals)),
            Input::RealProblem(problem) => view!(problem, Values::Reals),
            Input::Text(_) => return None,
        };
        let [mut mice, mut holes] = sides.map(|(positions, amounts, groups)| Self {
            positions,
            amounts,
            groups,
            labels: case.labels.as_deref(),
            entries: None,
            potentials: None,
        });
        if let Some(labels) = &case.labels {
            [mice.entries, holes.entries] = labels.sides.each_ref().map(Some);
        }
        Some([mice, holes])
    }

    /// The cell, if the position is not the number that stands in it.
    pub fn typed_position(&self, index: usize) -> Option<Cow<'a, str>> {
        let entries = self.labels?.scale.and(self.entries)?;
        Some(entries.position.text(entries.row(index)))
    }

    pub fn position(&self, index: usize) -> Cow<'a, str> {
        self.typed_position(index).unwrap_or_else(|| self.positions.get(index).to_string().into())
    }

    pub fn group(&self, index: usize) -> Option<String> {
        let group = *self.groups.get(index)?;
        let name = self.labels.map(|labels| format!("{:?}", labels.groups[group as usize]));
        Some(name.unwrap_or_else(|| group.to_string()))
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn amount(&self, index: usize) -> i64 {
        self.amounts.get(index).copied().unwrap_or(1)
    }

    /// The user's own name, or else the index.
    pub fn name(&self, index: usize) -> Cow<'a, str> {
        self.entries.map_or_else(|| index.to_string().into(), |entries| entries.name(index))
    }

    fn fetch(&self, indices: &[i32]) {
        let indices = indices.iter().map(|&index| index as usize);
        indices.clone().for_each(|index| _ = black_box(self.positions.get(index)));
        if let Some(entries) = self.entries {
            // Each step needs the one before it, so each has its own loop.
            indices.clone().for_each(|index| _ = black_box(entries.rows[index]));
            indices.clone().for_each(|index| _ = black_box(entries.row(index).number()));
            indices.for_each(|index| _ = black_box(entries.row(index).cell(0).bytes().next()));
        }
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
            ($solution:ident, $values:expr, $decimals:expr) => {{
                let proof = $solution.certificate.as_ref();
                let sides = Side::both(case).zip($solution.total_distance.as_ref());
                sides.map(|([mut mice, mut holes], total)| {
                    mice.potentials = proof.map(|proof| $values(&proof.mouse_potentials));
                    holes.potentials = proof.map(|proof| $values(&proof.hole_potentials));
                    Self {
                        total: $values(std::slice::from_ref(total)).get(0),
                        unplaced: $solution.unplaced,
                        mice,
                        holes,
                        plan: $solution.plan.as_ref(),
                        crowds: proof
                            .map_or([&[]; 2], |proof| [&proof.crowd, &proof.longest_crowd]),
                        decimals: $decimals,
                        scale: case.scale(),
                    }
                })
            }};
        }
        let answer = match (&case.request.input, outcome) {
            (_, Outcome::Error(error)) => return Err(error.clone()),
            (Some(Input::Problem(_)), Outcome::Solution(solution)) => {
                view!(solution, |values| Values::Integers(values, case.decimals), None)
            }
            (Some(Input::RealProblem(problem)), Outcome::RealSolution(solution)) => {
                let positions = problem.mice.iter().chain(&problem.holes);
                view!(solution, Values::Reals, value::decimals(positions))
            }
            _ => None,
        };
        let misfit =
            || wire::error(ErrorCode::Internal, "the server's answer does not fit the request");
        let mut answer = answer.filter(|answer| answer.fits(case)).ok_or_else(misfit)?;
        answer.total = answer.total.rounded(answer.decimals);
        Ok(answer)
    }

    fn fits(&self, case: &Case) -> bool {
        let (rows, wants_potentials) =
            (self.plan.map_or(0, |plan| plan.counts.len()), case.request.want_certificate);
        self.plan.is_some() == case.request.want_plan
            && self
                .crowds
                .iter()
                .copied()
                .flatten()
                .all(|&mouse| (mouse as usize) < self.mice.len())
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

    /// The same for printing. Holes come in no order, and fetching many at once is several times
    /// as fast as waiting for each.
    pub(super) fn moves_fetched_ahead(&self) -> impl Iterator<Item = Move> {
        const AHEAD: usize = 128;
        let holes = self.plan.map_or(&[][..], |plan| &plan.holes);
        self.moves().enumerate().map(move |(row, step)| {
            if row % AHEAD == 0 && self.holes.len() > 1 << 15 {
                self.holes.fetch(&holes[row..holes.len().min(row + AHEAD)]);
            }
            step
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
        self.walk(step).rounded(self.decimals)
    }

    /// The same, with its float noise.
    pub(super) fn walk(&self, step: &Move) -> Value {
        self.mice.positions.get(step.mouse).minus(self.holes.positions.get(step.hole)).abs()
    }

    pub(super) fn potential(&self, side: &Side<'_>, index: usize) -> Option<Value> {
        side.potentials.map(|potentials| potentials.get(index).rounded(self.decimals))
    }
}
