//! All protobuf: the generated messages, their decoding and cost, and one request to one response.
//!
//! 1. `fields.rs` splits an encoded message into fields, whose types `schema.rs` lists.
//! 2. `request_cost.rs` estimates a request's time and memory from those fields.
//! 3. `decode.rs` decodes the request into the types of `v1.rs`.
//! 4. `contest.rs` parses the request's contest text, if it has any.
//! 5. `answer.rs` solves it. `convert.rs` makes the solver's problem from the request, and the
//!    outcome from the solver's solution.
//!
//! `model.rs` converts for the command line, `proto/` has the messages of version 0.1.0, and
//! `refusal.rs` names the reasons for turning a call away.

#[cfg(feature = "server")]
pub(crate) mod answer;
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

#[cfg(feature = "server")]
pub(crate) use contest::parse_text;
use convert::{integer_problem, real_problem, request_rules};

use crate::v1::solve_request::Input;
use crate::v1::{Error, ErrorCode, SolveRequest};

pub(crate) fn error(code: ErrorCode, message: impl Into<String>) -> Error {
    Error { code: code.into(), message: message.into(), ..Error::default() }
}

/// Whether the request has a rule, which a server of version 0.1.0 would ignore.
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
