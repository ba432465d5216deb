//! All protobuf: the generated messages, their decoding and cost, and one request to one response.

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
