//! The numbers in a request's fields, which may be written bare or in quotes.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::number::Number;

/// A type of number that a field has.
pub(super) trait FieldValue: Sized {
    fn from_integer(value: i64) -> Option<Self>;

    /// An integer field takes no double, which may have lost digits of the text.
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

/// Reads the object's next value as a number, or as `null`.
pub(super) fn optional<'a, T: FieldValue, A: MapAccess<'a>>(
    field: &str,
    object: &mut A,
) -> Result<Option<T>, A::Error> {
    object.next_value::<Option<&RawValue>>()?.map(|json| from_text(field, json.get())).transpose()
}

/// Reads the object's next value as a list of numbers. `null` is an empty one.
///
/// `FROM_TEXT` judges each number by its text. Without it the list is read about twice as fast, but
/// an integer that is written as `1e2` or `4.0` is refused, and no error names its cause.
pub(super) fn list<'a, const FROM_TEXT: bool, T: FieldValue, A: MapAccess<'a>>(
    field: &str,
    object: &mut A,
) -> Result<Vec<T>, A::Error> {
    if !FROM_TEXT {
        let items = object.next_value::<Option<Vec<Parsed<T>>>>()?.unwrap_or_default();
        let mut values: Vec<T> = items.into_iter().map(|Parsed(value)| value).collect();
        values.shrink_to_fit();
        return Ok(values);
    }
    let items: Option<Vec<&RawValue>> = object
        .next_value()
        .map_err(|error| Error::custom(format!("`{field}` is not a list: {error}")))?;
    items.into_iter().flatten().map(|item| from_text(field, item.get())).collect()
}

fn from_text<T: FieldValue, E: Error>(field: &str, json: &str) -> Result<T, E> {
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
