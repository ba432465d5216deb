//! Decodes a request as prost would, but copies packed arrays in bulk.

use super::fields::{Field, Malformed, varint};
use super::schema::{Schema, Slot};
use crate::v1::SolveRequest;
use crate::v1::solve_request::Input;

pub(crate) fn decode(message: &[u8]) -> Result<SolveRequest, Malformed> {
    merge(message, SolveRequest::default())
}

/// Adds the fields in `bytes` to `message`, and skips those that the schema does not have.
fn merge<M: Schema>(mut bytes: &[u8], mut message: M) -> Result<M, Malformed> {
    while let Some(field) = Field::take(&mut bytes)? {
        let Some(slot) = message.slot(field.number) else { continue };
        match slot {
            Slot::Bool(to) => *to = field.flag()?,
            Slot::String(to) => *to = field.string()?.to_owned(),
            Slot::Direction(to) => *to = field.integer()? as i32,
            Slot::OptionalInt64(to) => *to = Some(field.integer()?),
            Slot::OptionalDouble(to) => *to = Some(field.double()?),
            Slot::RepeatedInt32(to) => append_varints(&field, to, |bits| bits as i32)?,
            Slot::RepeatedInt64(to) => append_varints(&field, to, |bits| bits as i64)?,
            Slot::RepeatedSfixed64(to) => {
                to.extend(field.fixed64s()?.iter().copied().map(i64::from_le_bytes))
            }
            Slot::RepeatedDouble(to) => {
                to.extend(field.fixed64s()?.iter().copied().map(f64::from_le_bytes))
            }
            Slot::Input(to) => *to = Some(merge_input(&field, to.take())?),
        }
    }
    Ok(message)
}

/// As protobuf requires, a problem that comes twice in the same form is merged, and a problem in
/// another form replaces the earlier one.
fn merge_input(field: &Field<'_>, earlier: Option<Input>) -> Result<Input, Malformed> {
    let bytes = field.message()?;
    Ok(match (field.number, earlier) {
        (SolveRequest::TEXT, _) => Input::Text(field.string()?.to_owned()),
        (SolveRequest::PROBLEM, Some(Input::Problem(it))) => Input::Problem(merge(bytes, it)?),
        (SolveRequest::PROBLEM, _) => Input::Problem(merge(bytes, Default::default())?),
        (_, Some(Input::RealProblem(it))) => Input::RealProblem(merge(bytes, it)?),
        _ => Input::RealProblem(merge(bytes, Default::default())?),
    })
}

fn append_varints<T>(
    field: &Field<'_>,
    to: &mut Vec<T>,
    cast: impl Fn(u64) -> T,
) -> Result<(), Malformed> {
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
