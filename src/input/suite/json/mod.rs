//! JSON and JSON Lines: `SolveRequest`s as grpcurl takes them, and data sets of tests.

mod request;

use std::io::BufRead;

use anyhow::Result;
use serde_json::value::RawValue;
use serde_json::{Deserializer, Value};

use super::contest;
use crate::input::case::{Case, Origin, Sink};
use request::is_request;

const ANSWER_KEYS: [&str; 6] =
    ["output", "outputs", "expected_output", "expectedOutput", "expected", "answer"];

/// `is_meant`: the user has pointed at this file, so whatever holds no case is an error.
pub(super) fn read(
    name: &str,
    mut text: impl BufRead,
    is_meant: bool,
    sink: &mut Sink<'_>,
) -> Result<()> {
    // The text is cut where a line starts a new document, so that a broken one spoils only itself.
    let (mut piece, mut line, mut first_line, mut next_line) = (Vec::new(), Vec::new(), 1, 1);
    loop {
        line.clear();
        if let Err(error) = text.read_until(b'\n', &mut line) {
            return sink(Case::unreadable(name, error));
        }
        let is_open = matches!(piece.trim_ascii_end().last(), Some(b',' | b'[' | b':'));
        if line.is_empty() || (line.starts_with(b"{") && !is_open) {
            read_documents(name, &piece, first_line, is_meant, sink)?;
            piece.clear();
            first_line = next_line;
        }
        if line.is_empty() {
            return Ok(());
        }
        piece.extend_from_slice(&line);
        next_line += 1;
    }
}

fn read_documents(
    name: &str,
    piece: &[u8],
    first_line: usize,
    is_meant: bool,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let at = |line: usize| Origin { source: name.into(), line: Some(line as u64) };
    let mut documents = Deserializer::from_slice(piece).into_iter::<&RawValue>();
    let (mut line, mut counted) = (first_line, 0);
    while let Some(document) = documents.next() {
        match document {
            Ok(document) => {
                let start = documents.byte_offset() - document.get().len();
                line += piece[counted..start].iter().filter(|&&byte| byte == b'\n').count();
                counted = start;
                read_document(at(line), document.get(), is_meant, sink)?;
            }
            Err(error) if error.is_eof() => {
                sink(Case::unreadable(at(line), "the JSON is cut off"))?
            }
            Err(error) => sink(Case::unreadable(
                at(first_line + error.line().saturating_sub(1)),
                format!("not valid JSON: {}", cause(&error)),
            ))?,
        }
    }
    Ok(())
}

fn read_document(
    origin: Origin,
    document: &str,
    is_meant: bool,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let fault = match request::from_text(document) {
        Ok(request) if is_meant || request.input.is_some() => {
            return sink(Case::from_request(origin, request));
        }
        Ok(_) => return Ok(()),
        Err(fault) => fault,
    };
    let value: Value = match serde_json::from_str(document) {
        Ok(value) => value,
        Err(error) => {
            return sink(Case::unreadable(origin, format!("not valid JSON: {}", cause(&error))));
        }
    };
    let mut found = false;
    let mut note = |case| {
        found = true;
        sink(case)
    };
    search(&value, &format!("{origin}: "), &mut note)?;
    match value.as_object() {
        _ if found => Ok(()),
        Some(object) if is_request(object) => sink(Case::unreadable(origin, not_a_request(&fault))),
        _ if is_meant => sink(Case::unreadable(
            origin,
            format!("holds no tests, and is {}", not_a_request(&fault)),
        )),
        _ => Ok(()),
    }
}

/// Looks for tests at any depth. `path` leads to `value`.
fn search(value: &Value, path: &str, sink: &mut Sink<'_>) -> Result<()> {
    match value {
        Value::Array(items) => {
            // In a list of requests, an item that does not look like one is a broken one.
            let are_requests = path.ends_with(".requests")
                || items.iter().filter_map(Value::as_object).any(is_request);
            items.iter().enumerate().try_for_each(|(index, item)| {
                let path = format!("{path}[{index}]");
                match are_requests.then(|| request::from_value(item.clone())) {
                    Some(Ok(request)) => sink(Case::from_request(path, request)),
                    Some(Err(fault)) => sink(Case::unreadable(path, not_a_request(&fault))),
                    None => search(item, &path, sink),
                }
            })
        }
        Value::Object(object) => object.iter().try_for_each(|(key, value)| {
            let answers = || ANSWER_KEYS.iter().find_map(|&key| object.get(key));
            let path = format!("{path}.{key}");
            match (&**key, value) {
                // Beside a list of tests, `input` says where a program should read from.
                ("input", Value::String(_)) if object.contains_key("tests") => Ok(()),
                ("input", Value::String(_) | Value::Null | Value::Number(_)) => {
                    read_test(&path, value, answers(), sink)
                }
                ("input" | "inputs", Value::Array(inputs)) => {
                    read_lists(&path, inputs, answers(), sink)
                }
                // APPS keeps its tests as JSON in a string.
                ("input_output", Value::String(text)) if !text.is_empty() => {
                    match serde_json::from_str(text) {
                        Ok(inner) => search(&inner, &path, sink),
                        Err(error) => sink(Case::unreadable(
                            path,
                            format!("not valid JSON: {}", cause(&error)),
                        )),
                    }
                }
                _ => search(value, &path, sink),
            }
        }),
        _ => Ok(()),
    }
}

fn read_lists(
    path: &str,
    inputs: &[Value],
    answers: Option<&Value>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let answers = answers.and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    for (index, input) in inputs.iter().enumerate() {
        read_test(&format!("{path}[{index}]"), input, answers.get(index), sink)?;
    }
    if answers.len() > inputs.len() {
        sink(Case::unreadable(
            path,
            format!("there are {} inputs, but {} outputs", inputs.len(), answers.len()),
        ))?;
    }
    Ok(())
}

fn read_test(
    path: &str,
    input: &Value,
    answers: Option<&Value>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    contest::read(path, as_text(input).as_bytes(), answers.map(as_text).as_deref(), sink)
}

/// Some data sets have a list of lines, or a bare number, in the place of text.
fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(lines) => lines.iter().map(as_text).collect::<Vec<_>>().join("\n"),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

fn not_a_request(fault: &serde_json::Error) -> String {
    let cause = cause(fault);
    // This is all that the generated code says about a number of the wrong kind.
    if cause.contains("untagged enum") {
        return "not a SolveRequest: a value is not a number that its field can hold; \
                decimal coordinates belong in `realProblem`"
            .into();
    }
    format!("not a SolveRequest: {cause}")
}

/// Without serde's own position, which is relative to the piece.
fn cause(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause).to_owned()
}
