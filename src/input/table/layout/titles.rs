//! Finds columns by their titles, in a time that does not grow with the number of columns.

use std::collections::HashMap;
use std::sync::OnceLock;

use crate::input::table::cell::header_words::{letters, without_unit};

/// How closely a title must match what the user typed.
#[derive(Clone, Copy)]
pub(super) enum Likeness {
    Exact,
    AnyCase,
    AnyPunctuation,
    /// The title has a unit in brackets, which the user left out.
    WithoutUnit,
}

impl Likeness {
    fn key(self, text: &str) -> String {
        match self {
            Self::Exact => text.into(),
            Self::AnyCase => text.to_lowercase(),
            Self::AnyPunctuation | Self::WithoutUnit => letters(text),
        }
    }
}

/// For each `Likeness`, the columns by the key of their title. A map is built on its first use.
#[derive(Default)]
pub(super) struct TitleIndex([OnceLock<HashMap<String, Vec<usize>>>; 4]);

impl TitleIndex {
    /// `titles` must be the same in each call.
    pub fn find(&self, titles: &[String], wished: &str, likeness: Likeness) -> Option<Vec<usize>> {
        let build = || {
            let mut columns: HashMap<String, Vec<usize>> = HashMap::new();
            for (column, title) in titles.iter().enumerate() {
                let has_no_unit = matches!(likeness, Likeness::WithoutUnit);
                let title = if has_no_unit { without_unit(title) } else { title };
                columns.entry(likeness.key(title)).or_default().push(column);
            }
            columns
        };
        self.0[likeness as usize].get_or_init(build).get(&likeness.key(wished)).cloned()
    }
}
