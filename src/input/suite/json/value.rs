//! What is left of a JSON value once it is read, and what its text may be.

use std::borrow::Cow;

use super::request::JsonRequest;
use crate::contest::Cases;
use crate::input::suite::text::sniff;

pub(super) enum Value {
    Null,
    /// A number or a boolean, as it was written.
    Word(String),
    Text(String),
    List(Vec<Value>),
    Request(Box<JsonRequest>),
    /// A value that cannot be read. `is_sure` says that it was surely meant as a case.
    Broken {
        cause: String,
        is_sure: bool,
    },
    /// An object or a list whose cases have been passed on.
    Searched {
        is_list_of_numbers: bool,
    },
}

impl Value {
    pub const SEARCHED: Self = Self::Searched { is_list_of_numbers: false };

    /// The value as text. Some data sets store a list of lines, or a bare number, instead of a
    /// string.
    pub fn as_text(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Null => Some("".into()),
            Self::Word(text) | Self::Text(text) => Some(text.into()),
            Self::List(items) => {
                let is_line = items.iter().all(|item| matches!(item, Self::Word(_)));
                let parts: Option<Vec<_>> = items.iter().map(Self::as_text).collect();
                Some(parts?.join(if is_line { " " } else { "\n" }).into())
            }
            _ => None,
        }
    }

    /// Whether `as_text` gives a text.
    pub fn has_text(&self) -> bool {
        match self {
            Self::Null | Self::Word(_) | Self::Text(_) => true,
            Self::List(items) => items.iter().all(Self::has_text),
            _ => false,
        }
    }

    pub fn is_number(&self) -> bool {
        self.as_text().is_some_and(|text| sniff::starts_with_number(&text))
    }

    pub fn is_list_of_numbers(&self) -> bool {
        match self {
            Self::Searched { is_list_of_numbers } => *is_list_of_numbers,
            _ => matches!(self, Self::List(_)) && self.is_number(),
        }
    }

    /// Whether the value can be the first in a list of a case's lines: `n m`, or a label of two
    /// words such as `Sample Input`.
    pub fn is_first_line(&self) -> bool {
        self.as_text().is_some_and(|line| {
            line.len() < 48
                && line.split_whitespace().count() == 2
                && sniff::starts_case(&format!("{line}\n1 1\n1"), true)
        })
    }

    /// Whether the value gives a case under any key.
    pub fn holds_case(&self) -> bool {
        match self {
            Self::Text(text) => sniff::starts_case(text, true),
            Self::List(items) => is_one_case(items) || items.iter().any(Self::holds_case),
            Self::Request(_) | Self::Broken { is_sure: true, .. } => true,
            _ => false,
        }
    }
}

/// Whether the items are the lines of a case, and not cases themselves.
pub(super) fn is_one_case(items: &[Value]) -> bool {
    items.first().is_some_and(Value::is_first_line)
        && items.iter().map(Value::as_text).collect::<Option<Vec<_>>>().is_some_and(|lines| {
            let text = lines.join("\n");
            let is_text = matches!(items[0], Value::Text(_));
            sniff::starts_case(&text, true)
                && (is_text || Cases::new(text.as_bytes()).all(|case| case.is_ok()))
        })
}
