//! A case on its way from a file to its answer.

use std::fmt;
use std::sync::Arc;

use super::labels::{Labels, Scale};
use crate::number::Sides;
use crate::text;
use crate::v1::solve_request::Input;
use crate::v1::{Error, ErrorCode, SolveRequest};
use crate::wire;

/// Takes cases one at a time. An error stops the reading.
pub(crate) trait Sink {
    fn case(&mut self, case: Case) -> anyhow::Result<()>;

    /// No more input is ready, and whoever sends it may be waiting for the answers so far.
    fn pause(&mut self) -> anyhow::Result<()>;
}

pub(crate) struct Case {
    pub origin: Origin,
    /// A request whose text is parsed, unless `fault` is set.
    pub request: Arc<SolveRequest>,
    /// Why it cannot be solved or checked.
    pub fault: Option<Error>,
    /// Set if an integer problem stands for decimals, with so many digits behind the point.
    pub decimals: Option<u8>,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
    /// The stored answers, of which one must be right. Empty if none was found.
    pub expected: Vec<String>,
    /// Set for tables.
    pub labels: Option<Box<Labels>>,
    /// What the user asked to see; verifying and plotting may ask the solver for more.
    pub shows_plan: bool,
    pub shows_certificate: bool,
}

#[derive(Clone)]
pub(crate) struct Origin {
    /// A file, or a place in a zip or JSON file. Empty if the case's fault names its own.
    pub source: Arc<str>,
    pub line: Option<u64>,
}

impl<T: Into<Arc<str>>> From<T> for Origin {
    fn from(source: T) -> Self {
        Self { source: source.into(), line: None }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.source)?;
        self.line.map_or(Ok(()), |line| write!(out, ": line {line}"))
    }
}

impl Case {
    pub fn from_request(origin: impl Into<Origin>, mut request: SolveRequest) -> Self {
        let (mut fault, mut decimals) = (None, None);
        if let Some(Input::Text(text)) = &request.input {
            match text::parse_one(text) {
                Ok(case) => {
                    (request.input, decimals) = exactly(case.sides, case.capacities, Vec::new())
                }
                Err(error) => fault = Some(error.into()),
            }
        }
        Self {
            origin: origin.into(),
            fault,
            decimals,
            notes: Vec::new(),
            expected: Vec::new(),
            labels: None,
            shows_plan: request.want_plan,
            shows_certificate: request.want_certificate,
            request: Arc::new(request),
        }
    }

    pub fn new(
        origin: impl Into<Origin>,
        sides: Sides,
        capacities: Vec<i64>,
        counts: Vec<i64>,
    ) -> Self {
        let (input, decimals) = exactly(sides, capacities, counts);
        Self {
            decimals,
            ..Self::from_request(origin, SolveRequest { input, ..SolveRequest::default() })
        }
    }

    pub fn set_groups(&mut self, [mice, holes]: [Vec<i32>; 2]) {
        match &mut Arc::make_mut(&mut self.request).input {
            Some(Input::Problem(own)) => (own.mouse_groups, own.hole_groups) = (mice, holes),
            Some(Input::RealProblem(own)) => (own.mouse_groups, own.hole_groups) = (mice, holes),
            Some(Input::Text(_)) | None => {}
        }
    }

    pub fn scale(&self) -> Option<Scale> {
        self.labels.as_ref()?.scale
    }

    /// A message about this case, with where it is from.
    pub fn about(&self, message: &str) -> String {
        if self.origin.source.is_empty() {
            message.into()
        } else {
            format!("{}: {message}", self.origin)
        }
    }

    pub fn faulty(origin: impl Into<Origin>, fault: Error) -> Self {
        Self { fault: Some(fault), ..Self::from_request(origin, SolveRequest::default()) }
    }

    pub fn unreadable(origin: impl Into<Origin>, cause: impl fmt::Display) -> Self {
        Self::faulty(origin, wire::error(ErrorCode::ParseError, format!("{cause:#}")))
    }
}

/// Keeps decimals as integers, until the rules are known.
fn exactly(sides: Sides, capacities: Vec<i64>, counts: Vec<i64>) -> (Option<Input>, Option<u8>) {
    let (sides, decimals) = match sides {
        Sides::Fixed(mice, holes, decimals) => (Sides::Integer(mice, holes), Some(decimals)),
        other => (other, None),
    };
    (Some(sides.into_input(capacities, counts)), decimals)
}
