//! Between the solver's types and the messages.

use std::mem::take;

use super::error;
use crate::solver::Rules;
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{self, ErrorCode};
use crate::{Certificate, Crowd, Direction, Plan, Problem, Solution, SolveError};

const DIRECTIONS: [(v1::Direction, Direction); 3] = [
    (v1::Direction::Unspecified, Direction::Either),
    (v1::Direction::Up, Direction::Up),
    (v1::Direction::Down, Direction::Down),
];

/// Refuses a direction that this version does not know, since ignoring it would give a wrong answer.
fn direction(number: i32) -> Result<Direction, SolveError> {
    let known = DIRECTIONS.into_iter().find(|&(message, _)| i32::from(message) == number);
    known.map(|(_, direction)| direction).ok_or_else(|| {
        SolveError::Invalid(format!(
            "direction has no value {number} in this version of the server"
        ))
    })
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
            SolveError::Infeasible { shortfall } | SolveError::Unfilled { shortfall, .. } => {
                Self { shortfall, ..blank(ErrorCode::Infeasible) }
            }
            SolveError::Crowded { shortfall, crowd, .. } => {
                let Crowd { first_mouse, last_mouse, mice, places } = crowd;
                let crowd = Some(v1::Crowd { first_mouse, last_mouse, mice, places });
                Self { shortfall, crowd, ..blank(ErrorCode::Infeasible) }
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

/// The integer and the real messages differ only in their names and number type.
macro_rules! convert {
    ($name:ident, $number:ty, $message:ident, $solution:ident, $certificate:ident) => {
        pub(super) fn $name<'a>(
            message: &'a v1::$message,
            request: &v1::SolveRequest,
        ) -> Result<Problem<'a, $number>, SolveError> {
            Ok(Problem::new(&message.mice, &message.holes)
                .capacities(&message.capacities)
                .mouse_counts(&message.mouse_counts)
                .rules(Rules {
                    max_distance: message.max_distance,
                    direction: direction(message.direction)?,
                    mouse_groups: &message.mouse_groups,
                    hole_groups: &message.hole_groups,
                    minimize_longest: request.minimize_longest,
                    ..Rules::default()
                }))
        }

        /// A request for the total, with the problem's rules.
        impl From<Problem<'_, $number>> for v1::SolveRequest {
            fn from(problem: Problem<'_, $number>) -> Self {
                let input = Some(Input::$message(v1::$message {
                    mice: problem.mice.into(),
                    holes: problem.holes.into(),
                    capacities: problem.capacities.into(),
                    mouse_counts: problem.mouse_counts.into(),
                    max_distance: problem.rules.max_distance,
                    direction: v1::Direction::from(problem.rules.direction).into(),
                    mouse_groups: problem.rules.mouse_groups.into(),
                    hole_groups: problem.rules.hole_groups.into(),
                }));
                Self { input, minimize_longest: problem.rules.minimize_longest, ..Self::default() }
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
                    }),
                    longest_distance: solution.longest_distance,
                })
            }
        }

        /// Readies a server's answer for [`verify`](crate::verify).
        impl From<v1::$solution> for Solution<$number> {
            fn from(mut message: v1::$solution) -> Self {
                let proof = message.certificate.as_mut();
                let crowds =
                    proof.map(|proof| (take(&mut proof.crowd), take(&mut proof.longest_crowd)));
                let (crowd, longest_crowd) = crowds.unwrap_or_default();
                let plan = |v1::Plan { mice, holes, counts }| Plan { mice, holes, counts };
                Self {
                    total_distance: message.total_distance(),
                    unplaced: message.unplaced,
                    plan: message.plan.map(plan),
                    certificate: message.certificate.map(|proof| Certificate {
                        mouse_potentials: proof.mouse_potentials,
                        hole_potentials: proof.hole_potentials,
                    }),
                    longest_distance: message.longest_distance,
                    crowd,
                    longest_crowd,
                    ..Self::default()
                }
            }
        }
    };
}

convert!(integer_problem, i64, Problem, Solution, Certificate);
convert!(real_problem, f64, RealProblem, RealSolution, RealCertificate);
