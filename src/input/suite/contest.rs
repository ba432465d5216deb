//! Contest text, with one expected answer for each of its cases.

use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;

use anyhow::Result;

use super::outlet::Outlet;
use super::pasted::{self, Inputs};
use crate::input::case::{Case, Origin};
use crate::text::Cases;

/// The expected answers to a text, from all the places that have some.
#[derive(Clone, Default)]
pub(super) struct Answers(Vec<(String, String)>);

impl Answers {
    pub fn add(&mut self, place: impl Into<String>, text: String) {
        self.0.push((place.into(), text));
    }

    pub fn first(&self) -> &str {
        self.0.first().map_or("", |(_, text)| text)
    }

    fn disagreement(&self) -> Option<String> {
        let ((one, text), others) = self.0.split_first()?;
        let (other, _) = others.iter().find(|(_, other)| words(other).ne(words(text)))?;
        Some(format!("its expected answers in {one} and in {other} differ"))
    }
}

fn words(answers: &str) -> impl Iterator<Item = &str> {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}');
    answers.split(is_blank).filter(|word| !word.is_empty())
}

/// `answers` is `None` if they are of no interest.
pub(super) fn read(
    name: &str,
    mut text: impl BufRead,
    answers: Option<Answers>,
    outlet: &Outlet<'_>,
) -> Result<()> {
    if !text.fill_buf().is_ok_and(pasted::is_pasted) {
        return read_plain(name, text, &answers.unwrap_or_default(), outlet);
    }
    let mut inputs = Inputs::new(text);
    let Some(mut answers) = answers else {
        return read_plain(name, BufReader::new(inputs), &Answers::default(), outlet);
    };
    let mut text = Vec::new();
    if let Err(error) = inputs.read_to_end(&mut text) {
        return outlet.emit(Case::unreadable(name, error));
    }
    if !inputs.answers.is_empty() {
        answers.add("the text itself", inputs.answers);
    }
    read_plain(name, &text[..], &answers, outlet)
}

fn read_plain(
    name: &str,
    text: impl BufRead,
    answers: &Answers,
    outlet: &Outlet<'_>,
) -> Result<()> {
    if let Some(cause) = answers.disagreement() {
        return outlet.emit(Case::unreadable(name, cause));
    }
    let (source, mut answers) = (Arc::<str>::from(name), words(answers.first()));
    let (mut cases, mut is_last_whole) = (Cases::new(text), true);
    while let Some(case) = cases.next() {
        is_last_whole = case.is_ok();
        // An error's message has its own line.
        let origin =
            Origin { source: Arc::clone(&source), line: case.as_ref().ok().map(|case| case.line) };
        let case = match case {
            Ok(case) => Case::new(origin, case.sides, case.capacities, Vec::new()),
            Err(fault) => {
                if fault.replaces_last {
                    outlet.take_back();
                }
                Case::faulty(origin, fault.into())
            }
        };
        let has_no_sequel = !is_last_whole || cases.is_drained();
        outlet.hold(Case { expected: answers.next().map(Into::into), ..case }, has_no_sequel)?;
    }
    match answers.count() {
        extra @ 1.. if is_last_whole => outlet.emit(Case::unreadable(
            source,
            format!("there are more expected answers than cases, by {extra}"),
        )),
        _ => outlet.release(),
    }
}
