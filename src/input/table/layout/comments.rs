//! Tells whether a line that starts with `#` is a comment, a header, or a row of data such as `#7`.

use crate::grid::{Grid, Row, Start};
use crate::input::table::cell::header_words::{names_a_position, with_units_joined, without_unit};
use crate::input::table::cell::{
    has_value, is_digits, is_spreadsheet_error, is_value, sample_rows,
};

/// Returns the indices of the rows that are not comments, and the indices of the comments.
pub(super) fn separate(grid: &Grid) -> (Vec<u32>, Vec<usize>) {
    let plain = || grid.rows().filter(|row| row.start() != Start::Hash);
    let header = plain().next().filter(|&row| !has_value(row));
    let model = plain().take(sample_rows()).find(|&row| has_value(row));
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

/// Finds a comment that has a title for each column, and returns it with the titles. `data` are the
/// first rows of data.
pub(super) fn header<'a>(
    comments: impl DoubleEndedIterator<Item = Row<'a>>,
    data: &[Row<'_>],
    delimiter: Option<u8>,
) -> Option<(Row<'a>, Vec<String>)> {
    let first = *data.first()?;
    let has_letters = |titles: &Vec<String>| titles.concat().contains(char::is_alphabetic);
    let fitting = |row| {
        let fits = |titles: &Vec<String>| (first.width()..=first.len()).contains(&titles.len());
        let titles = if fits_as_it_stands(row, data, delimiter) {
            Some(titles(row)).filter(has_letters)?
        } else {
            readings(row, is_digits(first.cell(0))).into_iter().filter(has_letters).find(fits)?
        };
        (!titles.iter().any(|title| is_value(title))).then_some((row, titles))
    };
    let nearest_first = comments.rev().take(sample_rows()).filter_map(fitting);
    nearest_first.min_by_key(|(_, titles)| !titles.iter().any(|title| names_a_position(title)))
}

/// Whether the comment has a cell above each column of the data. Its `#` then stands above the
/// first column, and no title may move.
fn fits_as_it_stands(row: Row<'_>, data: &[Row<'_>], delimiter: Option<u8>) -> bool {
    let first = data[0];
    // Some programs leave out the empty cells at a row's end. A sheet never has them.
    let is_labelled = is_digits(first.cell(0)) || !is_value(first.cell(0));
    let is_ragged = is_labelled && data.iter().any(|other| other.width() == row.width());
    // Among spaces, any sentence of the right length would fit.
    delimiter != Some(b' ')
        && row.width() >= first.width().max(2)
        && (row.len() == first.len() || is_ragged || delimiter.is_none())
}

/// The comment's cells. The `#` is dropped from the first, unless it is the whole title.
fn titles(row: Row<'_>) -> Vec<String> {
    let mut cells: Vec<String> = row.cells().take(row.width()).map(Into::into).collect();
    if cells[0] != "#" {
        cells[0] = cells[0].trim_start_matches(['#', ' ']).into();
    }
    cells
}

/// The ways to split a comment into titles, likeliest first. NumPy writes a header just as it is
/// given, so the titles may have another delimiter than the data.
fn readings(row: Row<'_>, has_row_numbers: bool) -> Vec<Vec<String>> {
    let as_typed = titles(row);
    let mut cells = as_typed.clone();
    cells.drain(..usize::from(cells[0].is_empty() || cells[0] == "#"));
    let line = cells.join(" ");
    let split = |separators: &[char]| {
        let titles = line.split(separators).map(str::trim).filter(|title| !title.is_empty());
        titles.map(Into::into).collect()
    };
    let words = with_units_joined(split(&[' ']));
    let mut readings = vec![split(&[',', ';', '|', '\t']), with_units_joined(cells), words];
    // Without punctuation, the first reading is the whole line, which is a sentence.
    readings.retain(|titles| titles.len() != 1 || !without_unit(&titles[0]).trim().contains(' '));
    if has_row_numbers && row.cell(0) == "#" {
        readings.push(with_units_joined(as_typed));
    }
    readings
}
