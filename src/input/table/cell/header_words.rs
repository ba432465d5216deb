//! What a header says of its column.

use super::{is_among, is_digits};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Position,
    Score,
    /// A short or rare name of a score. In the choice of the position column, each `Rare` meaning
    /// ranks below the same meaning without `Rare`.
    RareScore,
    /// A word such as `x` or `value`, which names a measurement as often as a position.
    Vague,
    RareVague,
    Time,
    RareTime,
    Count,
    Capacity,
    Name,
    Label,
    /// Such as `patient_id`.
    Key,
    /// What programs call their row numbers.
    Index,
}

use Meaning::*;

const WORDS: [(Meaning, &str); 13] = [
    (Position, "position positions pos coordinate coordinates coord"),
    (Score, "score pscore propensity propensityscore"),
    (RareScore, "ps propscore prscore pscores scores propensityscores logitps pslogit"),
    (Vague, "x location value"),
    (RareVague, "distance"),
    (Time, "time timestamp"),
    (RareTime, "t ts times timestamps date datetime epoch onset onsets"),
    (Count, "count counts quantity qty"),
    (Capacity, "capacity capacities cap places slots seats"),
    (Name, "name names"),
    (Label, "id label"),
    (Key, "pid uid uuid subjid usubjid patientid subjectid userid seqn mrn"),
    (Index, "index idx row rowid rowname rownames rownum rownumber level0 obs"),
];

/// Words that may precede one of `WORDS` in a header, as in `hole_capacity`.
const QUALIFIERS: [&str; 5] = ["mouse", "mice", "holes", "hole", "max"];

/// Letter case, punctuation and a unit in brackets do not matter.
pub(crate) fn meaning(header: &str) -> Option<Meaning> {
    let name = without_unit(header);
    let plain = letters(name);
    let plain = QUALIFIERS.iter().find_map(|word| plain.strip_prefix(word)).unwrap_or(&plain);
    let known = WORDS.iter().find(|(_, words)| words.split(' ').any(|word| word == plain));
    let is_made_up = ["Unnamed: ", "...", "X."].iter().any(|start| {
        header.strip_prefix(start).is_some_and(|rest| is_digits(&rest.replace('.', "")))
    });
    match known {
        Some(&(meaning, _)) => Some(meaning),
        None if is_made_up || header == "#" => Some(Index),
        None => has_word(name, &["id"]).then_some(Key),
    }
}

pub(crate) fn without_unit(header: &str) -> &str {
    header.split(['(', '[']).next().unwrap_or_default()
}

/// Undoes the split of a title such as `Height (m)` at its space.
pub(crate) fn with_units_joined(words: Vec<String>) -> Vec<String> {
    let mut titles: Vec<String> = Vec::new();
    for word in words {
        match titles.last_mut() {
            Some(title) if without_unit(&word).is_empty() && word.ends_with([')', ']']) => {
                title.extend([" ", &word])
            }
            _ => titles.push(word),
        }
    }
    titles
}

/// Only the letters and digits, in lower case.
pub(crate) fn letters(header: &str) -> String {
    header.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

pub(crate) fn names_a_position(header: &str) -> bool {
    matches!(meaning(header), Some(Position | Score | Vague | Time))
}

/// Whether a header suggests a position strongly enough to compete with `x` or `value`.
pub(crate) fn hints_at_a_position(header: &str) -> bool {
    const HINTS: [&str; 10] =
        ["time", "timestamp", "date", "datetime", "ts", "sec", "seconds", "ps", "score", "pscore"];
    matches!(meaning(header), Some(Score | RareScore | RareVague | Time | RareTime))
        || has_word(header, &HINTS)
}

pub(crate) fn names_a_price(header: &str) -> bool {
    has_word(header, &["price", "prices", "amount", "bid", "ask", "cost", "px"])
}

pub(crate) fn names_a_weight(header: &str) -> bool {
    has_word(header, &["weight", "weights", "w", "wt", "mass", "share", "supply", "demand"])
}

pub(crate) fn names_a_date(header: &str) -> bool {
    has_word(header, &["date", "dates", "day", "datum", "fecha", "dob"])
}

pub(crate) fn names_a_time(header: &str) -> bool {
    header.to_lowercase().contains("time") || has_word(header, &["clock", "zeit", "uhrzeit"])
}

/// Whether the header contains one of `words`. A word ends at anything but an ASCII letter, and
/// before a capital in camelCase.
fn has_word(header: &str, words: &[&str]) -> bool {
    let is_one_word = |a: &u8, b: &u8| {
        a.is_ascii_alphabetic() == b.is_ascii_alphabetic()
            && !(a.is_ascii_lowercase() && b.is_ascii_uppercase())
    };
    let mut runs = header.as_bytes().chunk_by(is_one_word);
    runs.any(|run| str::from_utf8(run).is_ok_and(|run| is_among(run, words)))
}
