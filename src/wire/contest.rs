//! Contest text to the messages.

use super::error;
use crate::number::{Sides, to_reals};
use crate::text::{self, Case, TextError};
use crate::v1::solve_request::Input;
use crate::v1::{self, ErrorCode, SolveRequest};

/// Replaces contest text by the problem that it holds.
pub(crate) fn parse_text(request: &mut SolveRequest) -> Result<(), v1::Error> {
    if let Some(Input::Text(text)) = &request.input {
        request.input = Some(text::parse_one(text)?.into());
    }
    Ok(())
}

impl Sides {
    pub(crate) fn into_input(self, capacities: Vec<i64>, mouse_counts: Vec<i64>) -> Input {
        match self {
            Self::Integer(mice, holes) => Input::Problem(v1::Problem {
                mice,
                holes,
                capacities,
                mouse_counts,
                ..Default::default()
            }),
            Self::Fixed(mice, holes, decimals) => {
                Self::Real(to_reals(mice, decimals), to_reals(holes, decimals))
                    .into_input(capacities, mouse_counts)
            }
            Self::Real(mice, holes) => Input::RealProblem(v1::RealProblem {
                mice,
                holes,
                capacities,
                mouse_counts,
                ..Default::default()
            }),
        }
    }
}

impl From<Case> for Input {
    fn from(case: Case) -> Self {
        case.sides.into_input(case.capacities, Vec::new())
    }
}

impl From<TextError> for v1::Error {
    fn from(fault: TextError) -> Self {
        let code =
            if fault.is_out_of_range { ErrorCode::InvalidArgument } else { ErrorCode::ParseError };
        error(code, fault.to_string())
    }
}
