//! The members of an object that is being read, and which of them are the answers to which.

use std::collections::HashMap;
use std::fmt;

use super::value::Value;
use crate::input::suite::answers::excerpt;
use crate::input::suite::paths::names::{Mark, Name};
use crate::input::suite::text::sniff;

/// An answer is read again for each input that shares it. This keeps the time linear.
const MOST_SHARING_INPUTS: usize = 100;

/// A member's key. It is displayed as a step of a path.
pub(super) struct Key {
    pub text: String,
    pub mark: Option<Mark>,
    /// The key without its mark. An input and its answers have the same stem.
    pub stem: String,
    /// Whether the key is itself a case, whose answer is the member's value.
    pub is_case: bool,
    /// Whether the keys up to this one are 0, 1, 2… That is how pandas writes a column.
    pub is_row: bool,
}

impl Key {
    /// `row` is the number that the key must be for the object to be a column.
    pub fn new(text: String, row: Option<usize>) -> Self {
        let name = Name::of_key(&text);
        let is_row = row.is_some_and(|row| text.parse() == Ok(row));
        let is_case = sniff::starts_case(&text, true);
        Self { mark: name.mark(), stem: name.loose, is_case, is_row, text }
    }

    pub fn is_answer(&self) -> bool {
        self.mark > Some(Mark::Input)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = excerpt(&self.text);
        if self.is_row { write!(out, "[{key}]") } else { write!(out, ".{key}") }
    }
}

pub(super) struct Member {
    pub key: Key,
    pub value: Value,
    pub is_searched: bool,
}

impl Member {
    pub fn holds_case(&self) -> bool {
        self.key.is_case || self.value.holds_case()
    }
}

#[derive(Default)]
pub(super) struct Object {
    pub path: String,
    pub members: Vec<Member>,
    /// How many cases had been found when the object began.
    pub found_before: u64,
    /// How many of the members `CaseSearch::catch_up` has looked at.
    pub caught_up: usize,
    /// For each stem, the indices of its answers and how many inputs have asked for them.
    answers: HashMap<String, (Vec<usize>, usize)>,
}

impl Object {
    pub fn new(path: String, found_before: u64) -> Self {
        Self { path, found_before, ..Self::default() }
    }

    pub fn add(&mut self, key: Key, value: Value) {
        if key.is_answer() {
            self.answers.entry(key.stem.clone()).or_default().0.push(self.members.len());
        }
        self.members.push(Member { key, value, is_searched: false });
    }

    /// The indices of the members whose keys mark them as the answers to the member at `input`.
    pub fn answers_to(&mut self, input: usize) -> Vec<usize> {
        let own = &*self.members[input].key.stem;
        let stem = if self.answers.contains_key(own) { own } else { "" };
        let Some((answers, inputs)) = self.answers.get_mut(stem) else { return Vec::new() };
        *inputs += 1;
        if *inputs <= MOST_SHARING_INPUTS { answers.clone() } else { Vec::new() }
    }

    /// Whether a plain answer stands beside a list of numbers.
    pub fn seems_a_test(&self) -> bool {
        let is_answer = |Member { key, value, .. }: &Member| {
            key.is_answer() && key.stem.is_empty() && value.is_number()
        };
        self.members.iter().any(is_answer)
            && self.members.iter().any(|it| it.value.is_list_of_numbers() && !is_answer(it))
    }
}
