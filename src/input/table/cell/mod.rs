//! What a single cell may be.

pub(super) mod header_words;
pub(super) mod notation;

use super::time::formats::Fields;
use crate::grid::Row;
use notation::is_number;

/// How many rows are looked at to find the delimiter and the header.
pub(super) const SAMPLE: usize = 100;

/// A number or a time.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || is_time(cell)
}

pub(super) fn is_time(cell: &str) -> bool {
    Fields::parse(cell).is_some()
}

pub(super) fn has_value(row: Row<'_>) -> bool {
    row.cells().any(is_value)
}

pub(super) fn is_digits(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the cell is ordinary: neither a missing value, nor a spreadsheet's error, nor the label
/// of a summary.
#[inline(always)]
pub(super) fn is_sound(cell: &str) -> bool {
    // Most cells end in a digit, which no word for a missing value or a summary does.
    let may_be_word = !cell.as_bytes().last().is_some_and(u8::is_ascii_digit);
    !(is_spreadsheet_error(cell)
        || (may_be_word && (is_missing_position(cell) || is_summary(cell))))
}

/// What R, pandas, Stata, SQL and spreadsheets write where there is nothing.
#[inline(always)]
pub(super) fn is_missing(cell: &str) -> bool {
    is_among(cell, &["", "na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", "."])
}

/// Like `is_missing`, with further words that could be a group's name but never a position.
#[inline(always)]
pub(super) fn is_missing_position(cell: &str) -> bool {
    is_missing(cell) || is_among(cell, &["none", "nat", "missing", "?", "-"])
}

/// In any language, such as `#VALUE!`, `#NAME?` and `#¡DIV/0!`, and LibreOffice's `Err:502`.
#[inline(always)]
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(name) = cell.strip_prefix('#') else {
        return cell.strip_prefix("Err:").is_some_and(is_digits);
    };
    (name.ends_with(['!', '?']) && !name.contains(|c: char| c.is_lowercase() || c.is_whitespace()))
        || is_among(
            name,
            &["n/a", "nv", "getting_data", "name?", "null!", "num!", "ref!", "value!", "div/0!"],
        )
}

/// Whether a row of this name is likely a spreadsheet's totals, which would pass for a point.
#[inline(always)]
pub(super) fn is_summary(name: &str) -> bool {
    const LABELS: [&str; 9] =
        ["total", "totals", "grand total", "subtotal", "sum", "average", "mean", "summe", "gesamt"];
    is_among(if name.ends_with(':') { name.trim_end_matches(':') } else { name }, &LABELS)
}

#[inline(always)]
pub(super) fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}
