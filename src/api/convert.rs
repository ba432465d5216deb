//! Between the solver's types and the messages.

use super::error;
use super::wire::{Malformed, UnknownField};
use crate::proto::solve_request::Input;
use crate::proto::solve_response::Outcome;
use crate::proto::{self, ErrorCode};
use crate::text::{Case, Sides, TextError};
use crate::{Certificate, Plan, Problem, Solution, SolveError};

pub(crate) fn integer_problem(message: &proto::Problem) -> Problem<'_, i64> {
    let proto::Problem { mice, holes, capacities, mouse_counts } = message;
    Problem::new(mice, holes).capacities(capacities).mouse_counts(mouse_counts)
}

pub(crate) fn real_problem(message: &proto::RealProblem) -> Problem<'_, f64> {
    let proto::RealProblem { mice, holes, capacities, mouse_counts } = message;
    Problem::new(mice, holes).capacities(capacities).mouse_counts(mouse_counts)
}

impl Sides {
    pub(crate) fn into_input(self, capacities: Vec<i64>, mouse_counts: Vec<i64>) -> Input {
        match self {
            Self::Integer(mice, holes) => {
                Input::Problem(proto::Problem { mice, holes, capacities, mouse_counts })
            }
            Self::Real(mice, holes) => {
                Input::RealProblem(proto::RealProblem { mice, holes, capacities, mouse_counts })
            }
        }
    }
}

impl From<Case> for Input {
    fn from(case: Case) -> Self {
        case.sides.into_input(case.capacities, Vec::new())
    }
}

impl From<TextError> for proto::Error {
    fn from(fault: TextError) -> Self {
        let code =
            if fault.is_out_of_range { ErrorCode::InvalidArgument } else { ErrorCode::ParseError };
        error(code, fault.to_string())
    }
}

impl From<UnknownField> for proto::Error {
    fn from(field: UnknownField) -> Self {
        error(ErrorCode::InvalidArgument, field.to_string())
    }
}

impl From<Malformed> for proto::Error {
    fn from(fault: Malformed) -> Self {
        error(ErrorCode::ParseError, fault.to_string())
    }
}

impl From<SolveError> for proto::Error {
    fn from(fault: SolveError) -> Self {
        let (code, shortfall) = match fault {
            SolveError::Infeasible { shortfall } | SolveError::Crowded { shortfall, .. } => {
                (ErrorCode::Infeasible, shortfall)
            }
            SolveError::Invalid(_) => (ErrorCode::InvalidArgument, 0),
            SolveError::Overflow => (ErrorCode::Overflow, 0),
        };
        Self { shortfall, ..error(code, fault.to_string()) }
    }
}

/// The integer and the real messages differ only in their names and number type.
macro_rules! convert_solution {
    ($number:ty, $solution:ident, $certificate:ident) => {
        impl From<Solution<$number>> for Outcome {
            fn from(solution: Solution<$number>) -> Self {
                Self::$solution(proto::$solution {
                    total_distance: Some(solution.total_distance),
                    unplaced: solution.unplaced,
                    plan: solution.plan.map(|Plan { mice, holes, counts }| proto::Plan {
                        mice,
                        holes,
                        counts,
                    }),
                    certificate: solution.certificate.map(|proof| proto::$certificate {
                        mouse_potentials: proof.mouse_potentials,
                        hole_potentials: proof.hole_potentials,
                    }),
                })
            }
        }

        /// Readies a server's answer for [`verify`](crate::verify).
        impl From<proto::$solution> for Solution<$number> {
            fn from(message: proto::$solution) -> Self {
                Self {
                    total_distance: message.total_distance(),
                    unplaced: message.unplaced,
                    plan: message.plan.map(|proto::Plan { mice, holes, counts }| Plan {
                        mice,
                        holes,
                        counts,
                    }),
                    certificate: message.certificate.map(|proof| Certificate {
                        mouse_potentials: proof.mouse_potentials,
                        hole_potentials: proof.hole_potentials,
                    }),
                    ..Self::default()
                }
            }
        }
    };
}

convert_solution!(i64, Solution, Certificate);
convert_solution!(f64, RealSolution, RealCertificate);
