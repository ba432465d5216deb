//! Solves one decoded request, and gives its outcome.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::convert::{integer_problem, real_problem};
use super::error;
use crate::solver::{overflow_cause, solve_while};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode, SolveRequest};
use crate::{Coordinate, Options, Problem, Solution, SolveError};

pub(super) const NO_INPUT: &str = "the request has no input: set problem, real_problem or text";

/// The number of points in a request. Contest text counts as 0, so parse it first.
pub(crate) fn points(request: &SolveRequest) -> usize {
    match &request.input {
        Some(Input::Problem(problem)) => problem.mice.len() + problem.holes.len(),
        Some(Input::RealProblem(problem)) => problem.mice.len() + problem.holes.len(),
        Some(Input::Text(_)) | None => 0,
    }
}

/// Solves a request whose contest text, if any, is already parsed. Gives up with `None` once
/// `wanted` turns false.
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

/// Turns a panic into an error, so that only one request fails.
pub(crate) fn contain_panic<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(error(
            ErrorCode::Internal,
            "solving this request panicked, which is a bug in mousehole",
        ))
    })
}
