//! Contest text to the messages.

use super::error;
use crate::contest::{self, ParsedCase, TextError};
use crate::number::{Measures, Numbers};
use crate::v1::solve_request::Input;
use crate::v1::{self, ErrorCode, SolveRequest};

/// Replaces contest text by the problem that it holds.
pub(crate) fn parse_text(request: &mut SolveRequest) -> Result<(), v1::Error> {
    if let Some(Input::Text(text)) = &request.input {
        request.input = Some(contest::parse_one(text)?.into());
    }
    Ok(())
}

impl From<ParsedCase> for Input {
    fn from(ParsedCase { numbers, capacities, .. }: ParsedCase) -> Self {
        let Measures { mice, holes, .. } = match numbers {
            Numbers::Integer(Measures { mice, holes, .. }) => {
                return Self::Problem(v1::Problem {
                    mice,
                    holes,
                    capacities,
                    ..Default::default()
                });
            }
            Numbers::Fixed(fixed, decimals) => fixed.into_real(decimals),
            Numbers::Real(real) => real,
        };
        Self::RealProblem(v1::RealProblem { mice, holes, capacities, ..Default::default() })
    }
}

impl From<TextError> for v1::Error {
    fn from(fault: TextError) -> Self {
        let code =
            if fault.is_out_of_range { ErrorCode::InvalidArgument } else { ErrorCode::ParseError };
        error(code, fault.to_string())
    }
}
