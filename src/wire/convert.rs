//! Between the solver's types and the messages.

use std::mem::take;

use super::error;
use crate::solver::{PairLimits, Rules};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{self, ErrorCode};
use crate::{Certificate, Crowd, Direction, HoleCrowd, Plan, Problem, Solution, SolveError};

const DIRECTIONS: [(v1::Direction, Direction); 3] = [
    (v1::Direction::Unspecified, Direction::Either),
    (v1::Direction::Up, Direction::Up),
    (v1::Direction::Down, Direction::Down),
];

/// Refuses a direction that this version does not know. Ignoring it would give a wrong answer.
fn direction(number: i32) -> Result<Direction, SolveError> {
    let known = DIRECTIONS.into_iter().find(|&(message, _)| i32::from(message) == number);
    known.map(|(_, direction)| direction).ok_or_else(|| {
        SolveError::Invalid(format!(
            "direction has no value {number} in this version of the server"
        ))
    })
}

/// The rules that are fields of the request, not of its problem. They apply to contest text too.
pub(super) fn request_rules<'a, T: Default>(request: &v1::SolveRequest) -> Rules<'a, T> {
    let &v1::SolveRequest { minimize_longest, one_each_first, squared, max_placed, .. } = request;
    Rules { minimize_longest, one_each_first, squared, max_placed, ..Rules::default() }
}

impl From<Direction> for v1::Direction {
    fn from(direction: Direction) -> Self {
        let known = DIRECTIONS.into_iter().find(|&(_, known)| known == direction);
        known.expect("every direction is listed").0
    }
}

impl From<SolveError> for v1::Error {
    fn from(fault: SolveError) -> Self {
        let blank = |code| error(code, fault.to_string());
        match fault {
            SolveError::Infeasible { shortfall } => {
                Self { shortfall, ..blank(ErrorCode::Infeasible) }
            }
            SolveError::Unfilled { unfilled, shortfall, crowd, .. } => {
                let HoleCrowd { first_hole, last_hole, places, mice } = crowd;
                let hole_crowd = Some(v1::HoleCrowd { first_hole, last_hole, places, mice });
                Self { shortfall, unfilled, hole_crowd, ..blank(ErrorCode::Infeasible) }
            }
            SolveError::Crowded { shortfall, crowd, .. } => {
                let Crowd { first_mouse, last_mouse, mice, places } = crowd;
                let crowd = Some(v1::Crowd { first_mouse, last_mouse, mice, places });
                Self { shortfall, crowd, ..blank(ErrorCode::Infeasible) }
            }
            SolveError::Capped { least_placed, shortfall } => {
                Self { shortfall, least_placed, ..blank(ErrorCode::Infeasible) }
            }
            SolveError::Invalid(_) => blank(ErrorCode::InvalidArgument),
            SolveError::Overflow => blank(ErrorCode::Overflow),
        }
    }
}

impl From<v1::Crowd> for Crowd {
    fn from(v1::Crowd { first_mouse, last_mouse, mice, places }: v1::Crowd) -> Self {
        Self { first_mouse, last_mouse, mice, places }
    }
}

impl From<v1::HoleCrowd> for HoleCrowd {
    fn from(v1::HoleCrowd { first_hole, last_hole, places, mice }: v1::HoleCrowd) -> Self {
        Self { first_hole, last_hole, places, mice }
    }
}

/// The integer and the real messages differ only in their names and number type.
macro_rules! convert {
    ($name:ident, $number:ty, $message:ident, $solution:ident, $certificate:ident) => {
        pub(super) fn $name<'a>(
            message: &'a v1::$message,
            request: &v1::SolveRequest,
        ) -> Result<Problem<'a, $number>, SolveError> {
            let Rules { minimize_longest, one_each_first, squared, max_placed, .. } =
                request_rules::<$number>(request);
            // With every field named here, a new rule that is not read does not compile.
            let rules = Rules {
                limits: PairLimits {
                    max_distance: message.max_distance,
                    min_offset: message.min_offset,
                    max_offset: message.max_offset,
                },
                direction: direction(message.direction)?,
                mouse_groups: &message.mouse_groups,
                hole_groups: &message.hole_groups,
                max_relative_distance: message.max_relative_distance,
                least_loads: &message.least_loads,
                hole_costs: &message.hole_costs,
                penalties: &message.penalties,
                least_counts: &message.least_counts,
                minimize_longest,
                one_each_first,
                squared,
                max_placed,
            };
            let problem = Problem::new(&message.mice, &message.holes).rules(rules);
            Ok(problem.capacities(&message.capacities).mouse_counts(&message.mouse_counts))
        }

        /// A request for the total, with the problem's rules.
        impl From<Problem<'_, $number>> for v1::SolveRequest {
            fn from(problem: Problem<'_, $number>) -> Self {
                let input = Some(Input::$message(v1::$message {
                    mice: problem.mice.into(),
                    holes: problem.holes.into(),
                    capacities: problem.capacities.into(),
                    mouse_counts: problem.mouse_counts.into(),
                    max_distance: problem.rules.limits.max_distance,
                    direction: v1::Direction::from(problem.rules.direction).into(),
                    mouse_groups: problem.rules.mouse_groups.into(),
                    hole_groups: problem.rules.hole_groups.into(),
                    min_offset: problem.rules.limits.min_offset,
                    max_offset: problem.rules.limits.max_offset,
                    max_relative_distance: problem.rules.max_relative_distance,
                    least_loads: problem.rules.least_loads.into(),
                    hole_costs: problem.rules.hole_costs.into(),
                    penalties: problem.rules.penalties.into(),
                    least_counts: problem.rules.least_counts.into(),
                }));
                let Rules { minimize_longest, one_each_first, squared, max_placed, .. } =
                    problem.rules;
                let blank = Self::default();
                Self { input, minimize_longest, one_each_first, squared, max_placed, ..blank }
            }
        }

        impl From<Solution<$number>> for Outcome {
            fn from(solution: Solution<$number>) -> Self {
                let plan = |Plan { mice, holes, counts }| v1::Plan { mice, holes, counts };
                Self::$solution(v1::$solution {
                    total_distance: Some(solution.total_distance),
                    unplaced: solution.unplaced,
                    plan: solution.plan.map(plan),
                    certificate: solution.certificate.map(|proof| v1::$certificate {
                        mouse_potentials: proof.mouse_potentials,
                        hole_potentials: proof.hole_potentials,
                        crowd: solution.crowd,
                        longest_crowd: solution.longest_crowd,
                        one_each_crowd: solution.one_each_crowd,
                        penalty: solution.penalty,
                    }),
                    longest_distance: solution.longest_distance,
                    total_cost: solution.total_cost,
                })
            }
        }

        /// Readies a server's answer for [`verify`](crate::verify).
        impl From<v1::$solution> for Solution<$number> {
            fn from(mut message: v1::$solution) -> Self {
                let proof = message.certificate.as_mut();
                let crowds = proof.map(|proof| {
                    [&mut proof.crowd, &mut proof.longest_crowd, &mut proof.one_each_crowd]
                        .map(take)
                });
                let [crowd, longest_crowd, one_each_crowd] = crowds.unwrap_or_default();
                let plan = |v1::Plan { mice, holes, counts }| Plan { mice, holes, counts };
                Self {
                    total_distance: message.total_distance(),
                    unplaced: message.unplaced,
                    penalty: message.certificate.as_ref().and_then(|proof| proof.penalty),
                    plan: message.plan.map(plan),
                    certificate: message.certificate.map(|proof| Certificate {
                        mouse_potentials: proof.mouse_potentials,
                        hole_potentials: proof.hole_potentials,
                    }),
                    longest_distance: message.longest_distance,
                    crowd,
                    longest_crowd,
                    total_cost: message.total_cost,
                    one_each_crowd,
                }
            }
        }
    };
}

convert!(integer_problem, i64, Problem, Solution, Certificate);
convert!(real_problem, f64, RealProblem, RealSolution, RealCertificate);
