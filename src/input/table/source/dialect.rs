//! Finds the delimiter of a text, and has the text split into rows of cells.

use std::cell::LazyCell;

use anyhow::{Result, bail};

use super::spaces::Spacing;
use super::splitter::Splitter;
use crate::grid::{Grid, Row, Start};
use crate::input::table::cell::header_words::{Meaning, meaning, names_a_position};
use crate::input::table::cell::notation::is_number;
use crate::input::table::cell::{has_value, is_missing_position, is_time, is_value, sample_rows};

/// The comma is last because it is also a decimal mark.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// The delimiter of a table with one column. It is NUL, which no text contains.
const NO_DELIMITER: u8 = 0;

/// Returns the rows and their delimiter. `given` is the delimiter that the user chose, if any. The
/// lines of `text` must end with `\n`.
pub(super) fn split(text: &str, given: Option<u8>) -> Result<(Grid, u8)> {
    // A first line such as `sep=;` tells Excel the delimiter. Excel does not show it as a row.
    let (text, hinted) = match text.as_bytes() {
        [b's', b'e', b'p', b'=', hint, b'\n', ..] => (&text[6..], Some(*hint)),
        _ => (text, None),
    };
    // A file that was converted twice may have a second byte-order mark.
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let (delimiter, spacing) = detect(text, given.or(hinted));
    let (grid, has_line_break) = Splitter { delimiter, spacing }.split(text);
    if has_line_break && let Some(row) = grid.rows().find(|&row| swallows(row, delimiter)) {
        bail!("row {}: a quote is not closed, and takes in the rows below", row.number());
    }
    Ok((grid, delimiter))
}

fn detect(text: &str, given: Option<u8>) -> (u8, Spacing) {
    let is_plain = |line: &&str| !line.trim().is_empty() && Start::of(line) != Start::Hash;
    let lines: Vec<&str> = text.lines().filter(is_plain).take(sample_rows()).collect();
    // The search for a spacing looks at each word, which is slow in prose. So it is put off.
    let spacing = LazyCell::new(|| Spacing::find(&lines));
    // The comma in `March 1, 2024` is no delimiter.
    let are_dates = || lines.last().is_some_and(|line| line.contains(", ") && is_time(line.trim()));
    let owns = |spacing: Spacing| spacing.owns_commas(&lines);
    let are_commas_owned =
        || are_dates() || (Spacing::ALL.into_iter().any(owns) && spacing.is_some_and(owns));
    let is_delimiter = |&byte: &u8| fits(text, byte) && !(byte == b',' && are_commas_owned());
    match given.or_else(|| DELIMITERS.into_iter().find(is_delimiter)) {
        Some(b' ') => (b' ', spacing.unwrap_or(Spacing::Words)),
        Some(delimiter) => (delimiter, Spacing::Words),
        None => spacing.map_or((NO_DELIMITER, Spacing::Words), |spacing| (b' ', spacing)),
    }
}

fn fits(text: &str, delimiter: u8) -> bool {
    let grid = Splitter { delimiter, spacing: Spacing::Words }.sample(text, sample_rows());
    // Rows such as `#1,5` may be comments, so they count only if no other row has a value.
    let is_plain = |row: &Row<'_>| row.start() != Start::Hash;
    let has_plain_data = grid.rows().filter(is_plain).any(has_value);
    let sample: Vec<Row<'_>> = grid.rows().filter(|row| is_plain(row) || !has_plain_data).collect();
    // A date above a header is a title.
    let is_data = |at: &usize| {
        let is_header = |next: &Row<'_>| next.len() == 1 && names_a_position(next.cell(0));
        has_value(sample[*at])
            && !(sample[*at].len() == 1 && sample.get(at + 1).is_some_and(is_header))
    };
    let (above, body) = sample.split_at((0..sample.len()).find(is_data).unwrap_or(0));
    let is_split = |row: &&Row<'_>| row.len() > 1;
    // Under a lone header such as `score`, a comma is a decimal mark, unless it follows a quoted
    // row name from R.
    let is_lone_header = |row: &Row<'_>| {
        let is_known =
            names_a_position(row.cell(0)) || meaning(row.cell(0)) == Some(Meaning::RareScore);
        delimiter == b',' && row.len() == 1 && is_known && body[0].start() != Start::Quote
    };
    let is_comma_number = |row: &Row<'_>| is_number(&row.cells().collect::<Vec<_>>().join(","));
    let is_lone_comment = |row: Row<'_>| {
        row.start() == Start::Hash
            && is_lone_header(&row)
            && body.iter().filter(is_split).all(is_comma_number)
    };
    let is_telling = |&row: &Row<'_>| has_value(row) || row.cells().any(names_a_position);
    sample.iter().filter(is_split).any(is_telling)
        && 2 * body.iter().filter(is_split).count() >= body.len()
        && !above.iter().rfind(|row| !is_missing_position(row.cell(0))).is_some_and(is_lone_header)
        && !grid.rows().take_while(|row| row.index < body[0].index).any(is_lone_comment)
}

/// Whether a cell runs over lines that look like rows of their own.
fn swallows(row: Row<'_>, delimiter: u8) -> bool {
    let is_like_row = |line: &str| {
        let mut cells = line.split(char::from(delimiter));
        cells.clone().count() >= row.len() && cells.any(|cell| is_value(cell.trim()))
    };
    row.cells().any(|cell| cell.lines().skip(1).any(is_like_row))
}
