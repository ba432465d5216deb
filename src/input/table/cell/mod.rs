//! Tells what a single cell holds. The reader's stages ask in this order:
//!
//! 1. `notation.rs`: is it a number, and with which `DecimalMark`? For times, see `../time/`.
//! 2. `header_words.rs`: if it is a column's title, what is its `Meaning`?
//! 3. This file: does a cell of data hold a missing value, a spreadsheet's error or a total's
//!    label?

pub(super) mod header_words;
pub(super) mod notation;

use super::time::formats::Fields;
use crate::grid::Row;
use crate::threads;
use notation::is_number;

/// How many rows are looked at to find the delimiter and the header. When a test lowers the number,
/// there is still room for a title, a header and some data.
pub(super) fn sample_rows() -> usize {
    threads::part_len(100).max(5)
}

/// How many rows are looked at to tell what a column holds, or to search below a long title.
pub(super) fn long_sample_rows() -> usize {
    10 * sample_rows()
}

/// Whether the cell is a number or a time. The table reader calls both a *value*.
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
    // Most cells end in a digit, and so cannot be a word for a missing value or a summary.
    let may_be_word = !cell.as_bytes().last().is_some_and(u8::is_ascii_digit);
    !(is_spreadsheet_error(cell)
        || (may_be_word && (is_missing_position(cell) || is_summary(cell))))
}

/// Whether the cell is what R, pandas, Stata, SQL or a spreadsheet writes for a missing value.
#[inline(always)]
pub(super) fn is_missing(cell: &str) -> bool {
    is_among(cell, &["", "na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", "."])
}

/// Like `is_missing`, with further words that could be a group's name but never a position.
#[inline(always)]
pub(super) fn is_missing_position(cell: &str) -> bool {
    is_missing(cell) || is_among(cell, &["none", "nat", "missing", "?", "-"])
}

/// Recognizes errors in any language, such as `#VALUE!`, `#NAME?` and `#¡DIV/0!`, and also
/// LibreOffice's `Err:502`.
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

/// Whether a row with this name likely holds a spreadsheet's totals. Such a row would otherwise be
/// read as a mouse or a hole.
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
