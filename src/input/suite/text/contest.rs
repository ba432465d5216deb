//! Contest text, with one expected answer for each of its cases.

use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;

use anyhow::Result;

use super::pasted::{self, Inputs};
use crate::contest::{Cases, SizeLimits};
use crate::input::case::{Case, Origin};
use crate::input::suite::answers::{self, Answers};
use crate::input::suite::pending_cases::PendingCases;
use crate::model::Instance;

/// Reads the cases in contest text. `answers` is `None` if the command does not compare answers.
pub(crate) fn read(
    name: &str,
    mut text: impl BufRead,
    answers: Option<Answers>,
    limits: SizeLimits,
    pending: &PendingCases<'_>,
) -> Result<()> {
    if !text.fill_buf().is_ok_and(pasted::is_pasted) {
        return read_plain(name, text, &answers.unwrap_or_default(), limits, pending);
    }
    let mut inputs = Inputs::new(text, limits);
    let Some(mut answers) = answers else {
        return read_plain(name, BufReader::new(inputs), &Answers::default(), limits, pending);
    };
    let mut text = Vec::new();
    if let Err(error) = inputs.read_to_end(&mut text) {
        return pending.emit(Case::unreadable(name, error));
    }
    if !inputs.answers.is_empty() {
        answers.add("the text itself", vec![inputs.answers]);
    }
    read_plain(name, &text[..], &answers, limits, pending)
}

fn read_plain(
    name: &str,
    text: impl BufRead,
    answers: &Answers,
    limits: SizeLimits,
    pending: &PendingCases<'_>,
) -> Result<()> {
    if !pending.accepts(name, answers)? {
        return Ok(());
    }
    let (source, mut answers) = (Arc::<str>::from(name), answers.by_case());
    let (mut cases, mut is_last_whole) = (Cases::of_file(text, limits), true);
    while let Some(case) = cases.next() {
        is_last_whole = case.is_ok();
        // An error's message already names its line.
        let origin =
            Origin { source: Arc::clone(&source), line: case.as_ref().ok().map(|case| case.line) };
        if case.as_ref().is_err_and(|fault| fault.replaces_last) {
            pending.take_back();
        }
        let instance = case.map(|it| Instance::new(it.numbers, it.capacities)).map_err(Into::into);
        let expected = answers.next().unwrap_or_default();
        let has_no_sequel = !is_last_whole || cases.is_drained();
        pending.hold(Box::new(Case { expected, ..Case::new(origin, instance) }), has_no_sequel)?;
    }
    match answers.count() {
        extra @ 1.. if is_last_whole => pending.report_answers(name, answers::surplus(extra)),
        _ => pending.release(),
    }
}
