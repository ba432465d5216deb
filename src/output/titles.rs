//! Makes the titles in a header of CSV differ from each other.

use std::collections::HashMap;

/// Further repeats of a title are numbered, or the header would grow with their square.
const MOST_UNDERSCORES: usize = 1000;

/// The titles that are taken, each with how many of its variants are known to be taken too.
pub(super) struct UniqueTitles(HashMap<String, usize>);

impl UniqueTitles {
    pub fn new(taken: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(taken.into_iter().map(|title| (title.into(), 0)).collect())
    }

    /// Takes `title`, with as many underscores after it as it needs to be new.
    pub fn add(&mut self, title: &str) -> String {
        let mut tries = self.0.get(title).copied().unwrap_or(0);
        loop {
            let variant = match tries {
                ..=MOST_UNDERSCORES => format!("{title}{}", "_".repeat(tries)),
                _ => format!("{title}_{tries}"),
            };
            tries += 1;
            if !self.0.contains_key(&variant) {
                self.0.extend([(variant.clone(), 0), (title.into(), tries)]);
                return variant;
            }
        }
    }
}
