//! Parses a `SolveRequest` in protobuf's JSON form.
//!
//! Protobuf allows `null` for an absent field and `1e2` for an integer. The generated code takes
//! neither, so it is not used.

use serde_json::value::RawValue;

use super::cursor::JsonCursor;
use super::numbers::{list, number, positions};
use crate::model::{Failure, Instance};
use crate::number::{Coordinates, Numbers};
use crate::v1::solve_request::Input;
use crate::v1::{Direction, RealProblem, SolveRequest};
use crate::wire;
use crate::wire::schema::{Schema, Slot};

pub(super) const INPUT_FIELDS: [&str; 4] = ["problem", "realProblem", "real_problem", "text"];

pub(super) fn is_field(key: &str) -> bool {
    SolveRequest::FIELDS.iter().any(|(_, names)| names.contains(&key))
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct JsonRequest {
    pub message: SolveRequest,
    /// The positions of a real problem with their digits, which the message's doubles may have lost.
    typed: Option<Numbers>,
}

impl JsonRequest {
    /// Takes the problem out of the request.
    pub fn instance(&mut self) -> Result<Instance, Failure> {
        let instance = wire::model::instance(&self.message)?;
        self.message.input = None;
        Ok(match self.typed.take() {
            Some(typed) => instance.with_typed_positions(typed),
            None => instance,
        })
    }
}

/// The mice and the holes of a real problem, while they are read.
type TypedSides = [Coordinates; 2];

pub(super) fn parse(json: &str) -> Result<JsonRequest, String> {
    let (mut json, mut typed) = (JsonCursor(json), TypedSides::default());
    let request =
        message::<SolveRequest>(&mut json, &mut typed).and_then(|request| match json.rest() {
            "" => Ok(request),
            _ => Err("trailing characters".into()),
        });
    let message = request.map_err(|cause| format!("not a SolveRequest: {cause}"))?;
    let ([mice, holes], is_real) = (typed, matches!(message.input, Some(Input::RealProblem(_))));
    Ok(JsonRequest {
        message,
        typed: is_real.then(|| Coordinates::sides(mice, holes).ok()).flatten(),
    })
}

/// Fills a message from a JSON object, by the fields of its schema.
fn message<M: Schema>(json: &mut JsonCursor<'_>, typed: &mut TypedSides) -> Result<M, String> {
    let (mut message, mut seen) = (M::default(), Vec::new());
    json.object(|key, json| {
        let field = M::FIELDS.iter().find(|(_, names)| names.contains(&key));
        let Some(&(field_number, [name, _])) = field else {
            let known: Vec<_> = M::FIELDS.iter().map(|(_, [name, _])| *name).collect();
            return Err(format!(
                "unknown field `{key:.200}`, expected one of {}",
                known.join(", ")
            ));
        };
        if seen.contains(&field_number) {
            return Err(format!("duplicate field `{name}`"));
        }
        seen.push(field_number);
        let is_absent = json.accept("null");
        let slot = message.slot(field_number).expect("each field has a slot");
        if is_absent { Ok(()) } else { fill(slot, field_number, name, json, typed) }
    })?;
    Ok(message)
}

/// Reads the next value into the field with this number and name.
fn fill(
    slot: Slot<'_>,
    field_number: u32,
    name: &str,
    json: &mut JsonCursor<'_>,
    typed: &mut TypedSides,
) -> Result<(), String> {
    match slot {
        Slot::OptionalInt64(to) => *to = Some(number(name, json.value()?)?),
        Slot::OptionalDouble(to) => *to = Some(number(name, json.value()?)?),
        Slot::RepeatedInt32(to) => *to = list(name, json)?,
        Slot::RepeatedInt64(to) | Slot::RepeatedSfixed64(to) => *to = list(name, json)?,
        Slot::RepeatedDouble(to) => {
            *to = match field_number {
                RealProblem::MICE => positions(name, json, &mut typed[0])?,
                RealProblem::HOLES => positions(name, json, &mut typed[1])?,
                _ => list(name, json)?,
            }
        }
        Slot::Bool(to) => *to = json.value()?,
        Slot::String(to) => *to = json.value()?,
        Slot::Direction(to) => *to = direction(json.value()?)?.into(),
        Slot::Input(to) => {
            let input = match field_number {
                SolveRequest::TEXT => Input::Text(json.value()?),
                _ if !json.rest().starts_with('{') => {
                    return Err(format!("`{name}` is not an object"));
                }
                SolveRequest::PROBLEM => Input::Problem(message(json, typed)?),
                _ => Input::RealProblem(message(json, typed)?),
            };
            if to.replace(input).is_some() {
                return Err("it has more than one of `problem`, `realProblem` and `text`".into());
            }
        }
    }
    Ok(())
}

/// An enum is given by a value's name, or by its number with or without quotes.
fn direction(json: &RawValue) -> Result<Direction, String> {
    let by_name = || Direction::from_str_name(&serde_json::from_str::<String>(json.get()).ok()?);
    let by_number = || Direction::try_from(number::<i32>("direction", json).ok()?).ok();
    by_name().or_else(by_number).ok_or_else(|| {
        format!(
            "`direction` is {:.32}, not DIRECTION_UP, DIRECTION_DOWN or their number",
            json.get()
        )
    })
}

#[test]
fn an_enum_is_a_name_or_a_number_that_may_be_quoted() {
    let with = |word| parse(&format!(r#"{{"problem": {{"direction": {word}}}}}"#));
    for word in ["2", r#""2""#, "2.0"] {
        assert_eq!(with(word).unwrap(), with(r#""DIRECTION_DOWN""#).unwrap());
    }
    for word in ["7", r#""down""#, "true"] {
        assert!(with(word).unwrap_err().contains(&format!("is {word}, not DIRECTION_UP")));
    }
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

#[test]
fn a_request_is_read_only_if_serde_takes_it_for_json() {
    let json = r#" { "id" : null , "problem":{"mice":[1, 2.0],"maxDistance":3},"wantPlan":true} "#;
    assert!(parse(json).is_ok());
    for at in 0..json.len() {
        for change in ["", ",", ":", "{", "}", "]", "0", "l", "\"", "\u{c}"] {
            for end in [at, at + 1] {
                let changed = [&json[..at], change, &json[end..]].concat();
                let is_json = serde_json::from_str::<serde_json::Value>(&changed).is_ok();
                assert!(is_json || parse(&changed).is_err(), "{changed}");
            }
        }
    }
}

#[test]
fn only_a_decimal_is_sent_to_the_real_problem() {
    for (word, is_decimal) in [("0.5", true), (r#""NaN""#, false), (r#""Infinity""#, false)] {
        let cause = parse(&format!(r#"{{"problem": {{"mice": [{word}]}}}}"#)).unwrap_err();
        assert_eq!(cause.contains("realProblem"), is_decimal, "{cause}");
    }
}
