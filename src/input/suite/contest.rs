//! Contest text, with one expected answer for each of its cases.

use std::io::BufRead;
use std::sync::Arc;

use anyhow::Result;

use crate::input::case::{Case, Origin, Sink};
use crate::text::Cases;

pub(super) fn read(
    name: &str,
    text: impl BufRead,
    answers: Option<&str>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let source: Arc<str> = name.into();
    let mut answers = answers
        .unwrap_or_default()
        .split(|c: char| c.is_whitespace() || c == '\u{1a}')
        .filter(|word| !word.is_empty());
    let mut is_last_whole = true;
    for case in Cases::new(text) {
        is_last_whole = case.is_ok();
        // An error's message has its own line.
        let origin =
            Origin { source: Arc::clone(&source), line: case.as_ref().ok().map(|case| case.line) };
        let case = match case {
            Ok(case) => Case::new(origin, case.sides, case.capacities, Vec::new()),
            Err(fault) => Case::faulty(origin, fault.into()),
        };
        sink(Case { expected: answers.next().map(Into::into), ..case })?;
    }
    match answers.count() {
        extra @ 1.. if is_last_whole => sink(Case::unreadable(
            source,
            format!("there are more expected answers than cases, by {extra}"),
        )),
        _ => Ok(()),
    }
}
