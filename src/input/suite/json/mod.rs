//! JSON and JSON Lines: `SolveRequest`s as grpcurl takes them, and data sets of tests.
//!
//! 1. `stream.rs` cuts the text into values as it arrives.
//! 2. This file passes a small value on whole, and takes a large one apart, so that long lists
//!    stream.
//! 3. `tree.rs` parses each value, and any JSON in its strings, into a `JsonTree`.
//! 4. `request.rs` parses the requests in that tree, with `cursor.rs` and `numbers.rs`.
//! 5. `search.rs` finds the cases in the tree, and their expected answers.

mod cursor;
mod numbers;
mod request;
mod search;
mod stream;
mod tree;

use std::collections::HashSet;
use std::io::BufRead;

use anyhow::Result;

use super::answers::{self, Answers};
use super::paths::names::Name;
use super::pending_cases::PendingCases;
use super::text::sniff;
use crate::contest::SizeLimits;
use crate::input::case::{Case, Origin};
use search::CaseSearch;
use stream::{JsonFault, Stream, WHOLE_BYTES};
use tree::{Expectation, JsonTree};

const MOST_WHOLE_BYTES: usize = 1 << 20;

/// Roughly what it takes to remember a key, beside its letters.
const KEY_OVERHEAD_BYTES: usize = 32;

/// Values at this depth or deeper are read whole.
const MOST_STREAMED_DEPTH: usize = 8;

/// Reads the cases in a JSON text. `answers` come from the files beside it, one for each request.
/// They are `None` if the command does not compare answers.
pub(super) fn read(
    name: &str,
    text: impl BufRead,
    answers: Option<Answers>,
    limits: SizeLimits,
    pending: &PendingCases<'_>,
) -> Result<()> {
    let (wants_answers, answers) = (answers.is_some(), answers.unwrap_or_default());
    if let Some(cause) = answers.disagreement() {
        return pending.emit(Case::unreadable(name, cause));
    }
    let search = CaseSearch { pending, wants_answers, limits, beside: &mut answers.by_case() };
    let mut reader = JsonReader { name, stream: Stream::new(text, limits), search };
    loop {
        let fault = match reader.document().map_err(anyhow::Error::downcast::<JsonFault>) {
            Ok(true) => continue,
            Ok(false) => {
                return match reader.search.beside.count() {
                    extra @ 1.. if sniff::starts_with_number(answers.first()) => {
                        pending.emit(answers::surplus(name, extra))
                    }
                    _ => pending.release(),
                };
            }
            Err(fault) => fault?,
        };
        let error = Case::unreadable(reader.here(), &fault);
        if let JsonFault::Io(_) = fault {
            return pending.emit(error);
        }
        let (mut has_case, found_before) = (false, pending.found());
        // The last three lines that were skipped. Three are enough to recognize a case.
        let mut lines: [Vec<u8>; 3] = Default::default();
        let look = |line: &[u8]| {
            lines.rotate_left(1);
            lines[2] = line.into();
            has_case = has_case || sniff::has_trace_of_case(&lines.concat());
        };
        pending.emit_if_relevant(error)?;
        let place = reader.here();
        if let Err(error) = reader.stream.recover(look) {
            return pending.emit(Case::unreadable(name, error));
        }
        if has_case && pending.found() == found_before {
            pending.emit(Case::unreadable(place, "the cases after this fault are not read"))?;
        }
    }
}

struct JsonReader<'a, 'b, R> {
    name: &'a str,
    stream: Stream<R>,
    search: CaseSearch<'a, 'b>,
}

impl<R: BufRead> JsonReader<'_, '_, R> {
    fn here(&self) -> Origin {
        Origin { source: self.name.into(), line: Some(self.stream.line) }
    }

    /// Reads one top-level value. Returns false at the end of the input.
    fn document(&mut self) -> Result<bool> {
        let Some(first) = self.stream.peek().map_err(JsonFault::Io)? else { return Ok(false) };
        if !matches!(first, b'{' | b'[' | b'"') {
            return Err(JsonFault::Expected("an object or a list").into());
        }
        let (origin, pending) = (self.here(), self.search.pending);
        let (path, found_before) = (|| format!("{origin}: "), pending.found());
        // A list of objects is streamed even if it is short, so each item is answered on arrival.
        let is_list = self.stream.is_at_list_of_objects().map_err(JsonFault::Io)?;
        let mut request = None;
        match if is_list { None } else { self.stream.measure(MOST_WHOLE_BYTES)? } {
            None => self.take_apart(&path(), Expectation::Any, 0)?,
            Some(length) => {
                let json = self.stream.take(length);
                match parse(json, Expectation::Any, self.search.limits) {
                    JsonTree::Request(request) => {
                        pending.emit(self.search.request(origin.clone(), *request))?
                    }
                    tree @ JsonTree::Broken { .. } => self.search.any(&origin.to_string(), tree)?,
                    tree => {
                        self.search.any(&path(), tree)?;
                        request = str::from_utf8(json).ok().map(request::parse);
                    }
                }
            }
        }
        if pending.found() == found_before {
            let has_problem = matches!(&request, Some(Ok(request)) if request.input.is_some());
            let case = match request {
                Some(Ok(request)) => self.search.request(origin, request),
                Some(Err(cause)) => {
                    Case::unreadable(origin, format!("holds no tests, and is {cause}"))
                }
                None => Case::unreadable(origin, "holds no tests"),
            };
            if pending.is_meant() || has_problem {
                pending.emit_if_relevant(case)?;
            }
        }
        Ok(true)
    }

    /// Reads the next value whole, unless it is a large list or object that can be streamed.
    fn small_value(
        &mut self,
        expectation: Expectation,
        depth: usize,
    ) -> Result<Option<JsonTree>, JsonFault> {
        let is_divisible = matches!(self.stream.peek()?, Some(b'{' | b'['))
            && expectation != Expectation::Request
            && depth < MOST_STREAMED_DEPTH;
        match self.stream.measure(if is_divisible { MOST_WHOLE_BYTES } else { usize::MAX })? {
            Some(0) => Err(JsonFault::Expected("a value")),
            length => Ok(length
                .map(|length| parse(self.stream.take(length), expectation, self.search.limits))),
        }
    }

    fn whole_value(&mut self) -> Result<&[u8], JsonFault> {
        let length = self.stream.measure(usize::MAX)?.unwrap_or_default();
        Ok(self.stream.take(length))
    }

    fn take_apart(&mut self, path: &str, expectation: Expectation, depth: usize) -> Result<()> {
        if self.stream.accept(b'[')? {
            self.items(path, expectation == Expectation::Requests, depth)
        } else if self.stream.accept(b'{')? {
            self.members(path, depth)
        } else {
            let limits = self.search.limits;
            let tree = parse(self.whole_value()?, expectation, limits);
            self.search.any(path, tree)
        }
    }

    /// Reads the `,` or the `end` after an item or a member, and returns whether another follows.
    fn goes_on(&mut self, end: u8, expected: &'static str) -> Result<bool, JsonFault> {
        if self.stream.accept(end)? {
            return Ok(false);
        }
        if self.stream.accept(b',')? { Ok(true) } else { Err(JsonFault::Expected(expected)) }
    }

    fn items(&mut self, path: &str, mut are_requests: bool, depth: usize) -> Result<()> {
        let pending = self.search.pending;
        let found_before = pending.found();
        for index in 0u64.. {
            let at = |index| format!("{path}[{index}]");
            let expectation = if are_requests { Expectation::Request } else { Expectation::Any };
            match self.small_value(expectation, depth + 1)? {
                None => self.take_apart(&at(index), expectation, depth + 1)?,
                Some(tree) => {
                    if !are_requests && matches!(tree, JsonTree::Request(_)) {
                        are_requests = true;
                        for earlier in
                            (0..index).take_while(|_| pending.found() - found_before < index)
                        {
                            pending.emit(Case::unreadable(
                                at(earlier),
                                "not a SolveRequest with a problem",
                            ))?;
                        }
                    }
                    self.search.any(&at(index), tree)?;
                }
            }
            if !self.goes_on(b']', "`,` or `]`")? {
                break;
            }
        }
        Ok(())
    }

    /// Streams an object's members. A request's fields, and inputs with their answers, only make
    /// sense together, so they are kept until the object ends.
    fn members(&mut self, path: &str, depth: usize) -> Result<()> {
        let (mut keys, mut kept, mut has_requests) = (HashSet::new(), Vec::new(), false);
        let (mut field, mut twice, mut key_bytes) = (None, None, 0);
        loop {
            let key_json = self.whole_value()?.to_vec();
            let key: String =
                serde_json::from_slice(&key_json).or(Err(JsonFault::Expected("a key")))?;
            if !self.stream.accept(b':')? {
                return Err(JsonFault::Expected("`:`").into());
            }
            key_bytes += key.len() + KEY_OVERHEAD_BYTES;
            if !keys.insert(key.clone()) {
                twice = Some(key);
                self.whole_value()?;
            } else if request::is_field(&key) || !self.streams(&key)? {
                field = field.or(request::is_field(&key).then_some(key));
                kept.push(if kept.is_empty() { b'{' } else { b',' });
                kept.extend(key_json.iter().chain(b":"));
                kept.extend_from_slice(self.whole_value()?);
            } else {
                let (path, expectation) = (format!("{path}.{key:.200}"), Expectation::under(&key));
                has_requests |= expectation == Expectation::Requests;
                match self.small_value(expectation, depth + 1)? {
                    Some(tree) => self.search.any(&path, tree)?,
                    None => self.take_apart(&path, expectation, depth + 1)?,
                }
            }
            self.search.limits.check(WHOLE_BYTES, kept.len() + key_bytes).map_err(JsonFault::Io)?;
            if !self.goes_on(b'}', "`,` or `}`")? {
                break;
            }
        }
        let tree = match (twice, field) {
            (Some(key), _) => JsonTree::given_twice(&key, true),
            (_, Some(field)) if has_requests => JsonTree::beside_requests(&field, true),
            _ if kept.is_empty() => return Ok(()),
            _ => {
                kept.push(b'}');
                parse(&kept, Expectation::Any, self.search.limits)
            }
        };
        let stray = keys.iter().filter(|key| !request::is_field(key)).min();
        match (tree, stray) {
            (JsonTree::Request(_), Some(key)) => {
                let cause = format!("not a SolveRequest: unknown field `{key:.200}`");
                self.search.pending.emit(Case::unreadable(path, cause))
            }
            (tree, _) => self.search.any(path, tree),
        }
    }

    /// Whether the value under `key` can be searched without the object's other members.
    fn streams(&mut self, key: &str) -> Result<bool, JsonFault> {
        let is_marked = Name::of_key(key).mark().is_some() || ["mice", "holes"].contains(&key);
        Ok(match self.stream.peek()? {
            Some(b'{') => !is_marked,
            Some(b'[') => !is_marked || self.stream.is_at_list_of_objects()?,
            _ => false,
        })
    }
}

fn parse(json: &[u8], expectation: Expectation, limits: SizeLimits) -> JsonTree {
    JsonTree::parse(json, expectation, limits).unwrap_or_else(|error| {
        let cause = match error.line() {
            _ if error.is_eof() => JsonFault::CutOff.to_string(),
            0 | 1 => format!("not valid JSON: {}", cursor::cause(&error)),
            line => format!("not valid JSON {} lines on: {}", line - 1, cursor::cause(&error)),
        };
        // A string with an unescaped line end cuts the value off there. The added backslash makes
        // that end look like the start of an escaped one.
        let is_sure = sniff::has_trace_of_case(&[json.trim_ascii_end(), b"\\"].concat());
        JsonTree::Broken { cause, is_sure }
    })
}
