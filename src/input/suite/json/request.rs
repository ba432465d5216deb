//! A `SolveRequest` in protobuf's JSON form.
//!
//! The generated code takes neither `null` for an absent field nor `1e2` for an integer, which
//! protobuf allows, and it is slow on long arrays.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::text::{Number, short_integer};
use crate::v1::solve_request::Input;
use crate::v1::{self, Direction, SolveRequest};

pub(super) const INPUT_FIELDS: [&str; 4] = ["problem", "realProblem", "real_problem", "text"];

const OPTION_FIELDS: [&str; 9] = [
    "id",
    "wantPlan",
    "want_plan",
    "wantCertificate",
    "want_certificate",
    "allowPartial",
    "allow_partial",
    "minimizeLongest",
    "minimize_longest",
];

pub(super) fn is_field(key: &str) -> bool {
    INPUT_FIELDS.contains(&key) || OPTION_FIELDS.contains(&key)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase", expecting = "an object")]
struct Request<'a> {
    id: Option<String>,
    #[serde(borrow)]
    problem: Option<Problem<'a>>,
    #[serde(borrow, alias = "real_problem")]
    real_problem: Option<Problem<'a>>,
    text: Option<String>,
    #[serde(alias = "want_plan")]
    want_plan: Option<bool>,
    #[serde(alias = "want_certificate")]
    want_certificate: Option<bool>,
    #[serde(alias = "allow_partial")]
    allow_partial: Option<bool>,
    #[serde(alias = "minimize_longest")]
    minimize_longest: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase", expecting = "an object")]
struct Problem<'a> {
    #[serde(borrow)]
    mice: Option<&'a RawValue>,
    holes: Option<&'a RawValue>,
    capacities: Option<&'a RawValue>,
    #[serde(alias = "mouse_counts")]
    mouse_counts: Option<&'a RawValue>,
    #[serde(alias = "max_distance")]
    max_distance: Option<&'a RawValue>,
    direction: Option<Direction>,
    #[serde(alias = "mouse_groups")]
    mouse_groups: Option<&'a RawValue>,
    #[serde(alias = "hole_groups")]
    hole_groups: Option<&'a RawValue>,
}

macro_rules! convert {
    ($problem:ident, $kind:ident) => {
        v1::$kind {
            mice: list("mice", $problem.mice)?,
            holes: list("holes", $problem.holes)?,
            capacities: list("capacities", $problem.capacities)?,
            mouse_counts: list("mouseCounts", $problem.mouse_counts)?,
            max_distance: $problem
                .max_distance
                .map(|it| one("maxDistance", it.get()))
                .transpose()?,
            direction: $problem.direction.unwrap_or_default().into(),
            mouse_groups: list("mouseGroups", $problem.mouse_groups)?,
            hole_groups: list("holeGroups", $problem.hole_groups)?,
        }
    };
}

pub(super) fn parse(json: &str) -> Result<SolveRequest, String> {
    convert(json).map_err(|cause| format!("not a SolveRequest: {cause}"))
}

fn convert(json: &str) -> Result<SolveRequest, String> {
    // Serde would take a list for the fields in their order.
    if !json.starts_with('{') {
        return Err("expected an object".into());
    }
    let request: Request<'_> = serde_json::from_str(json).map_err(|error| cause(&error))?;
    let input = match (request.problem, request.real_problem, request.text) {
        (Some(problem), None, None) => Some(Input::Problem(convert!(problem, Problem))),
        (None, Some(problem), None) => Some(Input::RealProblem(convert!(problem, RealProblem))),
        (None, None, text) => text.map(Input::Text),
        _ => return Err("it has more than one of `problem`, `realProblem` and `text`".into()),
    };
    Ok(SolveRequest {
        id: request.id.unwrap_or_default(),
        input,
        want_plan: request.want_plan.unwrap_or_default(),
        want_certificate: request.want_certificate.unwrap_or_default(),
        allow_partial: request.allow_partial.unwrap_or_default(),
        minimize_longest: request.minimize_longest.unwrap_or_default(),
    })
}

/// Without serde's own position, which is relative to the piece.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let (text, position) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    // It may quote a string or a key of any length.
    format!("{:.400}", text.strip_suffix(&position).unwrap_or(&text))
}

trait Field: Sized {
    fn from_integer(value: i64) -> Option<Self>;

    fn from_word(word: &str) -> Option<Self> {
        Self::from_integer(Number::parse(word).whole()?)
    }
}

impl Field for i64 {
    fn from_integer(value: i64) -> Option<Self> {
        Some(value)
    }
}

impl Field for i32 {
    fn from_integer(value: i64) -> Option<Self> {
        value.try_into().ok()
    }
}

impl Field for f64 {
    fn from_integer(value: i64) -> Option<Self> {
        Some(value as f64)
    }

    fn from_word(word: &str) -> Option<Self> {
        word.parse().ok()
    }
}

/// `json` is valid.
fn list<T: Field>(field: &str, json: Option<&RawValue>) -> Result<Vec<T>, String> {
    let Some(json) = json.map(RawValue::get) else { return Ok(Vec::new()) };
    let mut rest = json.strip_prefix('[').ok_or_else(|| format!("`{field}` is not a list"))?;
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

fn one<T: Field>(field: &str, json: &str) -> Result<T, String> {
    let word = json.strip_prefix('"').and_then(|word| word.strip_suffix('"')).unwrap_or(json);
    T::from_word(word).ok_or_else(|| {
        let is_position = ["mice", "holes", "maxDistance"].contains(&field);
        let is_decimal = word.parse::<f64>().is_ok_and(|real| real.fract() != 0.0);
        let advice = if is_position && is_decimal {
            "; decimal coordinates belong in `realProblem`"
        } else {
            ""
        };
        format!("{json:.32} is not a number that `{field}` can hold{advice}")
    })
}
