//! Tells whether a line that starts with `#` is a comment, a header, or a row of data such as `#7`.

use crate::grid::{Grid, Row, Start};
use crate::input::table::cell::header_words::names_a_position;
use crate::input::table::cell::{SAMPLE, has_value, is_digits, is_spreadsheet_error, is_value};

/// Returns the indices of the rows that are not comments, and the indices of the comments.
pub(super) fn separate(grid: &Grid) -> (Vec<u32>, Vec<usize>) {
    let plain = || grid.rows().filter(|row| row.start() != Start::Hash);
    let header = plain().next().filter(|&row| !has_value(row));
    let model = plain().take(SAMPLE).find(|&row| has_value(row));
    let is_data = |row: Row<'_>| {
        let has_name = row.cell(0)[1..].starts_with(|next| !" #".contains(next));
        let is_like = |model: Row<'_>| row.len() == model.len() && !is_value(model.cell(0));
        is_spreadsheet_error(row.cell(0))
            || (has_name
                && has_value(row)
                && header.is_none_or(|header| header.index < row.index)
                && model.is_none_or(is_like))
    };
    let comments = grid.hash_rows().filter(|&row| row.cell(0).starts_with('#') && !is_data(row));
    let comments: Vec<usize> = comments.map(|row| row.index).collect();
    let (mut body, mut next) = (Vec::with_capacity(grid.len()), 0);
    for end in comments.iter().copied().chain([grid.len()]) {
        body.extend(next..end as u32);
        next = end as u32 + 1;
    }
    (body, comments)
}

/// Finds a comment that has a title for each column, and returns it with the titles. `first` is the
/// first row of data.
pub(super) fn header<'a>(
    comments: impl DoubleEndedIterator<Item = Row<'a>>,
    first: Row<'_>,
) -> Option<(Row<'a>, Vec<String>)> {
    let has_letters = |titles: &Vec<String>| titles.concat().contains(char::is_alphabetic);
    let fitting = |row| {
        let readings = readings(row, is_digits(first.cell(0)));
        let mut readings = readings.into_iter().filter(has_letters);
        let titles =
            readings.find(|titles| (first.width()..=first.len()).contains(&titles.len()))?;
        (!titles.iter().any(|title| is_value(title))).then_some((row, titles))
    };
    let nearest_first = comments.rev().take(SAMPLE).filter_map(fitting);
    nearest_first.min_by_key(|(_, titles)| !titles.iter().any(|title| names_a_position(title)))
}

/// The ways to split a comment into titles, likeliest first. NumPy writes a header just as it is
/// given, so the titles may have another delimiter than the data.
pub(super) fn readings(row: Row<'_>, has_row_numbers: bool) -> Vec<Vec<String>> {
    let mut cells: Vec<String> = row.cells().take(row.width()).map(Into::into).collect();
    let as_typed = cells.clone();
    cells[0] = cells[0].trim_start_matches(['#', ' ']).into();
    cells.drain(..usize::from(cells[0].is_empty()));
    let line = cells.join(" ");
    let split = |separators: &[char]| {
        let titles = line.split(separators).map(str::trim).filter(|title| !title.is_empty());
        titles.map(Into::into).collect()
    };
    let mut readings = vec![split(&[',', ';', '|', '\t']), cells.clone(), split(&[' '])];
    // Without punctuation, the first reading is the whole line, which is a sentence.
    readings.retain(|titles: &Vec<String>| titles.len() != 1 || !titles[0].contains(' '));
    if has_row_numbers && as_typed[0] == "#" {
        readings.push(as_typed);
    }
    readings
}
