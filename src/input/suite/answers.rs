//! The expected answers that are stored with an input, and which of them belongs to each case.

use std::borrow::Cow;
use std::iter;

use crate::number::{Number, without_copy_button};

/// A number longer than this is cut off with an ellipsis, and so is reported as not a number.
const MOST_ANSWER_BYTES: usize = 2000;

const MOST_QUOTED_BYTES: usize = 80;

/// The expected answers to an input, from every file or JSON key that has some.
#[derive(Clone, Default)]
pub(super) struct Answers(Vec<AnswerSource>);

/// The answers in one file, or under one JSON key.
#[derive(Clone)]
struct AnswerSource {
    name: String,
    /// Usually one text. If there are several, each of them is accepted.
    outputs: Vec<String>,
}

impl Answers {
    /// `outputs` is not empty.
    pub fn add(&mut self, name: impl Into<String>, outputs: Vec<String>) {
        self.0.push(AnswerSource { name: name.into(), outputs });
    }

    pub fn first(&self) -> &str {
        self.0.first().map_or("", |source| &source.outputs[0])
    }

    pub fn disagreement(&self) -> Option<String> {
        let differ =
            |[one, other]: &[&AnswerSource; 2]| split(&one.outputs[0]).ne(split(&other.outputs[0]));
        let [one, other] = self.0.windows(2).map(|pair| [&pair[0], &pair[1]]).find(differ)?;
        Some(format!("its expected answers in {} and in {} differ", one.name, other.name))
    }

    /// For each case in turn, the answers that are accepted.
    pub fn by_case(&self) -> impl Iterator<Item = Vec<String>> {
        let outputs = self.0.first().into_iter().flat_map(|source| &source.outputs);
        let mut outputs: Vec<_> = outputs.map(|text| split(text)).collect();
        iter::from_fn(move || {
            let accepted: Vec<_> = outputs.iter_mut().filter_map(Iterator::next).collect();
            (!accepted.is_empty()).then_some(accepted)
        })
    }
}

/// The report of answers that are left over when the cases have run out.
pub(super) fn surplus(extra: usize) -> String {
    format!("there are more expected answers than cases, by {extra}")
}

/// The answers in a text. Each is a word, or `7 (2 unplaced)` as `solve --allow-partial` prints it.
///
/// Of `9 (distance 7)` only the cost counts, since plans of the same cost may differ in the rest.
pub(super) fn split(text: &str) -> impl Iterator<Item = String> {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}');
    let mut words = text.split(is_blank).filter(|word| !word.is_empty());
    iter::from_fn(move || {
        let (total, mut ahead) = (shortened(without_copy_button(words.next()?)), words.clone());
        if words.clone().next() == Some("(distance")
            && ahead.by_ref().take(4).any(|word| word.ends_with(')'))
        {
            words = ahead;
            return Some(total);
        }
        ahead = words.clone();
        if let Some(count) = ahead.next().and_then(|word| word.strip_prefix('('))
            && ahead.next() == Some("unplaced)")
        {
            words = ahead;
            return Some(format!("{total} ({} unplaced)", shortened(count)));
        }
        Some(total)
    })
}

fn shortened(word: &str) -> String {
    let is_kept = word.len() <= MOST_QUOTED_BYTES
        || (word.len() <= MOST_ANSWER_BYTES && Number::parse(word) != Number::Invalid);
    if is_kept { word.into() } else { excerpt(word).into() }
}

/// As much of `text` as a message quotes: the start of its first line.
pub(super) fn excerpt(text: &str) -> Cow<'_, str> {
    let start = &text[..text.floor_char_boundary(MOST_QUOTED_BYTES)];
    let line = start.split(['\n', '\r']).next().unwrap_or_default();
    if line.len() == text.len() { text.into() } else { format!("{line}…").into() }
}
