//! Reads the members of a JSON object one by one. Unlike serde's own walk, it can read a value a
//! second time, as another type.

use serde::Deserialize;

use crate::input::suite::answers::excerpt;

/// The text that is still to be read.
pub(super) struct JsonCursor<'a>(pub &'a str);

impl<'a> JsonCursor<'a> {
    /// Reads the next value. If that fails, the cursor stays where it is.
    pub fn value<T: Deserialize<'a>>(&mut self) -> Result<T, String> {
        let mut values = serde_json::Deserializer::from_str(self.0).into_iter();
        let value = values.next().ok_or("expected a value")?.map_err(|error| cause(&error))?;
        self.0 = &self.0[values.byte_offset()..];
        Ok(value)
    }

    /// Reads an object. `member` gets each key, and must read its value.
    pub fn object(
        &mut self,
        mut member: impl FnMut(&str, &mut Self) -> Result<(), String>,
    ) -> Result<(), String> {
        self.expect("{", "an object")?;
        let mut is_first = true;
        while !self.accept("}") {
            if !std::mem::take(&mut is_first) {
                self.expect(",", "`,` or `}`")?;
            }
            let key: String = self.value()?;
            self.expect(":", "`:`")?;
            member(&key, self)?;
        }
        Ok(())
    }

    /// Passes over `word` if it comes next.
    pub fn accept(&mut self, word: &str) -> bool {
        self.rest().strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    pub fn rest(&self) -> &'a str {
        self.0.trim_start_matches([' ', '\t', '\r', '\n'])
    }

    fn expect(&mut self, word: &str, name: &str) -> Result<(), String> {
        self.accept(word).then_some(()).ok_or_else(|| format!("expected {name}"))
    }
}

/// The error's message without serde's line and column, which count from the start of the value and
/// not of the file.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let (text, position) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    let text = text.strip_suffix(&position).unwrap_or(&text);
    // What comes before the expected type may quote a string of any length.
    match text.rsplit_once(", expected ") {
        Some((found, expected)) => format!("{}, expected {expected}", excerpt(found)),
        None => excerpt(text).into(),
    }
}
