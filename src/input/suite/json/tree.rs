//! A JSON value with the requests in it parsed, and the JSON in its strings unpacked.

use std::borrow::Cow;
use std::collections::HashSet;
use std::{fmt, io};

use serde::de::{Deserializer as _, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::cursor;
use super::request::{self, INPUT_FIELDS};
use crate::contest::{SizeLimit, SizeLimits};
use crate::input::suite::text::sniff;
use crate::v1::SolveRequest;

/// Depth is limited because each level parses its text again and takes some of the stack.
const MOST_DEPTH: usize = 64;

/// A tree takes some tens of bytes for each value, however short the value's text is.
const VALUES: SizeLimit =
    SizeLimit { most: 4_000_000, excess: "a JSON test has more than 4 million values" };

/// JSON in a string is held in memory beside the text around it. This bounds all such layers
/// together.
const LAYER_BYTES: SizeLimit =
    SizeLimit { most: 192 << 20, excess: "JSON within JSON strings unfolds to more than 192 MiB" };

/// How deep a value lies, and how many bytes of the JSON texts around it are held in memory.
#[derive(Clone, Copy)]
struct Nesting {
    limits: SizeLimits,
    depth: usize,
    layer_bytes: usize,
}

impl Nesting {
    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// The nesting inside `json`, which is about to be parsed. Fails if it would exceed a limit.
    fn enter(self, json: &[u8]) -> io::Result<Self> {
        let layer_bytes = self.layer_bytes + json.len();
        self.limits.check(LAYER_BYTES, layer_bytes)?;
        if self.limits == SizeLimits::On && json.len() > VALUES.most {
            // One of these bytes stands before each key and each value.
            let values = json.iter().filter(|byte| b",:[{".contains(byte)).count();
            self.limits.check(VALUES, values)?;
        }
        Ok(Self { layer_bytes, ..self })
    }
}

pub(super) enum JsonTree {
    Null,
    /// A number or a boolean, as it was written.
    Word(String),
    Text(String),
    List(Vec<JsonTree>),
    Object(Vec<(String, JsonTree)>),
    Request(Box<SolveRequest>),
    /// A value that cannot be read. `is_sure` says that it was surely meant as a case.
    Broken {
        cause: String,
        is_sure: bool,
    },
}

/// What a value is expected to be, given where it stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expectation {
    Any,
    Request,
    Requests,
}

impl Expectation {
    pub fn under(key: &str) -> Self {
        if key == "requests" { Self::Requests } else { Self::Any }
    }
}

impl JsonTree {
    /// `json` need not be valid.
    pub fn parse(
        json: &[u8],
        expectation: Expectation,
        limits: SizeLimits,
    ) -> Result<Self, serde_json::Error> {
        if expectation != Expectation::Requests
            && let Ok(Ok(request)) = str::from_utf8(json).map(request::parse)
            && (expectation == Expectation::Request || is_problem(&request))
        {
            return Ok(Self::Request(request.into()));
        }
        Self::layer(json, expectation, Nesting { limits, depth: 0, layer_bytes: 0 })
    }

    /// Parses a whole JSON text, which comes from the file or from a string in it.
    fn layer(
        json: &[u8],
        expectation: Expectation,
        nesting: Nesting,
    ) -> Result<Self, serde_json::Error> {
        Ok(match nesting.enter(json) {
            Ok(nesting) => {
                Self::new(serde_json::from_slice(&quote_pythons_words(json))?, expectation, nesting)
            }
            Err(excess) => Self::Broken { cause: excess.to_string(), is_sure: true },
        })
    }

    fn new(value: &RawValue, expectation: Expectation, nesting: Nesting) -> Self {
        let json = value.get();
        let broken =
            |cause| Self::Broken { cause, is_sure: sniff::has_trace_of_case(json.as_bytes()) };
        let tree = match json.as_bytes()[0] {
            _ if nesting.depth > MOST_DEPTH => {
                return broken("the JSON is nested too deeply".into());
            }
            _ if expectation == Expectation::Request => return Self::request(json),
            b'{' => fields(json).map(|fields| Self::object(json, fields, nesting)),
            b'[' => serde_json::from_str(json).map(|items| Self::list(items, expectation, nesting)),
            b'"' => serde_json::from_str(json).map(|text| Self::text(text, expectation, nesting)),
            b'n' => Ok(Self::Null),
            _ => Ok(Self::Word(json.into())),
        };
        tree.unwrap_or_else(|error| broken(format!("not valid JSON: {}", cursor::cause(&error))))
    }

    fn request(json: &str) -> Self {
        match request::parse(json) {
            Ok(request) => Self::Request(request.into()),
            Err(cause) => {
                Self::Broken { cause, is_sure: sniff::has_trace_of_case(json.as_bytes()) }
            }
        }
    }

    fn object(json: &str, fields: Vec<(String, &RawValue)>, nesting: Nesting) -> Self {
        let mut keys = HashSet::new();
        if let Some((key, _)) = fields.iter().find(|(key, _)| !keys.insert(key)) {
            return Self::given_twice(key, sniff::has_trace_of_case(json.as_bytes()));
        }
        if fields.iter().any(|(key, value)| key == "requests" && value.get().starts_with('['))
            && let Some((key, _)) = fields.iter().find(|(key, _)| request::is_field(key))
        {
            return Self::beside_requests(key, sniff::has_trace_of_case(json.as_bytes()));
        }
        if fields.iter().any(|(key, value)| makes_request(key, value)) {
            return match Self::request(json) {
                Self::Broken { cause, .. } => Self::Broken { cause, is_sure: true },
                request => request,
            };
        }
        if fields.iter().any(|(key, value)| is_side(key, value)) {
            let cause = "not a SolveRequest: put the mice and holes inside \"problem\": {…}";
            return Self::Broken { cause: cause.into(), is_sure: true };
        }
        // An object with the keys 0, 1, 2… is how pandas writes a column.
        if !fields.is_empty()
            && fields.iter().zip(0u64..).all(|((key, _), row)| key.parse() == Ok(row))
        {
            return Self::list(
                fields.into_iter().map(|(_, value)| value).collect(),
                Expectation::Any,
                nesting,
            );
        }
        let member = |(key, value): (String, _)| {
            let tree = Self::new(value, Expectation::under(&key), nesting.deeper());
            (key, tree)
        };
        Self::Object(fields.into_iter().map(member).collect())
    }

    pub fn given_twice(key: &str, is_sure: bool) -> Self {
        Self::Broken { cause: format!("duplicate field `{key:.200}`"), is_sure }
    }

    pub fn beside_requests(key: &str, is_sure: bool) -> Self {
        let cause = format!("`{key}` stands beside `requests`, but belongs in each request");
        Self::Broken { cause, is_sure }
    }

    fn list(items: Vec<&RawValue>, expectation: Expectation, nesting: Nesting) -> Self {
        let all_as = |expectation| {
            items.iter().map(|item| Self::new(item, expectation, nesting.deeper())).collect()
        };
        let expectation = if expectation == Expectation::Requests {
            Expectation::Request
        } else {
            Expectation::Any
        };
        let mut trees: Vec<Self> = all_as(expectation);
        // If any item is a request, the others must be too, or they count as broken.
        if trees.iter().any(|tree| matches!(tree, Self::Request(_))) {
            let others = trees.iter_mut().zip(items);
            for (tree, item) in others.filter(|(tree, _)| !matches!(tree, Self::Request(_))) {
                *tree = Self::request(item.get());
            }
        }
        Self::List(trees)
    }

    fn text(text: String, expectation: Expectation, nesting: Nesting) -> Self {
        let inner = text.trim().as_bytes();
        let is_quoted = matches!(inner, [b'"', .., b'"']);
        if sniff::is_json(inner) || is_quoted {
            match Self::layer(inner, expectation, nesting.deeper()) {
                Ok(tree) => return tree,
                Err(error) if sniff::has_trace_of_case(inner) => {
                    let cause = format!("not valid JSON: {}", cursor::cause(&error));
                    return Self::Broken { cause, is_sure: true };
                }
                Err(_) => {}
            }
        }
        Self::Text(text)
    }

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
}

fn is_problem(request: &SolveRequest) -> bool {
    use crate::v1::solve_request::Input;
    match &request.input {
        Some(Input::Text(text)) => sniff::starts_case(text, true),
        input => input.is_some(),
    }
}

fn is_side(key: &str, value: &RawValue) -> bool {
    ["mice", "holes"].contains(&key) && value.get().starts_with('[')
}

/// Whether an object with this member is meant as a request, valid or not.
fn makes_request(key: &str, value: &RawValue) -> bool {
    let is_side = |(key, _): &(String, _)| key == "mice" || key == "holes";
    match key {
        "text" => serde_json::from_str::<String>(value.get())
            .is_ok_and(|text| sniff::starts_case(&text, true)),
        _ if !INPUT_FIELDS.contains(&key) => false,
        _ => fields(value.get()).is_ok_and(|fields| fields.iter().any(is_side)),
    }
}

/// An object's members in their order. A key that is given twice is listed twice.
fn fields(json: &str) -> Result<Vec<(String, &RawValue)>, serde_json::Error> {
    struct MemberVisitor;
    impl<'a> Visitor<'a> for MemberVisitor {
        type Value = Vec<(String, &'a RawValue)>;

        fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            out.write_str("an object")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    serde_json::Deserializer::from_str(json).deserialize_map(MemberVisitor)
}

/// Quotes the bare NaN and Infinity that Python writes. In quotes they are valid JSON, and protobuf
/// reads them as doubles.
fn quote_pythons_words(json: &[u8]) -> Cow<'_, [u8]> {
    const WORDS: [&[u8]; 3] = [b"NaN", b"Infinity", b"-Infinity"];
    if WORDS[..2].iter().all(|word| memchr::memmem::find(json, word).is_none()) {
        return json.into();
    }
    let (mut quoted, mut rest, mut is_in_string) = (Vec::new(), json, false);
    while let Some(&byte) = rest.first() {
        let word = WORDS.iter().find(|word| !is_in_string && rest.starts_with(word));
        let length = word.map_or(if byte == b'\\' { 2 } else { 1 }, |word| word.len());
        let (taken, quote) = (&rest[..length.min(rest.len())], word.map(|_| &b'"'));
        quoted.extend(quote.into_iter().chain(taken).chain(quote));
        (rest, is_in_string) = (&rest[taken.len()..], is_in_string ^ (byte == b'"'));
    }
    quoted.into()
}
