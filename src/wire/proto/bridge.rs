//! From the frozen messages to the current ones and back.

use super::generated as frozen;
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::{Certificate, Plan, Solution, SolveError, v1};

impl frozen::SolveRequest {
    pub(crate) fn into_current(self) -> v1::SolveRequest {
        use frozen::solve_request::Input as Frozen;
        let Self { id, input, want_plan, want_certificate, allow_partial } = self;
        let input = input.map(|input| match input {
            Frozen::Problem(problem) => Input::Problem(problem.into_current()),
            Frozen::RealProblem(problem) => Input::RealProblem(problem.into_current()),
            Frozen::Text(text) => Input::Text(text),
        });
        let no_rules = v1::SolveRequest::default();
        v1::SolveRequest { id, input, want_plan, want_certificate, allow_partial, ..no_rules }
    }
}

impl frozen::SolveResponse {
    /// Loses nothing, as long as the request had no rules.
    pub(crate) fn from_current(response: v1::SolveResponse) -> Self {
        Self { id: response.id, index: response.index, outcome: response.outcome.map(freeze) }
    }
}

fn freeze(outcome: Outcome) -> frozen::solve_response::Outcome {
    use frozen::solve_response::Outcome as Frozen;
    match outcome {
        Outcome::Solution(solution) => Frozen::Solution(solution.freeze()),
        Outcome::RealSolution(solution) => Frozen::RealSolution(solution.freeze()),
        Outcome::Error(error) => Frozen::Error(freeze_error(error)),
    }
}

fn freeze_error(v1::Error { code, message, shortfall, .. }: v1::Error) -> frozen::Error {
    frozen::Error { code, message, shortfall }
}

impl From<SolveError> for frozen::Error {
    fn from(fault: SolveError) -> Self {
        freeze_error(fault.into())
    }
}

/// The integer and the real messages differ only in their names and number type.
macro_rules! bridge {
    ($number:ty, $problem:ident, $solution:ident, $certificate:ident) => {
        impl frozen::$problem {
            fn into_current(self) -> v1::$problem {
                let Self { mice, holes, capacities, mouse_counts } = self;
                v1::$problem { mice, holes, capacities, mouse_counts, ..Default::default() }
            }
        }

        impl v1::$solution {
            fn freeze(self) -> frozen::$solution {
                let plan = |v1::Plan { mice, holes, counts }| frozen::Plan { mice, holes, counts };
                frozen::$solution {
                    total_distance: self.total_distance,
                    unplaced: self.unplaced,
                    plan: self.plan.map(plan),
                    certificate: self.certificate.map(|proof| frozen::$certificate {
                        mouse_potentials: proof.mouse_potentials,
                        hole_potentials: proof.hole_potentials,
                    }),
                }
            }
        }

        impl From<Solution<$number>> for frozen::solve_response::Outcome {
            fn from(solution: Solution<$number>) -> Self {
                freeze(solution.into())
            }
        }

        /// Readies a server's answer for [`verify`](crate::verify).
        impl From<frozen::$solution> for Solution<$number> {
            fn from(message: frozen::$solution) -> Self {
                let plan = |frozen::Plan { mice, holes, counts }| Plan { mice, holes, counts };
                Self {
                    total_distance: message.total_distance(),
                    unplaced: message.unplaced,
                    plan: message.plan.map(plan),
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

bridge!(i64, Problem, Solution, Certificate);
bridge!(f64, RealProblem, RealSolution, RealCertificate);
