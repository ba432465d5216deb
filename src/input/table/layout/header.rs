//! Finds the row that has the columns' titles.

use anyhow::{Context, Result};

use super::comments;
use crate::grid::{Grid, Row, Start};
use crate::input::table::cell::header_words::{
    Meaning, meaning, names_a_date, names_a_position, names_a_time, with_units_joined,
};
use crate::input::table::cell::notation::{DecimalMark, is_number};
use crate::input::table::cell::{
    has_value, is_digits, is_missing_position, is_time, is_value, sample_rows,
};
use crate::input::table::source::sheet_marks::SheetMarks;

/// What the user says about the header.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HeaderRow {
    Detect,
    None,
    Number(u32),
}

pub(crate) struct Header {
    /// The index of the header's row in the grid.
    pub row: Option<usize>,
    /// A title for each column. Without a header, each title is empty.
    pub titles: Vec<String>,
    /// The rows of the grid from this index on are data or comments.
    pub data_start: usize,
    /// The header is one cell short, because R writes no title above its row names.
    pub has_row_names: bool,
    /// Whether the header and the rows above it are known not to be data.
    pub is_certain: bool,
}

impl Header {
    /// The header of JSON records, which stands in no row.
    pub fn of_keys(titles: Vec<String>) -> Self {
        Self { row: None, titles, data_start: 0, has_row_names: false, is_certain: true }
    }
}

pub(crate) struct HeaderSearch<'a> {
    pub grid: &'a Grid,
    /// The first rows of the grid, without comments.
    pub rows: Vec<Row<'a>>,
    pub comments: &'a [usize],
    pub marks: &'a SheetMarks,
    pub delimiter: Option<u8>,
    pub ends_with_empty_text: bool,
    /// The header of the position's column, if the user gave it.
    pub wished: Option<&'a str>,
}

impl HeaderSearch<'_> {
    pub fn header(&self, said: HeaderRow) -> Result<Header> {
        let rows = &self.rows[..];
        let width = usual_width(&rows[rows.iter().position(|&row| has_value(row)).unwrap_or(0)..]);
        // A date alone above a wide table is a title.
        let is_data = |&row: &Row<'_>| {
            has_value(row) && !(width > 1 && row.width() == 1 && is_time(row.cell(0)))
        };
        let first = rows.iter().position(is_data).unwrap_or(rows.len());
        let none = |data_start| Header {
            row: None,
            titles: vec![String::new(); width],
            data_start,
            has_row_names: false,
            is_certain: said == HeaderRow::None,
        };
        let data_start = rows.get(first).map_or(self.grid.len(), |row| row.index);
        let comments = &self.comments[..self.comments.partition_point(|&at| at < data_start)];
        let behind_hash = self.behind_hash(comments, first);
        let is_from_pandas = is_numbered(rows[0], 1) && rows[0].cell(0).is_empty();
        let names_position = |header: &Header| header.titles.iter().any(|it| names_a_position(it));
        Ok(match said {
            HeaderRow::None => none(0),
            HeaderRow::Number(number) => {
                let row = self.grid.rows().find(|row| row.number() == number);
                let row =
                    row.with_context(|| format!("row {number} is empty, and so no header"))?;
                let behind_hash = self.behind_hash(&[row.index], first);
                Header { is_certain: true, ..behind_hash.unwrap_or_else(|| self.plain(row)) }
            }
            HeaderRow::Detect
                if is_from_pandas && !behind_hash.as_ref().is_some_and(names_position) =>
            {
                Header { is_certain: true, ..self.plain(rows[0]) }
            }
            HeaderRow::Detect => {
                // Split at spaces, the words of a heading look like titles. So a `#` line below it
                // is preferred if the heading has too many words, or the line names the position.
                let is_heading = |row: &Row<'_>| {
                    let is_likelier = |other| row.width() > width || names_position(other);
                    self.delimiter == Some(b' ')
                        && behind_hash.iter().any(|it| it.row > Some(row.index) && is_likelier(it))
                };
                let unknown = || self.unknown(first, width).filter(|row| !is_heading(row));
                let plain = self.known(width).or_else(unknown).map(|row| self.plain(row));
                plain.or(behind_hash).unwrap_or(none(data_start))
            }
        })
    }

    /// Finds a row near the top in which a cell names the position column.
    fn known(&self, width: usize) -> Option<Row<'_>> {
        let is_wished = |cell: &str| {
            self.wished
                .is_some_and(|wished| !is_number(wished) && wished.eq_ignore_ascii_case(cell))
        };
        let is_known = |&(at, &row): &(usize, &Row<'_>)| {
            let is_above_value =
                |column| self.rows.get(at + 1).is_some_and(|below| is_value(below.cell(column)));
            let names_it = |(column, cell)| {
                is_wished(cell)
                    || (names_a_position(cell) && (!has_value(row) || is_above_value(column)))
            };
            (width < 2 || row.len() > 1)
                && row.cells().enumerate().any(names_it)
                && !self.is_merged_heading(row)
        };
        // A title may hold a number such as a year, but three rows with numbers must be data.
        let mut numbered = 0;
        let is_near_top = |&(_, &row): &(usize, &Row<'_>)| {
            numbered += usize::from(row.cells().any(is_number));
            numbered <= 2
        };
        self.rows.iter().enumerate().take_while(is_near_top).find(is_known).map(|(_, &row)| row)
    }

    /// Finds a header without known words: a row above the data that is as wide as the data.
    fn unknown(&self, first: usize, width: usize) -> Option<Row<'_>> {
        let above = &self.rows[..first];
        let nearest = above.last().copied().filter(|&row| width < 2 || self.is_short(row));
        // Split at spaces, any heading of a few words is wide enough, so take the last wide row.
        let mut wide = above
            .iter()
            .copied()
            .filter(|&row| width > 1 && row.width() >= width && !self.is_merged_heading(row));
        if self.delimiter == Some(b' ') { wide.next_back() } else { wide.next() }.or(nearest)
    }

    /// Whether the row is a merged title, or the upper part of a header with merged cells. In both
    /// cases, the next row has a title below each of its cells.
    fn is_merged_heading(&self, row: Row<'_>) -> bool {
        let is_titles = |&next: &Row<'_>| {
            let has_title =
                |(at, cell): (usize, &str)| cell.is_empty() || !is_missing_position(next.cell(at));
            !has_value(next) && row.cells().enumerate().all(has_title)
        };
        self.marks.has_merged_cell(row.number())
            && self.rows.iter().find(|next| next.index > row.index).is_some_and(is_titles)
    }

    fn plain(&self, row: Row<'_>) -> Header {
        let has_row_names = self.is_short(row);
        let titles = has_row_names.then_some("").into_iter().chain(row.cells());
        let mut titles: Vec<String> = titles.map(Into::into).collect();
        let is_shorter = |other: &Row<'_>| other.index <= row.index || other.len() < titles.len();
        if self.delimiter == Some(b' ') && self.rows.iter().all(is_shorter) {
            titles = with_units_joined(titles);
        }
        Header {
            row: Some(row.index),
            titles,
            data_start: row.index + 1,
            has_row_names,
            is_certain: false,
        }
    }

    fn behind_hash(&self, indices: &[usize], first: usize) -> Option<Header> {
        let candidates = indices.iter().map(|&index| self.grid.row(index));
        let candidates = candidates.filter(|row| row.start() == Start::Hash);
        let (row, titles) = comments::header(candidates, &self.rows[first..], self.delimiter)?;
        Some(Header { titles, has_row_names: false, is_certain: first == 0, ..self.plain(row) })
    }

    /// Whether the header lacks a title for R's row names. A stray delimiter would look the same,
    /// so there must be a further sign.
    fn is_short(&self, header: Row<'_>) -> bool {
        let below = || self.rows.iter().filter(|row| row.index > header.index);
        let mut names: Vec<&str> = below().map(|row| row.cell(0)).collect();
        names.sort_unstable();
        let are_numbered = names.iter().all(|name| is_digits(name));
        let is_marked = header.start() != Start::Plain;
        let are_words = !names.iter().any(|name| is_value(name))
            && !matches!(
                meaning(header.cell(0)),
                Some(Meaning::Name | Meaning::Label | Meaning::Key)
            );
        // Split at spaces, a heading of a few words or a time in an unknown format looks the same.
        let is_titled =
            header.len() > 1 || !(names_a_time(header.cell(0)) || names_a_date(header.cell(0)));
        let is_known = header.cells().any(|cell| meaning(cell).is_some());
        // The extra comma could belong to a number: 1,234.5, or 0,5 if no number has a dot.
        let has_points = || {
            below().flat_map(|row| row.cells()).any(|cell| cell.contains('.') && is_number(cell))
        };
        let are_numbers_split = || {
            let mark = if has_points() { DecimalMark::Point } else { DecimalMark::Comma };
            let joined = |row: &Row<'_>, at| format!("{},{}", row.cell(at - 1), row.cell(at));
            below().all(|row| (1..row.len()).any(|at| mark.reads(&joined(row, at))))
        };
        let is_likely = match self.delimiter {
            Some(b',') if is_marked => below().all(|row| row.start() == Start::Quote),
            Some(b',') => are_words && !are_numbers_split(),
            Some(_) if is_marked => true,
            Some(delimiter) if are_words => delimiter != b' ' || (is_titled && is_known),
            Some(_) => are_numbered && meaning(header.cell(0)) != Some(Meaning::Label),
            None => false,
        };
        is_likely
            && (self.ends_with_empty_text || below().any(|row| row.width() > header.len()))
            && below().all(|row| row.len() == header.len() + 1)
            && names.windows(2).all(|pair| pair[0] != pair[1])
    }
}

/// The median width of the rows, which a title or a broken row does not change.
fn usual_width(rows: &[Row<'_>]) -> usize {
    let mut widths: Vec<usize> = rows.iter().take(sample_rows()).map(|row| row.width()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// Whether the cells from `start` on are 0, 1, 2…, which are pandas' titles for unnamed columns.
fn is_numbered(row: Row<'_>, start: usize) -> bool {
    row.cells().skip(start).enumerate().all(|(number, cell)| cell == number.to_string())
}

/// Returns `None` unless the first row is 0, 1, 2…, which pandas writes above unnamed columns.
/// Otherwise returns whether the rows below look like doubles that a program printed. Such a
/// program would have written a position of 0 as `0.0`, so the first row is then a header.
pub(crate) fn numbered_above_floats(grid: &Grid) -> Option<bool> {
    grid.rows().next().filter(|&row| is_numbered(row, 0) && row.number() == 1 && grid.len() > 1)?;
    let has_floats = |column| {
        let cells = || grid.rows().skip(1).take(sample_rows()).map(move |row| row.cell(column));
        cells().all(|cell| is_number(cell) && cell.contains(['.', 'e']))
            && cells().any(|cell| cell.ends_with(".0") || cell.len() > 16)
    };
    Some((0..grid.row(0).len()).any(has_floats))
}
