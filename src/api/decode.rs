//! Decodes a request as prost would, but copies packed arrays in bulk.

use super::wire::{Field, Malformed, problem, request, varint};
use crate::proto::solve_request::Input;
use crate::proto::{Problem, RealProblem, SolveRequest};

pub(crate) fn decode(mut message: &[u8]) -> Result<SolveRequest, Malformed> {
    let mut decoded = SolveRequest::default();
    while let Some(field) = Field::take(&mut message)? {
        match field.number {
            request::ID => decoded.id = field.string()?.to_owned(),
            request::TEXT => decoded.input = Some(Input::Text(field.string()?.to_owned())),
            // A message that comes twice is merged with itself.
            request::PROBLEM => {
                let mut to = match decoded.input {
                    Some(Input::Problem(earlier)) => earlier,
                    _ => Problem::default(),
                };
                let amounts = [&mut to.capacities, &mut to.mouse_counts];
                merge(
                    field.message()?,
                    [&mut to.mice, &mut to.holes],
                    amounts,
                    i64::from_le_bytes,
                )?;
                decoded.input = Some(Input::Problem(to));
            }
            request::REAL_PROBLEM => {
                let mut to = match decoded.input {
                    Some(Input::RealProblem(earlier)) => earlier,
                    _ => RealProblem::default(),
                };
                let amounts = [&mut to.capacities, &mut to.mouse_counts];
                merge(
                    field.message()?,
                    [&mut to.mice, &mut to.holes],
                    amounts,
                    f64::from_le_bytes,
                )?;
                decoded.input = Some(Input::RealProblem(to));
            }
            request::WANT_PLAN => decoded.want_plan = field.flag()?,
            request::WANT_CERTIFICATE => decoded.want_certificate = field.flag()?,
            request::ALLOW_PARTIAL => decoded.allow_partial = field.flag()?,
            _ => {}
        }
    }
    Ok(decoded)
}

fn merge<T>(
    mut message: &[u8],
    [mice, holes]: [&mut Vec<T>; 2],
    [capacities, mouse_counts]: [&mut Vec<i64>; 2],
    coordinate: impl Fn([u8; 8]) -> T + Copy,
) -> Result<(), Malformed> {
    while let Some(field) = Field::take(&mut message)? {
        match field.number {
            problem::MICE => mice.extend(field.fixed64s()?.iter().copied().map(coordinate)),
            problem::HOLES => holes.extend(field.fixed64s()?.iter().copied().map(coordinate)),
            problem::CAPACITIES => merge_amounts(&field, capacities)?,
            problem::MOUSE_COUNTS => merge_amounts(&field, mouse_counts)?,
            _ => {}
        }
    }
    Ok(())
}

fn merge_amounts(field: &Field<'_>, amounts: &mut Vec<i64>) -> Result<(), Malformed> {
    let (mut bytes, count) = field.varints()?;
    if count == bytes.len() {
        amounts.extend(bytes.iter().map(|&byte| i64::from(byte)));
        return Ok(());
    }
    amounts.reserve(count);
    while !bytes.is_empty() {
        amounts.push(varint(&mut bytes)? as i64);
    }
    Ok(())
}
