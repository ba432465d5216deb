//! A `SolveRequest` in protobuf's JSON form.

use serde::Deserialize;
use serde_json::{Map, Result, Value};

use crate::text::Number;
use crate::v1::SolveRequest;

pub(super) fn from_text(text: &str) -> Result<SolveRequest> {
    serde_json::from_str(text).or_else(|fault| {
        // A second try would only hide a wrong key: a tree keeps the last of two equal keys, and
        // `simplify` drops those that are null. Data sets of tests also stop here.
        let cause = fault.to_string();
        if cause.starts_with("unknown field") || cause.starts_with("duplicate field") {
            return Err(fault);
        }
        from_value(serde_json::from_str(text)?)
    })
}

pub(super) fn from_value(mut value: Value) -> Result<SolveRequest> {
    simplify(&mut value);
    SolveRequest::deserialize(value)
}

/// Protobuf allows `null` for an absent field and `2.0` for 2, but the generated code does not.
fn simplify(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|_, field| !field.is_null());
            fields.values_mut().for_each(simplify);
        }
        Value::Array(items) => items.iter_mut().for_each(simplify),
        Value::Number(number) if number.is_f64() => {
            if let Some(whole) = number
                .as_f64()
                .filter(|real| real.abs() <= 1e15)
                .and_then(|real| Number::parse(&real.to_string()).whole())
            {
                *value = whole.into();
            }
        }
        _ => {}
    }
}

/// Whether the object is meant as a request, valid or not.
pub(super) fn is_request(object: &Map<String, Value>) -> bool {
    let is_problem = |value: &Value| value.get("mice").or(value.get("holes")).is_some();
    let is_case = |text: &str| text.trim_start().starts_with(|first: char| first.is_ascii_digit());
    ["problem", "realProblem", "real_problem"]
        .iter()
        .filter_map(|&key| object.get(key))
        .any(is_problem)
        || object.get("text").and_then(Value::as_str).is_some_and(is_case)
}
