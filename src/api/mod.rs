//! One request to one response. The server and the command line both answer through here.

mod audit;
pub(crate) mod census;
mod convert;
pub(crate) mod decode;
pub(crate) mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) use audit::audit;
pub(crate) use convert::{integer_problem, real_problem};

use crate::proto::solve_request::Input;
use crate::proto::solve_response::Outcome;
use crate::proto::{Error, ErrorCode, SolveRequest};
use crate::solver::solve_while;
use crate::{Options, text};

pub(crate) fn error(code: ErrorCode, message: impl Into<String>) -> Error {
    Error { code: code.into(), message: message.into(), shortfall: 0 }
}

/// Replaces contest text by the problem that it holds.
pub(crate) fn parse_text(request: &mut SolveRequest) -> Result<(), Error> {
    if let Some(Input::Text(text)) = &request.input {
        request.input = Some(text::parse_one(text)?.into());
    }
    Ok(())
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
pub(crate) fn solve(request: &SolveRequest, wanted: &dyn Fn() -> bool) -> Option<Outcome> {
    let options = Options::new()
        .plan(request.want_plan)
        .certificate(request.want_certificate)
        .allow_partial(request.allow_partial);
    let solved = match &request.input {
        Some(Input::Problem(problem)) => {
            solve_while(&integer_problem(problem), options, wanted)?.map(Into::into)
        }
        Some(Input::RealProblem(problem)) => {
            solve_while(&real_problem(problem), options, wanted)?.map(Into::into)
        }
        Some(Input::Text(_)) | None => {
            let cause = "the request has no input: set problem, real_problem or text";
            return Some(Outcome::Error(error(ErrorCode::InvalidArgument, cause)));
        }
    };
    Some(solved.unwrap_or_else(|error| Outcome::Error(error.into())))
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
