//! Between the command line's model and the messages, for JSON and for `--server`.

use std::convert::identity;

use super::answer::NO_INPUT;
use super::convert::{integer_problem, real_problem, request_rules};
use super::error;
use crate::contest::{self, TextError};
use crate::model::{Answer, Failure, Instance, Outcome, Solved, with_measures};
use crate::number::{Decimal, Numbers};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome as Message;
use crate::v1::{self, ErrorCode, SolveRequest};
use crate::{Certificate, Options, Solution, SolveError};

pub(crate) fn instance(request: &SolveRequest) -> Result<Instance, Failure> {
    Ok(match request.input.as_ref().ok_or_else(|| Failure::invalid(NO_INPUT))? {
        Input::Problem(it) => Instance::copy(integer_problem(it, request)?, Numbers::Integer),
        Input::RealProblem(it) => Instance::copy(real_problem(it, request)?, Numbers::Real),
        Input::Text(text) => {
            let mut case = contest::parse_one(text)?;
            with_measures!(&mut case.numbers, it => it.rules = request_rules(request).boxed());
            Instance::new(case.numbers, case.capacities)
        }
    })
}

pub(crate) fn request(id: &str, instance: &Instance, options: Options) -> SolveRequest {
    let request = with_measures!(&instance.numbers, it => instance.problem(it).into());
    let Options { plan: want_plan, certificate: want_certificate, allow_partial, .. } = options;
    SolveRequest { id: id.into(), want_plan, want_certificate, allow_partial, ..request }
}

/// Converts a server's answer to the command line's outcome.
pub(crate) fn outcome(message: Message) -> Outcome {
    match message {
        Message::Solution(it) if it.total_distance.is_some() => Ok(Solved::Integer(it.into())),
        Message::RealSolution(it) if it.total_distance.is_some() => Ok(Solved::Real(it.into())),
        Message::Error(error) => Err(error.into()),
        _ => Err(Failure::misfit()),
    }
}

/// The answer as a message, in the units that were typed. Only the details that `shown` asks for
/// are included: the answer may have more, which verifying or plotting needed.
pub(crate) fn message(answer: &Result<Answer<'_>, Failure>, shown: Options) -> Message {
    match answer.as_ref().map(|answer| (answer.solved, &answer.instance.numbers)) {
        Ok((Solved::Integer(it), &Numbers::Fixed(_, decimals))) => {
            let real = |decimals: i16| move |digits| Decimal::new(digits, -decimals).real();
            let power = 1 + i16::from(answer.as_ref().is_ok_and(|it| it.instance.is_squared()));
            copy(it, shown, real(decimals.into()), real(power * i16::from(decimals))).into()
        }
        Ok((Solved::Integer(it), _)) => copy(it, shown, identity, identity).into(),
        Ok((Solved::Real(it), _)) => copy(it, shown, identity, identity).into(),
        Err(Failure::Unsolved(fault)) => Message::Error(fault.clone().into()),
        Err(failure) => {
            let code = ErrorCode::from_str_name(&format!("ERROR_CODE_{}", failure.code()));
            Message::Error(error(code.expect("the API has every code"), failure.to_string()))
        }
    }
}

fn copy<T: Copy, U>(
    from: &Solution<T>,
    shown: Options,
    length: impl Fn(T) -> U,
    cost: impl Fn(T) -> U,
) -> Solution<U> {
    let all = |values: &[T]| values.iter().copied().map(&cost).collect();
    Solution {
        total_distance: length(from.total_distance),
        unplaced: from.unplaced,
        plan: from.plan.as_ref().filter(|_| shown.plan).cloned(),
        certificate: from.certificate.as_ref().filter(|_| shown.certificate).map(|proof| {
            Certificate {
                mouse_potentials: all(&proof.mouse_potentials),
                hole_potentials: all(&proof.hole_potentials),
            }
        }),
        longest_distance: from.longest_distance.map(length),
        crowd: from.crowd.clone(),
        longest_crowd: from.longest_crowd.clone(),
        total_cost: from.total_cost.map(&cost),
        penalty: from.penalty.map(&cost),
        one_each_crowd: from.one_each_crowd.clone(),
    }
}

impl From<v1::Error> for Failure {
    fn from(error: v1::Error) -> Self {
        let code = error.code();
        let v1::Error {
            message: cause, shortfall, crowd, unfilled, hole_crowd, least_placed, ..
        } = error;
        match (code, crowd.map(Into::into)) {
            (ErrorCode::Infeasible, _) if unfilled != 0 => {
                let crowd = hole_crowd.unwrap_or_default().into();
                SolveError::Unfilled { unfilled, shortfall, crowd, cause }.into()
            }
            (ErrorCode::Infeasible, _) if least_placed != 0 => {
                SolveError::Capped { least_placed, shortfall }.into()
            }
            (ErrorCode::Infeasible, None) => SolveError::Infeasible { shortfall }.into(),
            (ErrorCode::Infeasible, Some(crowd)) => {
                SolveError::Crowded { shortfall, crowd, cause }.into()
            }
            (ErrorCode::InvalidArgument, _) => Self::invalid(cause),
            (ErrorCode::Overflow, _) => Self::Overflow(cause),
            (ErrorCode::ParseError, _) => Self::Unreadable(cause),
            (ErrorCode::TooLarge, _) => Self::TooLarge(cause),
            (ErrorCode::Internal | ErrorCode::Unspecified, _) => Self::Internal(cause),
        }
    }
}

impl From<TextError> for Failure {
    fn from(fault: TextError) -> Self {
        v1::Error::from(fault).into()
    }
}
