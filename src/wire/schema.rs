//! The fields of a request, as `build.rs` lists them from the schema.
//!
//! Decoding, counting and reading JSON all follow this list, so a new field needs no new code
//! there.

use crate::v1::solve_request::Input;

/// A message whose fields can be reached by their numbers. Each number is also a constant of the
/// message, such as `SolveRequest::WANT_PLAN`.
pub(crate) trait Schema: Default {
    const NAME: &str;

    /// Each field's number, and its names in JSON and in the schema.
    const FIELDS: &[(u32, [&str; 2])];

    /// `None` if the message has no such field.
    fn slot(&mut self, number: u32) -> Option<Slot<'_>>;
}

/// Where a field's value goes, by the field's type in the schema.
pub(crate) enum Slot<'a> {
    Bool(&'a mut bool),
    String(&'a mut String),
    Direction(&'a mut i32),
    OptionalInt64(&'a mut Option<i64>),
    OptionalDouble(&'a mut Option<f64>),
    RepeatedInt32(&'a mut Vec<i32>),
    RepeatedInt64(&'a mut Vec<i64>),
    RepeatedSfixed64(&'a mut Vec<i64>),
    RepeatedDouble(&'a mut Vec<f64>),
    /// The three forms of a problem share this slot.
    Input(&'a mut Option<Input>),
}

include!(concat!(env!("OUT_DIR"), "/schema.rs"));
