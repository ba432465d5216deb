//! Reads a document value by value, and hands each to the search as soon as it can be judged.
//!
//! What is held back depends on the document's shape, and never on its size:
//!
//! - A list is searched item by item. It is held only while it may be inputs, answers or the lines
//!   of a case.
//! - An object's other values are held until it ends, since an answer may follow its input.
//! - A fault spoils the item of a list of objects that it is in, or else the rest of its document.

use std::collections::HashSet;
use std::{io, mem};

use super::object::{Key, Member, Object};
use super::request::{self, JsonRequest};
use super::search::{CaseSearch, NO_OBJECT, Path};
use super::stream::{Stream, WHOLE_BYTES};
use super::value::Value;
use super::{cursor, syntax};
use crate::contest::SizeLimit;
use crate::input::suite::answers::excerpt;
use crate::input::suite::text::sniff;
use crate::v1::solve_request::Input;

/// Each level takes some of the stack, and may look at its text again.
const MOST_DEPTH: usize = 64;

/// A held value takes some tens of bytes, however short its text is.
const VALUES: SizeLimit =
    SizeLimit { most: 4_000_000, excess: "a JSON test has more than 4 million values" };

/// JSON in a string is held in memory while it is read. This bounds all such layers together.
const LAYER_BYTES: SizeLimit =
    SizeLimit { most: 192 << 20, excess: "JSON within JSON strings unfolds to more than 192 MiB" };

const TOO_DEEP: &str = "the JSON is nested too deeply";
const BARE_PROBLEM: &str = "not a SolveRequest: put the mice and holes inside \"problem\": {…}";

/// Why a value was not read to its end.
#[derive(Debug, thiserror::Error)]
pub(super) enum Stop {
    /// The text is not JSON. Reading can go on after the fault.
    #[error("{0}")]
    Fault(String),
    /// The file cannot be read any further, or exceeds a limit.
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Sink(#[from] anyhow::Error),
}

/// What a value is expected to be, given where it stands.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Any,
    /// An input, an answer or a part of one, which makes sense only as a whole.
    Data,
    Problem,
    Request,
    Requests,
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Spot<'a> {
    path: Path<'a>,
    role: Role,
    depth: usize,
    /// The length of all the strings that the value is in.
    layer_bytes: usize,
}

impl Spot<'_> {
    fn inner<'a>(self, path: Path<'a>, role: Role) -> Spot<'a> {
        Spot { path, role, depth: self.depth + 1, layer_bytes: self.layer_bytes }
    }
}

/// How much has been read and not yet searched.
#[derive(Clone, Copy, Default)]
struct Held {
    values: usize,
    bytes: usize,
}

pub(super) struct Walker<'a, 'b> {
    pub stream: Stream<'a>,
    pub search: CaseSearch<'a, 'b>,
    /// The last document as a request, if it is an object that was searched for tests instead.
    pub as_request: Option<Result<JsonRequest, String>>,
    held: Held,
    /// Whether the value that is being given up has a trace of a case.
    has_lost_case: bool,
}

impl<'a, 'b> Walker<'a, 'b> {
    pub fn new(stream: Stream<'a>, search: CaseSearch<'a, 'b>) -> Self {
        Self { stream, search, as_request: None, held: Held::default(), has_lost_case: false }
    }

    /// Reads a top-level value, and returns what is still to be searched.
    pub fn document(&mut self, path: Path<'_>) -> Result<Value, Stop> {
        (self.held, self.as_request) = (Held::default(), None);
        self.value_or_broken(Spot { path, role: Role::Any, depth: 0, layer_bytes: 0 })
    }

    /// After a fault, skips the rest of the value, so that the next one can be read.
    fn value_or_broken(&mut self, spot: Spot<'_>) -> Result<Value, Stop> {
        let brackets = self.stream.brackets;
        let is_word = !matches!(self.stream.peek()?, Some(b'{' | b'[' | b'"'));
        match self.value(spot) {
            Err(Stop::Fault(cause)) => {
                if is_word && self.stream.brackets == brackets {
                    let (length, _) = self.stream.measure(0)?;
                    self.stream.take(length);
                }
                self.skip_to(brackets)?;
                if self.stream.brackets < brackets {
                    return Err(Stop::Fault(cause));
                }
                Ok(self.broken(cause))
            }
            value => value,
        }
    }

    fn value(&mut self, spot: Spot<'_>) -> Result<Value, Stop> {
        match self.stream.peek()? {
            Some(b'{' | b'[') if spot.depth > MOST_DEPTH => {
                self.stream.open();
                self.refuse(TOO_DEEP.into())
            }
            Some(b'[') if spot.role == Role::Request => {
                self.stream.open();
                self.refuse(NO_OBJECT.into())
            }
            Some(b'[') => {
                let mut held = Vec::new();
                let (searched, list) = (self.items(spot, &mut held), Value::List(held));
                self.has_lost_case |= searched.is_err() && list.holds_case();
                Ok(searched?.unwrap_or(list))
            }
            Some(b'{') => self.object(spot),
            Some(b'"') => match self.string()? {
                Ok(text) => self.text(text, spot),
                Err(cause) => Ok(self.broken(cause)),
            },
            _ => self.word(),
        }
    }

    /// Reads a list. Its items stay in `held`, unless it returns what stands for the searched list.
    fn items(&mut self, spot: Spot<'_>, held: &mut Vec<Value>) -> Result<Option<Value>, Stop> {
        self.stream.open();
        self.hold(1)?;
        let (before, mut list) = (self.held, self.search.list(spot.role == Role::Requests));
        let (mut is_held, mut is_data) = (!list.are_requests, spot.role == Role::Data);
        let (mut has_objects, mut is_list_of_numbers) = (false, false);
        for index in 0u64.. {
            if !self.goes_on(b']', index == 0)? {
                break;
            }
            if self.stream.peek()? == Some(b'{') {
                (has_objects, is_held) = (true, false);
                held.drain(..).try_for_each(|item| self.search.item(spot.path, &mut list, item))?;
            }
            let role = if is_held && is_data { Role::Data } else { Role::Any };
            let path = &format_args!("{}[{index}]", spot.path);
            let inner = spot.inner(path, if list.are_requests { Role::Request } else { role });
            let item = if has_objects { self.value_or_broken(inner) } else { self.value(inner) }?;
            if index == 0 {
                is_data = is_data || item.is_first_line();
                is_list_of_numbers = item.is_number() || item.is_list_of_numbers();
            }
            is_list_of_numbers &= !has_objects;
            // Two numbers may be the line `n m` of the list around this one.
            let may_be_sizes = index < 2 && matches!(item, Value::Word(_));
            is_held = is_held && (is_data || may_be_sizes) && item.has_text();
            held.push(item);
            if !is_held {
                held.drain(..).try_for_each(|item| self.search.item(spot.path, &mut list, item))?;
                self.held = before;
            }
        }
        Ok((!is_held).then_some(Value::Searched { is_list_of_numbers }))
    }

    fn object(&mut self, spot: Spot<'_>) -> Result<Value, Stop> {
        // A request is refused at the first key that is not its own, so no more text is needed.
        let length = self.stream.measure_members(is_requests_key)?;
        let request = match parse_request(&self.stream.rest()[..length]) {
            Ok(request) if spot.role == Role::Request || is_problem(&request) => {
                self.stream.take(length);
                self.hold(length)?;
                return Ok(Value::Request(request.into()));
            }
            request => request,
        };
        self.stream.open();
        self.hold(1)?;
        if let (Role::Request, Err(cause)) = (spot.role, &request) {
            return self.refuse(cause.clone());
        }
        let before = self.held;
        self.search.open.push(Object::new(spot.path.to_string(), self.search.pending.found()));
        let refusal = self.members(spot, request.as_ref().err());
        let object = self.search.open.pop().unwrap_or_default();
        self.has_lost_case |=
            !matches!(refusal, Ok(None)) && object.members.iter().any(Member::holds_case);
        if let Some(cause) = refusal? {
            return self.refuse(cause);
        }
        if object.members.last().is_some_and(|member| member.key.is_row) {
            return Ok(Value::List(object.members.into_iter().map(|row| row.value).collect()));
        }
        self.search.object(object)?;
        (self.held, self.as_request) = (before, (spot.depth == 0).then_some(request));
        Ok(Value::SEARCHED)
    }

    /// Adds members to the innermost open object until it ends, or returns why it is refused.
    /// `no_request` says why the object is not a request.
    fn members(
        &mut self,
        spot: Spot<'_>,
        no_request: Option<&String>,
    ) -> Result<Option<String>, Stop> {
        let (mut keys, mut is_column) = (HashSet::new(), true);
        let (mut field, mut has_requests) = (None, false);
        while self.goes_on(b'}', keys.is_empty())? {
            if self.stream.peek()? != Some(b'"') {
                return Err(self.expected("a key"));
            }
            let key =
                Key::new(self.string()?.map_err(Stop::Fault)?, is_column.then_some(keys.len()));
            let (name, is_case) = (&*key.text, key.is_case);
            if !self.stream.accept(b':')? {
                self.has_lost_case |= is_case;
                return Err(self.expected("`:`"));
            }
            let is_list = self.stream.peek()? == Some(b'[');
            is_column = key.is_row;
            has_requests |= is_list && name == "requests";
            field = field.or_else(|| request::is_field(name).then(|| name.to_owned()));
            if !keys.insert(name.to_owned()) {
                return Ok(Some(format!("duplicate field `{}`", excerpt(name))));
            } else if has_requests && let Some(field) = field {
                let cause = "stands beside `requests`, but belongs in each request";
                return Ok(Some(format!("`{field}` {cause}")));
            } else if matches!(name, "mice" | "holes") && (is_list || spot.role == Role::Problem) {
                self.has_lost_case = true;
                return Ok(Some(BARE_PROBLEM.into()));
            }
            let role = match name {
                "requests" => Role::Requests,
                _ if request::INPUT_FIELDS.contains(&name) => Role::Problem,
                _ if key.mark.is_some() || is_case || key.is_row => Role::Data,
                _ => Role::Any,
            };
            let value = self.value(spot.inner(&format_args!("{}{key}", spot.path), role));
            let value = value.inspect_err(|_| self.has_lost_case |= is_case)?;
            let is_meant_as_request = match &value {
                Value::Text(text) => name == "text" && sniff::starts_case(text, true),
                Value::Broken { cause, .. } => role == Role::Problem && cause == BARE_PROBLEM,
                _ => false,
            };
            if is_meant_as_request && no_request.is_some() {
                self.has_lost_case = true;
                return Ok(no_request.cloned());
            }
            self.search.open.last_mut().expect("the object is open").add(key, value);
        }
        Ok(None)
    }

    /// Reads the JSON in a string as if it stood there without quotes.
    fn text(&mut self, text: String, spot: Spot<'_>) -> Result<Value, Stop> {
        let json = text.trim().as_bytes();
        if !sniff::is_json(json) && !matches!(json, [b'"', .., b'"']) {
            return Ok(Value::Text(text));
        }
        let is_sure = || sniff::has_trace_of_case(json);
        match syntax::check(json) {
            Err(cause) if is_sure() => return Ok(Value::Broken { cause, is_sure: true }),
            Err(_) => return Ok(Value::Text(text)),
            Ok(()) if spot.depth > MOST_DEPTH => {
                return Ok(Value::Broken { cause: TOO_DEEP.into(), is_sure: is_sure() });
            }
            Ok(()) => {}
        }
        let layer_bytes = spot.layer_bytes + text.len();
        self.search.limits.check(LAYER_BYTES, layer_bytes)?;
        // The values in the string count in its stead.
        self.held.bytes -= text.len();
        let blanks = text.len() - text.trim_start().len();
        let outer = mem::replace(&mut self.stream, Stream::of_text(text.into()));
        self.stream.take(blanks);
        let value = self.value(Spot { layer_bytes, ..spot.inner(spot.path, spot.role) });
        self.stream = outer;
        value
    }

    /// The inner error is for a string that is valid JSON but not Unicode, such as `"\ud800"`.
    fn string(&mut self) -> Result<Result<String, String>, Stop> {
        let (length, is_whole) = self.stream.measure(0)?;
        self.hold(length)?;
        let json = self.stream.take(length);
        let error = match serde_json::from_slice(json) {
            Ok(text) => return Ok(Ok(text)),
            Err(error) => error,
        };
        self.has_lost_case |= has_trace_of_case(json);
        let is_valid = serde_json::from_slice::<&serde_json::value::RawValue>(json).is_ok();
        let cause = self.invalid(&cursor::cause(&error));
        match (is_whole, is_valid) {
            (false, _) => Err(self.cut_off()),
            (true, false) => Err(Stop::Fault(cause)),
            (true, true) => Ok(Err(cause)),
        }
    }

    fn word(&mut self) -> Result<Value, Stop> {
        let (length, _) = self.stream.measure(0)?;
        let word = &self.stream.rest()[..length];
        let value = match word {
            b"null" => Value::Null,
            _ if syntax::check(word).is_ok() => Value::Word(String::from_utf8_lossy(word).into()),
            _ => return Err(self.expected("a value")),
        };
        self.stream.take(length);
        self.hold(length)?;
        Ok(value)
    }

    /// Reads the `,` before an item or a member, or else `end`. Returns whether one follows.
    fn goes_on(&mut self, end: u8, is_first: bool) -> Result<bool, Stop> {
        if self.stream.accept(end)? {
            Ok(false)
        } else if is_first || self.stream.accept(b',')? {
            Ok(true)
        } else {
            Err(self.expected(&format!("`,` or `{}`", char::from(end))))
        }
    }

    /// Counts a value of this length against the limits.
    fn hold(&mut self, length: usize) -> io::Result<()> {
        self.held = Held { values: self.held.values + 1, bytes: self.held.bytes + length };
        self.search.limits.check(VALUES, self.held.values)?;
        self.search.limits.check(WHOLE_BYTES, self.held.bytes)
    }

    /// Gives up the innermost list or object.
    fn refuse(&mut self, cause: String) -> Result<Value, Stop> {
        let is_whole = self.skip_to(self.stream.brackets - 1)?;
        if is_whole { Ok(self.broken(cause)) } else { Err(self.cut_off()) }
    }

    fn skip_to(&mut self, brackets: usize) -> io::Result<bool> {
        let has_case = &mut self.has_lost_case;
        self.stream.skip_to(brackets, |text| *has_case = *has_case || has_trace_of_case(text))
    }

    fn broken(&mut self, cause: String) -> Value {
        Value::Broken { cause, is_sure: mem::take(&mut self.has_lost_case) }
    }

    fn expected(&mut self, what: &str) -> Stop {
        match self.stream.is_between_documents() {
            Ok(false) => Stop::Fault(self.invalid(&format!("expected {what}"))),
            Ok(true) => self.cut_off(),
            Err(error) => error.into(),
        }
    }

    fn invalid(&self, cause: &str) -> String {
        format!("not valid JSON in line {}: {cause}", self.stream.line)
    }

    fn cut_off(&mut self) -> Stop {
        self.stream.brackets = 0;
        Stop::Fault("the JSON is cut off".into())
    }
}

fn is_requests_key(json: &[u8]) -> bool {
    // Only a key with an escape needs a copy.
    serde_json::from_slice(json).map(request::is_field).unwrap_or_else(|_| {
        serde_json::from_slice::<String>(json).is_ok_and(|key| request::is_field(&key))
    })
}

fn parse_request(json: &[u8]) -> Result<JsonRequest, String> {
    let json = syntax::quote_pythons_words(json);
    let text = str::from_utf8(&json).or(Err("not valid JSON: it is not UTF-8"))?;
    // In a whole object, a fault of syntax comes first, since its message has the line.
    request::parse(text).or_else(|cause| {
        if text.ends_with('}') { syntax::check(&json).and(Err(cause)) } else { Err(cause) }
    })
}

fn is_problem(request: &JsonRequest) -> bool {
    match &request.message.input {
        Some(Input::Text(text)) => sniff::starts_case(text, true),
        input => input.is_some(),
    }
}

/// A string with an unescaped line end is cut off there. The added backslash makes that end look
/// like the start of an escaped one.
fn has_trace_of_case(json: &[u8]) -> bool {
    sniff::has_trace_of_case(&[json.trim_ascii_end(), b"\\"].concat())
}
