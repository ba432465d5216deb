//! Decodes a request as prost would, but copies packed arrays in bulk.

use super::fields::{Field, Malformed, problem, request, varint};
use crate::v1::solve_request::Input;
use crate::v1::{Problem, RealProblem, SolveRequest};

pub(crate) fn decode(mut message: &[u8]) -> Result<SolveRequest, Malformed> {
    let mut decoded = SolveRequest::default();
    while let Some(field) = Field::take(&mut message)? {
        match field.number {
            request::ID => decoded.id = field.string()?.to_owned(),
            request::TEXT => decoded.input = Some(Input::Text(field.string()?.to_owned())),
            // A message that comes twice is merged with itself.
            request::PROBLEM => {
                let earlier = match decoded.input {
                    Some(Input::Problem(earlier)) => earlier,
                    _ => Problem::default(),
                };
                decoded.input = Some(Input::Problem(merge_integers(field.message()?, earlier)?));
            }
            request::REAL_PROBLEM => {
                let earlier = match decoded.input {
                    Some(Input::RealProblem(earlier)) => earlier,
                    _ => RealProblem::default(),
                };
                decoded.input = Some(Input::RealProblem(merge_reals(field.message()?, earlier)?));
            }
            request::WANT_PLAN => decoded.want_plan = field.flag()?,
            request::WANT_CERTIFICATE => decoded.want_certificate = field.flag()?,
            request::ALLOW_PARTIAL => decoded.allow_partial = field.flag()?,
            request::MINIMIZE_LONGEST => decoded.minimize_longest = field.flag()?,
            _ => {}
        }
    }
    Ok(decoded)
}

macro_rules! merge_problem {
    ($name:ident, $message:ty, $number:ty, $limit:ident) => {
        fn $name(mut message: &[u8], mut to: $message) -> Result<$message, Malformed> {
            let coordinate = |&bytes| <$number>::from_le_bytes(bytes);
            while let Some(field) = Field::take(&mut message)? {
                match field.number {
                    problem::MICE => to.mice.extend(field.fixed64s()?.iter().map(coordinate)),
                    problem::HOLES => to.holes.extend(field.fixed64s()?.iter().map(coordinate)),
                    problem::CAPACITIES => merge(&field, &mut to.capacities, |n| n as i64)?,
                    problem::MOUSE_COUNTS => merge(&field, &mut to.mouse_counts, |n| n as i64)?,
                    problem::MAX_DISTANCE => to.max_distance = Some(field.$limit()?),
                    problem::DIRECTION => to.direction = field.integer()? as i32,
                    problem::MOUSE_GROUPS => merge(&field, &mut to.mouse_groups, |n| n as i32)?,
                    problem::HOLE_GROUPS => merge(&field, &mut to.hole_groups, |n| n as i32)?,
                    _ => {}
                }
            }
            Ok(to)
        }
    };
}

merge_problem!(merge_integers, Problem, i64, integer);
merge_problem!(merge_reals, RealProblem, f64, double);

fn merge<T>(field: &Field<'_>, to: &mut Vec<T>, cast: impl Fn(u64) -> T) -> Result<(), Malformed> {
    let (mut bytes, count) = field.varints()?;
    if count == bytes.len() {
        to.extend(bytes.iter().map(|&byte| cast(byte.into())));
        return Ok(());
    }
    to.reserve(count);
    while !bytes.is_empty() {
        to.push(cast(varint(&mut bytes)?));
    }
    Ok(())
}
