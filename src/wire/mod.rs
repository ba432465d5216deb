//! All protobuf: the generated messages, their decoding and cost, and one request to one response.

#[cfg(feature = "server")]
mod contest;
mod convert;
#[cfg(feature = "server")]
pub(crate) mod decode;
#[cfg(feature = "server")]
pub(crate) mod fields;
#[cfg(feature = "cli")]
pub(crate) mod model;
pub mod proto;
pub(crate) mod refusal;
#[cfg(feature = "server")]
pub(crate) mod request_cost;
#[cfg(feature = "server")]
pub(crate) mod schema;
pub mod v1;

use std::panic::{AssertUnwindSafe, catch_unwind};

#[cfg(feature = "server")]
pub(crate) use contest::parse_text;
use convert::{integer_problem, real_problem, request_rules};

#[cfg(feature = "server")]
use crate::solver::{overflow_cause, solve_while};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode, SolveRequest};
use crate::{Coordinate, Options, Problem, Solution, SolveError};

const NO_INPUT: &str = "the request has no input: set problem, real_problem or text";

pub(crate) fn error(code: ErrorCode, message: impl Into<String>) -> Error {
    Error { code: code.into(), message: message.into(), ..Error::default() }
}

/// The entries of mice and holes in a request whose text is parsed.
pub(crate) fn points(request: &SolveRequest) -> usize {
    match &request.input {
        Some(Input::Problem(problem)) => problem.mice.len() + problem.holes.len(),
        Some(Input::RealProblem(problem)) => problem.mice.len() + problem.holes.len(),
        Some(Input::Text(_)) | None => 0,
    }
}

/// Solves a request whose text is parsed. Gives up with `None` once `wanted` turns false.
#[cfg(feature = "server")]
pub(crate) fn solve(request: &SolveRequest, wanted: &(dyn Fn() -> bool + Sync)) -> Option<Outcome> {
    match &request.input {
        Some(Input::Problem(problem)) => answer(integer_problem(problem, request), request, wanted),
        Some(Input::RealProblem(problem)) => {
            answer(real_problem(problem, request), request, wanted)
        }
        Some(Input::Text(_)) | None => {
            Some(Outcome::Error(error(ErrorCode::InvalidArgument, NO_INPUT)))
        }
    }
}

pub(crate) fn options(request: &SolveRequest) -> Options {
    Options::new()
        .plan(request.want_plan)
        .certificate(request.want_certificate)
        .allow_partial(request.allow_partial)
}

#[cfg(feature = "server")]
fn answer<T: Coordinate>(
    problem: Result<Problem<'_, T>, SolveError>,
    request: &SolveRequest,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Option<Outcome>
where
    Outcome: From<Solution<T>>,
{
    let (problem, options) = match problem {
        Ok(problem) => (problem, options(request)),
        Err(fault) => return Some(Outcome::Error(fault.into())),
    };
    Some(match solve_while(&problem, options, wanted)? {
        Ok(solution) => solution.into(),
        Err(SolveError::Overflow) => {
            Outcome::Error(error(ErrorCode::Overflow, overflow_cause(&problem, options)))
        }
        Err(fault) => Outcome::Error(fault.into()),
    })
}

/// Whether the request has a rule, which a server of version 0.1.0 would pass over.
pub(crate) fn has_rules(request: &SolveRequest) -> bool {
    match &request.input {
        Some(Input::Problem(it)) => {
            integer_problem(it, request).ok().is_none_or(|it| it.has_rules())
        }
        Some(Input::RealProblem(it)) => {
            real_problem(it, request).ok().is_none_or(|it| it.has_rules())
        }
        Some(Input::Text(_)) | None => request_rules::<i64>(request).has_any(),
    }
}

/// Makes a panic the failure of one request alone.
pub(crate) fn contain_panic<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(error(
            ErrorCode::Internal,
            "solving this request panicked, which is a bug in mousehole",
        ))
    })
}
