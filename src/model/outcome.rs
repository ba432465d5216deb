//! What comes of solving an instance, here or on a server.

use crate::{Solution, SolveError};

pub(crate) type Outcome = Result<Solved, Failure>;

pub(crate) enum Solved {
    /// Also used for a fixed-point instance. The solution then counts in units of the last digit.
    Integer(Solution<i64>),
    Real(Solution<f64>),
}

/// Why a case has no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Failure {
    #[error(transparent)]
    Unsolved(#[from] SolveError),
    #[error("{0}")]
    Unreadable(String),
    /// A figure of the answer does not fit `i64`. The text says which.
    #[error("{0}")]
    Overflow(String),
    /// The case is over a limit of the server.
    #[error("{0}")]
    TooLarge(String),
    /// A bug, here or in the server.
    #[error("{0}")]
    Internal(String),
}

impl Failure {
    pub fn invalid(cause: impl Into<String>) -> Self {
        SolveError::Invalid(cause.into()).into()
    }

    pub fn misfit() -> Self {
        Self::Internal("the server's answer does not fit the request".into())
    }

    /// Whether the case is valid but has no plan. That is an answer too, which is printed as -1.
    pub fn is_infeasible(&self) -> bool {
        self.code() == "INFEASIBLE"
    }

    /// The name of this kind of failure in the API.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Unsolved(SolveError::Invalid(_)) => "INVALID_ARGUMENT",
            Self::Unsolved(SolveError::Overflow) | Self::Overflow(_) => "OVERFLOW",
            Self::Unsolved(_) => "INFEASIBLE",
            Self::Unreadable(_) => "PARSE_ERROR",
            Self::TooLarge(_) => "TOO_LARGE",
            Self::Internal(_) => "INTERNAL",
        }
    }
}
