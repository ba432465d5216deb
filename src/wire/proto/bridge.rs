//! From the frozen messages to the current ones and back.

use super::generated as frozen;
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::{Solution, SolveError, v1};

impl frozen::SolveRequest {
    pub(crate) fn into_current(self) -> v1::SolveRequest {
        use frozen::solve_request::Input as Frozen;
        macro_rules! problem {
            ($kind:ident, $problem:ident) => {{
                let frozen::$kind { mice, holes, capacities, mouse_counts } = $problem;
                Input::$kind(v1::$kind {
                    mice,
                    holes,
                    capacities,
                    mouse_counts,
                    ..Default::default()
                })
            }};
        }
        let Self { id, input, want_plan, want_certificate, allow_partial } = self;
        let input = input.map(|input| match input {
            Frozen::Problem(problem) => problem!(Problem, problem),
            Frozen::RealProblem(problem) => problem!(RealProblem, problem),
            Frozen::Text(text) => Input::Text(text),
        });
        v1::SolveRequest {
            id,
            input,
            want_plan,
            want_certificate,
            allow_partial,
            ..Default::default()
        }
    }
}

impl frozen::SolveResponse {
    /// For the response to a request without rules, which loses nothing.
    pub(crate) fn from_current(
        v1::SolveResponse { id, index, outcome }: v1::SolveResponse,
    ) -> Self {
        Self { id, index, outcome: outcome.map(freeze) }
    }
}

/// The same solution message in the other module, as far as both have its fields.
macro_rules! solution {
    ($to:ident, $solution:ident, $certificate:ident, $from:expr $(, $rest:expr)?) => {{
        let from = $from;
        $to::$solution {
            total_distance: from.total_distance,
            unplaced: from.unplaced,
            plan: from.plan.map(|plan| $to::Plan {
                mice: plan.mice,
                holes: plan.holes,
                counts: plan.counts,
            }),
            certificate: from.certificate.map(|proof| $to::$certificate {
                mouse_potentials: proof.mouse_potentials,
                hole_potentials: proof.hole_potentials,
                $(..$rest)?
            }),
            $(..$rest)?
        }
    }};
}

fn freeze(outcome: Outcome) -> frozen::solve_response::Outcome {
    use frozen::solve_response::Outcome as Frozen;
    match outcome {
        Outcome::Solution(it) => Frozen::Solution(solution!(frozen, Solution, Certificate, it)),
        Outcome::RealSolution(it) => {
            Frozen::RealSolution(solution!(frozen, RealSolution, RealCertificate, it))
        }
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

macro_rules! convert_solution {
    ($number:ty, $solution:ident, $certificate:ident) => {
        impl From<Solution<$number>> for frozen::solve_response::Outcome {
            fn from(solution: Solution<$number>) -> Self {
                freeze(solution.into())
            }
        }

        /// Readies a server's answer for [`verify`](crate::verify).
        impl From<frozen::$solution> for Solution<$number> {
            fn from(message: frozen::$solution) -> Self {
                solution!(v1, $solution, $certificate, message, Default::default()).into()
            }
        }
    };
}

convert_solution!(i64, Solution, Certificate);
convert_solution!(f64, RealSolution, RealCertificate);
