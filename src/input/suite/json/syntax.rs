//! Checks the syntax of JSON that is in memory, and allows the words that Python adds to it.

use std::borrow::Cow;

use serde::de::IgnoredAny;

use super::cursor;

const PYTHONS_WORDS: [&[u8]; 3] = [b"NaN", b"Infinity", b"-Infinity"];

/// Fails with a message unless `json` is one valid value.
pub(super) fn check(json: &[u8]) -> Result<(), String> {
    match serde_json::from_slice(&quote_pythons_words(json)) {
        Ok(IgnoredAny) => Ok(()),
        Err(error) => Err(match error.line() {
            0 | 1 => format!("not valid JSON: {}", cursor::cause(&error)),
            line => format!("not valid JSON {} lines on: {}", line - 1, cursor::cause(&error)),
        }),
    }
}

/// Quotes the bare NaN and Infinity that Python writes. In quotes they are valid JSON, and protobuf
/// reads them as doubles.
pub(super) fn quote_pythons_words(json: &[u8]) -> Cow<'_, [u8]> {
    let is_word_at = |at: usize| PYTHONS_WORDS.iter().any(|word| json[at..].starts_with(word));
    if !memchr::memchr2_iter(b'N', b'I', json).any(is_word_at) {
        return json.into();
    }
    let (mut quoted, mut rest, mut is_in_string) = (Vec::new(), json, false);
    while let Some(&byte) = rest.first() {
        let word = PYTHONS_WORDS.iter().find(|word| !is_in_string && rest.starts_with(word));
        let length = word.map_or(if byte == b'\\' { 2 } else { 1 }, |word| word.len());
        let (taken, quote) = (&rest[..length.min(rest.len())], word.map(|_| &b'"'));
        quoted.extend(quote.into_iter().chain(taken).chain(quote));
        (rest, is_in_string) = (&rest[taken.len()..], is_in_string ^ (byte == b'"'));
    }
    quoted.into()
}
