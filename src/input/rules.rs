//! Puts the command line's rules on a case, by the digits as typed.
//!
//! Doubles put 1.0 and 1.1 more than 0.1 apart. So decimals are solved as integers in units of
//! their last digit wherever that matters and fits.

use std::mem::take;
use std::sync::Arc;

use super::case::Case;
use super::labels::Kind;
use super::threshold;
use crate::number::{Coordinates, Decimal, Number, Sides, to_reals};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode, Problem, RealProblem, SolveRequest};
use crate::{Direction, v1, wire};

/// Numbers with more decimals than this were doubles before they were printed.
const MOST_FIXED_DECIMALS: u8 = 12;

/// Up to this many units of the last digit, rounding to doubles does not show in a total.
const HARMLESS_SIZE: f64 = 2e14;

/// Not negative.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    /// In the positions' own unit.
    Number(Decimal),
    Seconds(Decimal),
}

impl Limit {
    fn in_units_of(self, kind: Kind) -> Result<Decimal, Error> {
        match (self, kind) {
            (Self::Number(limit), _) => Ok(limit),
            (Self::Seconds(_), Kind::Number) => Err(wire::error(
                ErrorCode::InvalidArgument,
                "the positions are plain numbers, so give --max-distance in their unit, not as a time",
            )),
            (Self::Seconds(limit), Kind::Date) => {
                Ok(Decimal::new(limit.scaled(0).unwrap_or(i64::MAX) / 86_400, 0))
            }
            (Self::Seconds(limit), _) => Ok(limit),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    pub max_distance: Option<Limit>,
    pub direction: Direction,
    pub minimize_longest: bool,
}

impl Rules {
    /// Adds to the rules that the case has, and chooses between integers and doubles.
    pub fn apply(&self, case: &mut Case) {
        if case.fault.is_none() {
            case.fault = self.try_apply(case).err();
        }
    }

    fn try_apply(&self, case: &mut Case) -> Result<(), Error> {
        let scale = case.scale();
        let kind = scale.map_or(Kind::Number, |scale| scale.kind);
        let limit = self.max_distance.map(|limit| limit.in_units_of(kind)).transpose()?;
        let request = Arc::make_mut(&mut case.request);
        request.minimize_longest |= self.minimize_longest;
        self.add_direction(request)?;
        let needs_digits = limit.is_some() || self.minimize_longest || scale.is_some();
        if needs_digits
            && let Some(Input::RealProblem(real)) = &mut request.input
            && let Some((problem, decimals)) = as_fixed(real)
        {
            (request.input, case.decimals) = (Some(Input::Problem(problem)), Some(decimals));
        }
        if let (Some(Input::Problem(problem)), Some(limit)) = (&mut request.input, limit) {
            let limit = limit.scaled(case.decimals.unwrap_or(0)).unwrap_or(i64::MAX);
            problem.max_distance = Some(problem.max_distance.map_or(limit, |own| own.min(limit)));
        }
        if let Some(decimals) = case.decimals
            && let Some(Input::Problem(problem)) = &request.input
            && (!(needs_digits || doubles_would_show(problem, decimals)) || overflows(request))
            && let Some(Input::Problem(problem)) = request.input.take()
        {
            (request.input, case.decimals) = (Some(as_real(problem, decimals)), None);
        }
        if let (Some(Input::RealProblem(problem)), Some(limit)) = (&mut request.input, limit) {
            let (threshold, is_sharp) = threshold::find(&problem.mice, &problem.holes, limit);
            // A bad limit of the request's own stays, to be refused.
            let own = problem.max_distance.filter(|own| own.is_nan() || *own < threshold);
            problem.max_distance = own.or(Some(threshold));
            if !is_sharp {
                case.notes.push(format!(
                    "the positions have too many digits to compare exactly, so pairs that are \
                     {threshold} apart count as within --max-distance"
                ));
            }
        }
        Ok(())
    }

    fn add_direction(&self, request: &mut SolveRequest) -> Result<(), Error> {
        let own = match &mut request.input {
            Some(Input::Problem(problem)) => &mut problem.direction,
            Some(Input::RealProblem(problem)) => &mut problem.direction,
            Some(Input::Text(_)) | None => return Ok(()),
        };
        let wished = v1::Direction::from(self.direction).into();
        if *own == 0 {
            *own = wished;
        } else if wished != 0 && wished != *own {
            let cause = "the request has another direction than --direction";
            return Err(wire::error(ErrorCode::InvalidArgument, cause));
        }
        Ok(())
    }
}

/// The same problem in the other number type, without its limit.
macro_rules! with_positions {
    ($kind:ident, $problem:ident, $mice:expr, $holes:expr) => {
        $kind {
            mice: $mice,
            holes: $holes,
            capacities: take(&mut $problem.capacities),
            mouse_counts: take(&mut $problem.mouse_counts),
            max_distance: None,
            direction: $problem.direction,
            mouse_groups: take(&mut $problem.mouse_groups),
            hole_groups: take(&mut $problem.hole_groups),
        }
    };
}

/// Takes each double as the shortest decimal that gives it. A request's own limit is meant for
/// doubles, as on a server.
fn as_fixed(real: &mut RealProblem) -> Option<(Problem, u8)> {
    let mut coordinates = real.max_distance.is_none().then(Coordinates::default)?;
    for &position in real.mice.iter().chain(&real.holes) {
        coordinates.push(Number::Decimal(Decimal::shortest(position)?));
        coordinates.is_exact().then_some(())?;
    }
    let Ok(Sides::Fixed(mice, holes, decimals)) = coordinates.split(real.mice.len()) else {
        return None;
    };
    Some((with_positions!(Problem, real, mice, holes), decimals))
}

fn as_real(mut fixed: Problem, decimals: u8) -> Input {
    let [mice, holes] =
        [&mut fixed.mice, &mut fixed.holes].map(|side| to_reals(take(side), decimals));
    Input::RealProblem(with_positions!(RealProblem, fixed, mice, holes))
}

fn largest_position(problem: &Problem) -> f64 {
    problem.mice.iter().chain(&problem.holes).fold(0, |most, at| at.abs().max(most)) as f64
}

fn largest_count(problem: &Problem) -> f64 {
    problem.mouse_counts.iter().copied().fold(1, i64::max) as f64
}

/// As for timestamps. Rounding errors add up like the square root of their number.
fn doubles_would_show(problem: &Problem, decimals: u8) -> bool {
    let weight = (problem.mice.len() as f64).sqrt() * largest_count(problem);
    decimals <= MOST_FIXED_DECIMALS && largest_position(problem) * weight > HARMLESS_SIZE
}

/// Whether the total in units of the last digit is past int64. Only solving can tell for sure.
fn overflows(request: &SolveRequest) -> bool {
    let Some(Input::Problem(problem)) = &request.input else { return false };
    let longest =
        (2.0 * largest_position(problem)).min(problem.max_distance.unwrap_or(i64::MAX) as f64);
    longest * problem.mice.len() as f64 * largest_count(problem) > 9e18
        && matches!(
            wire::solve(request, &|| true),
            Some(Outcome::Error(error)) if error.code() == ErrorCode::Overflow
        )
}
