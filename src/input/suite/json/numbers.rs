//! The numbers in a request's fields, which may be written bare or in quotes.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, Visitor};
use serde_json::value::RawValue;

use super::cursor::JsonCursor;
use crate::number::{Coordinates, Number};

/// The number type of a request's field.
pub(super) trait FieldValue: Sized {
    fn from_integer(value: i64) -> Option<Self>;

    /// An integer field refuses a double, since the double may have lost digits of the text.
    fn from_double(_: f64) -> Option<Self> {
        None
    }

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

    fn from_double(value: f64) -> Option<Self> {
        Some(value)
    }

    fn from_word(word: &str) -> Option<Self> {
        word.parse().ok()
    }
}

/// Reads the next value as a list of numbers.
pub(super) fn list<T: FieldValue>(
    field: &str,
    json: &mut JsonCursor<'_>,
) -> Result<Vec<T>, String> {
    expect_list(field, json)?;
    let mut values: Vec<T> = match json.value::<Vec<Parsed<T>>>() {
        Ok(items) => items.into_iter().map(|Parsed(value)| value).collect(),
        // Parsing each number from its own text takes twice as long, so it is the second try. Only
        // the text tells whether `4.0` or `1e2` is exactly an integer, and an error should quote
        // it.
        Err(_) => {
            let items = json.value::<Vec<_>>()?.into_iter();
            items.map(|item| number(field, item)).collect::<Result<_, _>>()?
        }
    };
    values.shrink_to_fit();
    Ok(values)
}

/// Reads the next value as a list of doubles, and adds each to `typed` with its digits.
pub(super) fn positions(
    field: &str,
    json: &mut JsonCursor<'_>,
    typed: &mut Coordinates,
) -> Result<Vec<f64>, String> {
    expect_list(field, json)?;
    let items: Vec<&RawValue> = json.value()?;
    typed.reserve(items.len());
    let read = |item| {
        // A whole number is a decimal here too, so that the problem stays a real one.
        let position = match Number::parse(unquoted(item)).exact() {
            Some(exact) => Number::Decimal(exact),
            None => Number::Long(number(field, item)?),
        };
        typed.push(position);
        Ok(position.real())
    };
    items.into_iter().map(read).collect()
}

fn expect_list(field: &str, json: &JsonCursor<'_>) -> Result<(), String> {
    json.rest().starts_with('[').then_some(()).ok_or_else(|| format!("`{field}` is not a list"))
}

fn unquoted(json: &RawValue) -> &str {
    let json = json.get();
    json.strip_prefix('"').and_then(|word| word.strip_suffix('"')).unwrap_or(json)
}

pub(super) fn number<T: FieldValue>(field: &str, json: &RawValue) -> Result<T, String> {
    let (word, json) = (unquoted(json), json.get());
    T::from_word(word).ok_or_else(|| {
        let is_position = ["mice", "holes", "maxDistance"].contains(&field);
        let is_decimal = word.parse::<f64>().is_ok_and(|real| real.fract().abs() > 0.0);
        let advice = if is_position && is_decimal {
            "; decimal coordinates belong in `realProblem`"
        } else {
            ""
        };
        format!("{json:.32} is not a number that `{field}` can hold{advice}")
    })
}

/// A number as `serde_json` has parsed it.
struct Parsed<T>(T);

impl<'a, T: FieldValue> Deserialize<'a> for Parsed<T> {
    fn deserialize<D: Deserializer<'a>>(json: D) -> Result<Self, D::Error> {
        let value = json.deserialize_any(NumberVisitor(PhantomData))?;
        value.map(Self).ok_or_else(|| Error::custom("the number does not fit its field"))
    }
}

struct NumberVisitor<T>(PhantomData<T>);

impl<T: FieldValue> Visitor<'_> for NumberVisitor<T> {
    type Value = Option<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number")
    }

    fn visit_i64<E>(self, value: i64) -> Result<Option<T>, E> {
        Ok(T::from_integer(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Option<T>, E> {
        Ok(value.try_into().ok().and_then(T::from_integer))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Option<T>, E> {
        Ok(T::from_double(value))
    }

    fn visit_str<E>(self, word: &str) -> Result<Option<T>, E> {
        Ok(T::from_word(word))
    }
}
