//! A `SolveRequest` in protobuf's JSON form.
//!
//! The generated code takes neither `null` for an absent field nor `1e2` for an integer, which
//! protobuf allows, and it is slow on long arrays.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::number::{Number, short_integer};
use crate::v1::solve_request::Input;
use crate::v1::{Direction, SolveRequest};
use crate::wire::schema::{Schema, Slot};

pub(super) const INPUT_FIELDS: [&str; 4] = ["problem", "realProblem", "real_problem", "text"];

pub(super) fn is_field(key: &str) -> bool {
    SolveRequest::FIELDS.iter().any(|(_, names)| names.contains(&key))
}

pub(super) fn parse(json: &str) -> Result<SolveRequest, String> {
    let request = serde_json::from_str(json).map(|JsonMessage(request)| request);
    request.map_err(|error| format!("not a SolveRequest: {}", cause(&error)))
}

/// A message that is filled from a JSON object, by the fields of its schema.
struct JsonMessage<M>(M);

impl<'a, M: Schema> Deserialize<'a> for JsonMessage<M> {
    fn deserialize<D: Deserializer<'a>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self(M::default()))
    }
}

impl<'a, M: Schema> Visitor<'a> for JsonMessage<M> {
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
            fill(self.0.slot(number).expect("each field has a slot"), number, name, &mut object)?;
        }
        Ok(self)
    }
}

/// Reads the object's next value into a field. `null` stands for an absent field.
fn fill<'a, A: MapAccess<'a>>(
    slot: Slot<'_>,
    number: u32,
    name: &str,
    object: &mut A,
) -> Result<(), A::Error> {
    let mut raw = || object.next_value::<Option<&RawValue>>().map(|json| json.map(RawValue::get));
    match slot {
        Slot::OptionalInt64(to) => *to = raw()?.map(|json| one(name, json)).transpose()?,
        Slot::OptionalDouble(to) => *to = raw()?.map(|json| one(name, json)).transpose()?,
        Slot::RepeatedInt32(to) => *to = list(name, raw()?)?,
        Slot::RepeatedInt64(to) | Slot::RepeatedSfixed64(to) => *to = list(name, raw()?)?,
        Slot::RepeatedDouble(to) => *to = list(name, raw()?)?,
        Slot::Bool(to) => *to = object.next_value::<Option<_>>()?.unwrap_or_default(),
        Slot::String(to) => *to = object.next_value::<Option<_>>()?.unwrap_or_default(),
        Slot::Direction(to) => *to = object.next_value::<Option<Direction>>()?.map_or(0, i32::from),
        Slot::Input(to) => {
            let input = match number {
                SolveRequest::TEXT => object.next_value::<Option<_>>()?.map(Input::Text),
                SolveRequest::PROBLEM => {
                    object.next_value::<Option<_>>()?.map(|JsonMessage(it)| Input::Problem(it))
                }
                _ => {
                    object.next_value::<Option<_>>()?.map(|JsonMessage(it)| Input::RealProblem(it))
                }
            };
            if input.is_some_and(|input| to.replace(input).is_some()) {
                let cause = "it has more than one of `problem`, `realProblem` and `text`";
                return Err(Error::custom(cause));
            }
        }
    }
    Ok(())
}

/// The message without serde's line and column, which count from the value and not from the file.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let (text, position) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    // It may quote a string or a key of any length.
    format!("{:.400}", text.strip_suffix(&position).unwrap_or(&text))
}

trait FieldValue: Sized {
    fn from_integer(value: i64) -> Option<Self>;

    fn from_word(word: &str) -> Option<Self> {
        Self::from_integer(Number::parse(word).whole()?)
    }
}

impl FieldValue for i64 {
    fn from_integer(value: i64) -> Option<Self> {
        Some(value)
    }
}

impl FieldValue for i32 {
    fn from_integer(value: i64) -> Option<Self> {
        value.try_into().ok()
    }
}

impl FieldValue for f64 {
    fn from_integer(value: i64) -> Option<Self> {
        Some(value as f64)
    }

    fn from_word(word: &str) -> Option<Self> {
        word.parse().ok()
    }
}

/// Reads a list of numbers. Serde has already checked that `json` is valid.
fn list<T: FieldValue, E: Error>(field: &str, json: Option<&str>) -> Result<Vec<T>, E> {
    let Some(json) = json else { return Ok(Vec::new()) };
    let no_list = || E::custom(format!("`{field}` is not a list"));
    let mut rest = json.strip_prefix('[').ok_or_else(no_list)?;
    let mut values = Vec::with_capacity(memchr::memchr_iter(b',', json.as_bytes()).count() + 1);
    loop {
        rest = rest.trim_ascii_start();
        if rest.starts_with(']') {
            return Ok(values);
        }
        let quotes = usize::from(rest.starts_with('"'));
        let ends_value = |byte| if quotes == 1 { byte == b'"' } else { byte == b',' };
        let short = short_integer(&rest.as_bytes()[quotes..], ends_value);
        let (value, length) = match short
            .and_then(|(value, length)| T::from_integer(value).zip(Some(length)))
        {
            Some((value, length)) => (value, length + 2 * quotes),
            None => {
                let length = match quotes {
                    1 => rest[1..].find('"').map(|end| end + 2),
                    _ => rest.bytes().position(|byte| matches!(byte, b',' | b']') || byte <= b' '),
                };
                let word = &rest[..length.unwrap_or(rest.len())];
                (one(field, word)?, word.len())
            }
        };
        values.push(value);
        rest = rest[length..].trim_ascii_start();
        rest = rest.strip_prefix(',').unwrap_or(rest);
    }
}

fn one<T: FieldValue, E: Error>(field: &str, json: &str) -> Result<T, E> {
    let word = json.strip_prefix('"').and_then(|word| word.strip_suffix('"')).unwrap_or(json);
    T::from_word(word).ok_or_else(|| {
        let is_position = ["mice", "holes", "maxDistance"].contains(&field);
        let is_decimal = word.parse::<f64>().is_ok_and(|real| real.fract() != 0.0);
        let advice = if is_position && is_decimal {
            "; decimal coordinates belong in `realProblem`"
        } else {
            ""
        };
        E::custom(format!("{json:.32} is not a number that `{field}` can hold{advice}"))
    })
}
