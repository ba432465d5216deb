//! A `SolveRequest` in protobuf's JSON form.
//!
//! The generated code takes neither `null` for an absent field nor `1e2` for an integer, which
//! protobuf allows.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use super::numbers::{list, optional};
use crate::v1::solve_request::Input;
use crate::v1::{Direction, SolveRequest};
use crate::wire::schema::{Schema, Slot};

pub(super) const INPUT_FIELDS: [&str; 4] = ["problem", "realProblem", "real_problem", "text"];

pub(super) fn is_field(key: &str) -> bool {
    SolveRequest::FIELDS.iter().any(|(_, names)| names.contains(&key))
}

pub(super) fn parse(json: &str) -> Result<SolveRequest, String> {
    let request = serde_json::from_str(json)
        .map(|JsonMessage::<_, false>(request)| request)
        .or_else(|_| serde_json::from_str(json).map(|JsonMessage::<_, true>(request)| request));
    request.map_err(|error| format!("not a SolveRequest: {}", cause(&error)))
}

/// A message that is filled from a JSON object, by the fields of its schema. [`list`] explains
/// `FROM_TEXT`.
struct JsonMessage<M, const FROM_TEXT: bool>(M);

impl<'a, M: Schema, const FROM_TEXT: bool> Deserialize<'a> for JsonMessage<M, FROM_TEXT> {
    fn deserialize<D: Deserializer<'a>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self(M::default()))
    }
}

impl<'a, M: Schema, const FROM_TEXT: bool> Visitor<'a> for JsonMessage<M, FROM_TEXT> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<Self, A::Error> {
        let mut seen = Vec::new();
        while let Some(key) = object.next_key::<String>()? {
            let field = M::FIELDS.iter().find(|(_, names)| names.contains(&&*key));
            let Some(&(number, [name, _])) = field else {
                let known: Vec<_> = M::FIELDS.iter().map(|(_, [name, _])| *name).collect();
                let known = known.join(", ");
                return Err(Error::custom(format!(
                    "unknown field `{key}`, expected one of {known}"
                )));
            };
            if seen.contains(&number) {
                return Err(Error::duplicate_field(name));
            }
            seen.push(number);
            let slot = self.0.slot(number).expect("each field has a slot");
            fill::<FROM_TEXT, _>(slot, number, name, &mut object)?;
        }
        Ok(self)
    }
}

/// Reads the object's next value into a field. `null` stands for an absent field.
fn fill<'a, const FROM_TEXT: bool, A: MapAccess<'a>>(
    slot: Slot<'_>,
    number: u32,
    name: &str,
    object: &mut A,
) -> Result<(), A::Error> {
    match slot {
        Slot::OptionalInt64(to) => *to = optional(name, object)?,
        Slot::OptionalDouble(to) => *to = optional(name, object)?,
        Slot::RepeatedInt32(to) => *to = list::<FROM_TEXT, _, _>(name, object)?,
        Slot::RepeatedInt64(to) | Slot::RepeatedSfixed64(to) => {
            *to = list::<FROM_TEXT, _, _>(name, object)?
        }
        Slot::RepeatedDouble(to) => *to = list::<FROM_TEXT, _, _>(name, object)?,
        Slot::Bool(to) => *to = object.next_value::<Option<_>>()?.unwrap_or_default(),
        Slot::String(to) => *to = object.next_value::<Option<_>>()?.unwrap_or_default(),
        Slot::Direction(to) => *to = object.next_value::<Option<Direction>>()?.map_or(0, i32::from),
        Slot::Input(to) => {
            let input = match number {
                SolveRequest::TEXT => object.next_value::<Option<_>>()?.map(Input::Text),
                SolveRequest::PROBLEM => message::<FROM_TEXT, _, _>(object)?.map(Input::Problem),
                _ => message::<FROM_TEXT, _, _>(object)?.map(Input::RealProblem),
            };
            if input.is_some_and(|input| to.replace(input).is_some()) {
                let cause = "it has more than one of `problem`, `realProblem` and `text`";
                return Err(Error::custom(cause));
            }
        }
    }
    Ok(())
}

fn message<'a, const FROM_TEXT: bool, M: Schema, A: MapAccess<'a>>(
    object: &mut A,
) -> Result<Option<M>, A::Error> {
    Ok(object.next_value::<Option<JsonMessage<M, FROM_TEXT>>>()?.map(|message| message.0))
}

/// The message without serde's line and column, which count from the value and not from the file.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let (text, position) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    // It may quote a string or a key of any length.
    format!("{:.400}", text.strip_suffix(&position).unwrap_or(&text))
}

#[test]
fn a_number_has_the_same_value_however_its_neighbours_are_written() {
    let mice = |field: &str, list: &str| {
        parse(&format!(r#"{{"{field}": {{"mice": [{list}], "capacities": [1]}}}}"#))
    };
    for (field, word) in [
        ("problem", "-9007199254740993"),
        ("problem", "9007199254740993.0"),
        ("problem", r#""4000000000000000001""#),
        ("realProblem", "9007199254740993"),
        ("realProblem", "18446744073709551615"),
        ("realProblem", "2.2250738585072011e-308"),
        ("realProblem", r#""-Infinity""#),
    ] {
        let json = |capacity| {
            format!(r#"{{"{field}": {{"mice": [{word}], "capacities": [{capacity}]}}}}"#)
        };
        assert_eq!(parse(&json("1")).unwrap(), parse(&json("1.0")).unwrap(), "{word}");
    }
    assert_eq!(mice("problem", "9007199254740993.0"), mice("problem", "9007199254740993"));
    for word in ["1.00000000000000001", "9223372036854775808", "null", "[1]"] {
        let cause = format!("{word} is not a number that `mice` can hold");
        assert!(mice("problem", word).unwrap_err().contains(&cause), "{word}");
    }
}
