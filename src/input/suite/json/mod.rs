//! JSON and JSON Lines: `SolveRequest`s as grpcurl takes them, and data sets of tests.
//!
//! 1. `stream.rs` cuts the text into pieces as it arrives.
//! 2. `walk.rs` reads each document, and any JSON in its strings, into the values of `value.rs`
//!    and `object.rs`. `syntax.rs` checks what it takes whole.
//! 3. `request.rs` parses the requests among them, with `cursor.rs` and `numbers.rs`.
//! 4. `search.rs` finds the cases in the values, and their expected answers.
//!
//! This file goes from one document to the next, and reports those without a case.

mod cursor;
mod numbers;
mod object;
mod request;
mod search;
mod stream;
mod syntax;
#[cfg(test)]
mod tests;
mod value;
mod walk;

use std::io::BufRead;
use std::sync::Arc;

use anyhow::Result;

use super::answers::{self, Answers};
use super::pending_cases::PendingCases;
use super::text::sniff;
use crate::contest::SizeLimits;
use crate::input::case::{Case, Origin};
use search::CaseSearch;
use stream::Stream;
use value::Value;
use walk::{Stop, Walker};

/// Reads the cases in a JSON text. `answers` come from the files beside it, one for each request.
/// They are `None` if the command does not compare answers.
pub(super) fn read(
    name: &str,
    mut text: impl BufRead,
    answers: Option<Answers>,
    limits: SizeLimits,
    pending: &PendingCases<'_>,
) -> Result<()> {
    let (wants_answers, answers) = (answers.is_some(), answers.unwrap_or_default());
    if !pending.accepts(name, &answers)? {
        return Ok(());
    }
    let has_answers = sniff::starts_with_number(answers.first());
    let (keeps_order, beside) = (!wants_answers || has_answers, &mut answers.by_case());
    let search =
        CaseSearch { pending, wants_answers, keeps_order, limits, beside, open: Vec::new() };
    let mut walker = Walker::new(Stream::new(&mut text, limits), search);
    match documents(&mut walker, &name.into()) {
        Err(Stop::Sink(error)) => Err(error),
        Err(cause) => {
            let origin = Origin { source: name.into(), line: Some(walker.stream.line) };
            pending.emit(Case::unreadable(origin, cause))
        }
        Ok(()) => match walker.search.beside.count() {
            extra @ 1.. if has_answers => pending.report_answers(name, answers::surplus(extra)),
            _ => pending.release(),
        },
    }
}

fn documents(walker: &mut Walker<'_, '_>, name: &Arc<str>) -> Result<(), Stop> {
    while let Some(first) = walker.stream.peek()? {
        let origin = Origin { source: Arc::clone(name), line: Some(walker.stream.line) };
        match first {
            b'{' | b'[' | b'"' => document(walker, origin)?,
            _ => other_text(walker, origin)?,
        }
    }
    Ok(())
}

fn document(walker: &mut Walker<'_, '_>, origin: Origin) -> Result<(), Stop> {
    let (pending, path) = (walker.search.pending, &format_args!("{origin}: "));
    let found_before = pending.found();
    match walker.document(path)? {
        Value::Request(request) => {
            return Ok(pending.emit(walker.search.request(origin, *request))?);
        }
        broken @ Value::Broken { .. } => walker.search.any(&origin, broken)?,
        value => walker.search.any(path, value)?,
    }
    let has_problem =
        matches!(&walker.as_request, Some(Ok(request)) if request.message.input.is_some());
    if pending.found() == found_before {
        let case = match walker.as_request.take() {
            Some(Ok(request)) => walker.search.request(origin, request),
            Some(Err(cause)) => Case::unreadable(origin, format!("holds no tests, and is {cause}")),
            None => Case::unreadable(origin, "holds no tests"),
        };
        if pending.is_meant() || has_problem {
            pending.emit_if_relevant(case)?;
        }
    }
    Ok(())
}

/// Reports text that starts no document, and skips it.
fn other_text(walker: &mut Walker<'_, '_>, origin: Origin) -> Result<(), Stop> {
    let pending = walker.search.pending;
    let (mut has_case, found_before) = (false, pending.found());
    let cause = "not valid JSON: expected an object or a list";
    pending.emit_if_relevant(Case::unreadable(origin.clone(), cause))?;
    let is_reported = pending.found() > found_before;
    // The last three lines that were skipped. Three are enough to recognize a case.
    let mut lines: [Vec<u8>; 3] = Default::default();
    walker.stream.skip_lines(|line| {
        if !is_reported && !has_case {
            lines.rotate_left(1);
            lines[2] = line.into();
            has_case = sniff::has_trace_of_case(&lines.concat());
        }
    })?;
    if has_case {
        pending.emit(Case::unreadable(origin, "the cases after this fault are not read"))?;
    }
    Ok(())
}
