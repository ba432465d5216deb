//! Finds which rows of a `Source` are data, and what its columns are called.
//!
//! 1. `comments.rs` sets aside the lines that are comments.
//! 2. `header.rs` finds the header among the first rows or the comments (`HeaderSearch`, `Header`).
//! 3. This file keeps the rows below the header as a `Table`, which also collects the remarks and
//!    doubts of the later stages.
//! 4. `titles.rs` finds the columns that a flag names (`TitleIndex`).

mod comments;
pub(super) mod header;
mod titles;

use std::fmt::Display;
use std::mem::take;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail, ensure};

use super::cell::header_words::{hints_at_a_position, names_a_position};
use super::cell::notation::{DecimalMark, is_number};
use super::cell::{is_missing_position, is_time, is_value, long_sample_rows};
use super::rows::Rows;
use super::settings::SideFlags;
use super::source::Source;
use super::source::sheet_marks::SheetMarks;
use crate::grid::{Grid, Row};
use header::{Header, HeaderRow, HeaderSearch};
use titles::{Likeness, TitleIndex};

/// How many columns or rows a message lists.
const MOST_LISTED: usize = 12;

pub(super) const COMPUTE_FORMULAS: &str =
    "open and save the file in a spreadsheet, to have formulas computed";

pub(super) struct Table {
    pub name: String,
    pub grid: Arc<Grid>,
    /// `None` for a workbook and for JSON records.
    pub delimiter: Option<u8>,
    /// Whether the rows are JSON records, whose keys are the header.
    pub has_keys: bool,
    pub header: Header,
    index: TitleIndex,
    /// The indices of the rows with data.
    pub body: Vec<u32>,
    /// The indices of the rows above the data, without comments: title rows, and perhaps the
    /// header.
    above: Vec<usize>,
    comments: usize,
    pub marks: SheetMarks,
    /// How many hidden rows were left out.
    hidden: usize,
    /// Code that runs on several threads must add no notes, or their order would vary.
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    remarks: Vec<String>,
    doubts: Vec<String>,
}

impl Table {
    pub fn new(name: String, source: Source, said: HeaderRow, flags: &SideFlags) -> Result<Self> {
        let Source { grid, keys, delimiter, remark, marks, ends_with_empty_text } = source;
        let (mut body, comments) = comments::separate(&grid);
        ensure!(!body.is_empty(), "the table is empty");
        let search = HeaderSearch {
            grid: &grid,
            rows: body
                .iter()
                .take(long_sample_rows())
                .map(|&index| grid.row(index as usize))
                .collect(),
            comments: &comments,
            marks: &marks,
            delimiter,
            ends_with_empty_text,
            wished: flags.position.value.as_deref(),
        };
        let has_keys = keys.is_some();
        let header = keys.map(Header::of_keys).map_or_else(|| search.header(said), Ok);
        let header = header.context(flags.header.flag.clone())?;
        let data_start = header.data_start.min(search.rows.last().map_or(0, |row| row.index + 1));
        let data_start = if said == HeaderRow::Detect { data_start } else { header.data_start };
        let above = body.drain(..body.partition_point(|&index| (index as usize) < data_start));
        let above = above.map(|index| index as usize).collect();
        let comments = comments.iter().filter(|&&index| Some(index) != header.row).count();
        let notes = Mutex::new(Notes { remarks: remark.into_iter().collect(), doubts: Vec::new() });
        let (grid, index) = (Arc::new(grid), TitleIndex::default());
        Ok(Self {
            name,
            grid,
            delimiter,
            has_keys,
            header,
            index,
            body,
            above,
            comments,
            marks,
            hidden: 0,
            notes,
        })
    }

    /// Leaves out the sheet's hidden rows if `keeps` is `Some(false)`. If the user has not chosen,
    /// they are kept and raise a doubt.
    pub fn with_hidden_rows(mut self, keeps: Option<bool>) -> Self {
        if !self.marks.hides_rows() {
            return self;
        }
        let is_hidden = |&index: &u32| self.marks.is_hidden(self.grid.row(index as usize).number());
        let hidden = self.body.iter().filter(|index| is_hidden(index)).count();
        if keeps == Some(false) {
            self.body.retain(|index| !is_hidden(index));
            self.hidden = hidden;
        } else if keeps.is_none() && hidden > 0 {
            let hidden = counted(hidden, "hidden row");
            self.doubt(format!(
                "the sheet has {hidden}, read like the others; give --hidden-rows skip or keep"
            ));
        }
        self
    }

    /// Fails if a formula in this column has no stored result, since its row would seem empty.
    pub fn check_formulas(&self, column: usize) -> Result<()> {
        let Some(formulas) = self.marks.formulas.get(&column) else { return Ok(()) };
        let header = self.header.row.map_or(0, |index| self.grid.row(index).number());
        let column = self.describe(&[column]);
        if let Some(row) = formulas.without_result.filter(|&row| row > header) {
            bail!("row {row}: the formula in {column} has no stored result; {COMPUTE_FORMULAS}");
        }
        if formulas.has_placeholder && !formulas.has_other_result {
            self.doubt(format!(
                "all formulas in {column} store 0 or \"\", which may be no result; \
                 {COMPUTE_FORMULAS}"
            ));
        }
        Ok(())
    }

    /// Records that another reading is plausible too. `doubt` says which, and how to choose.
    pub fn doubt(&self, doubt: impl Display) {
        let (doubt, doubts) = (format!("{}: {doubt}", self.name), &mut self.notes().doubts);
        // The two sides of one table come upon the same doubts.
        if !doubts.contains(&doubt) {
            doubts.push(doubt);
        }
    }

    /// Adds to the line that says how the table was read.
    pub fn remark(&self, remark: String) {
        self.notes().remarks.push(remark);
    }

    pub fn doubts(&self) -> Vec<String> {
        take(&mut self.notes().doubts)
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.header.titles.len()
    }

    pub fn title(&self, column: usize) -> &str {
        &self.header.titles[column]
    }

    /// The title, or else `column_3` and the like.
    pub fn title_or_number(&self, column: usize) -> String {
        match self.title(column) {
            "" => format!("column_{}", column + 1),
            title => title.into(),
        }
    }

    pub fn rows(&self) -> Rows<'_> {
        Rows { grid: &self.grid, indices: &self.body }
    }

    /// The columns whose title is `wished`, or else the column with that number, counted from 1.
    pub fn find(&self, wished: &str) -> Vec<usize> {
        let numbered = wished.parse().into_iter().filter(|at| (1..=self.width()).contains(at));
        self.titled(wished, [Likeness::Exact, Likeness::AnyCase])
            .unwrap_or_else(|| numbered.map(|number: usize| number - 1).collect())
    }

    /// The columns whose title is `wished` as detection sees it, without its punctuation or unit.
    /// This is the last resort: `date+time` must join two columns even beside a `datetime`.
    pub fn find_similar(&self, wished: &str) -> Vec<usize> {
        let found = self.titled(wished, [Likeness::AnyPunctuation, Likeness::WithoutUnit]);
        found.filter(|_| wished.contains(char::is_alphabetic)).unwrap_or_default()
    }

    fn titled(&self, wished: &str, tries: [Likeness; 2]) -> Option<Vec<usize>> {
        tries.into_iter().find_map(|it| self.index.find(&self.header.titles, wished, it))
    }

    /// The one column that a flag's value names.
    pub fn column(&self, flag: &str, wished: &str) -> Result<usize> {
        let found = self.find(wished);
        let found = if found.is_empty() { self.find_similar(wished) } else { found };
        self.only(&found, flag)?.with_context(|| {
            let all: Vec<usize> = (0..self.width()).collect();
            format!("{flag} {wished} is none of {}", self.describe(&all))
        })
    }

    pub fn only(&self, found: &[usize], flag: &str) -> Result<Option<usize>> {
        ensure!(
            found.len() < 2,
            "more than one column fits: {}; choose with {flag}",
            self.describe(found)
        );
        Ok(found.first().copied())
    }

    pub fn describe(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| match self.title(column) {
            "" => format!("column {}", column + 1),
            title => format!("column {} {title:?}", column + 1),
        };
        list(columns.iter().map(one), " or ")
    }

    /// The decimal mark of `cells`. `telling` finds their [telling](DecimalMark::telling) cell.
    pub fn decimal_mark<'a>(
        &self,
        mut cells: impl Iterator<Item = &'a str>,
        given: Option<DecimalMark>,
        telling: impl FnOnce() -> Option<&'a str>,
    ) -> Result<DecimalMark> {
        // The numbers of a workbook or of JSON have a decimal point, whichever mark the text cells
        // use.
        if self.delimiter.is_none() && cells.any(|cell| cell.contains('.') && !cell.contains(',')) {
            return Ok(DecimalMark::Point);
        }
        given.map_or_else(|| DecimalMark::detect(telling(), self.delimiter), Ok)
    }

    /// Fails if a row that would be skipped as a header or a title row could be data.
    pub fn check_rows_above(&self, position: usize, flag: &str) -> Result<()> {
        if self.header.is_certain {
            return Ok(());
        }
        let header = self.header.row.map(|index| self.grid.row(index));
        let last = self.above.last().map(|&index| self.grid.row(index));
        if let Some(lone) = last.filter(|row| row.width() == 1 && header.is_none())
            && self.delimiter == Some(b' ')
            && (names_a_position(lone.cell(0)) || hints_at_a_position(lone.cell(0)))
        {
            self.doubt(format!(
                "{:?} is read as a title, and the rows are split at spaces; if it is the header \
                 of a single column, give --delimiter tab",
                lone.cell(0)
            ));
        }
        let is_known = self.header.titles.iter().any(|title| names_a_position(title));
        for row in self.above.iter().map(|&index| self.grid.row(index)) {
            let (number, is_header) = (row.number(), Some(row.index) == self.header.row);
            if !is_header && self.has_data(row, position, header) || self.has_loose_numbers(row) {
                bail!(
                    "row {number} has numbers, but does not fit the table below it; if it is a \
                     title, give the header's row with {flag}"
                );
            }
            let is_merged_title = header.is_some() && self.marks.has_merged_cell(number);
            let is_clear = is_known || self.header.has_row_names || is_merged_title;
            if !is_clear && has_bad_position(row, position, header) {
                bail!(
                    "row {number}: the position {:?} is not a number; if that is a header or a \
                     title, give the header's row with {flag}",
                    row.cell(position)
                );
            }
        }
        Ok(())
    }

    /// Whether a row above the header is data. A row with a value in the position's column is data,
    /// unless two of the three `signs` say that it is a title row.
    fn has_data(&self, row: Row<'_>, position: usize, header: Option<Row<'_>>) -> bool {
        let cell = row.cell(position);
        let is_set_off =
            |header: Row<'_>| (header.number() - row.number()) as usize > header.index - row.index;
        let signs = [
            is_time(cell) || cell.parse().is_ok_and(|year: u16| (1900..2100).contains(&year)),
            header.is_some_and(is_set_off),
            row.width() != self.width(),
        ];
        let is_title = header.is_some() && signs.into_iter().filter(|&sign| sign).count() >= 2;
        (is_value(cell) && !is_title) || row.cells().filter(|cell| is_number(cell)).count() > 1
    }

    /// Whether one cell holds several numbers, as in a row with another delimiter than the rest.
    fn has_loose_numbers(&self, row: Row<'_>) -> bool {
        let words: Vec<&str> = row.cell(0).split([' ', '\t', ';', '|']).collect();
        let is_decimal = |word: &&str| word.contains('.') && is_number(word);
        let is_named_number = words.len() == 2 && self.width() == 1 && words.iter().any(is_decimal);
        words.len() > 1 && !is_time(row.cell(0)) && words.iter().all(|word| is_value(word))
            || is_named_number
    }

    /// For the report: which rows are not data, and what had to be guessed.
    pub fn remarks(&self) -> Vec<String> {
        let remarks = take(&mut self.notes().remarks);
        if self.has_keys {
            return remarks;
        }
        let number = |index: usize| self.grid.row(index).number();
        let titles = self.above.iter().filter(|&&index| Some(index) != self.header.row).count();
        let empty = number(self.grid.len() - 1) as usize - self.grid.len().min(u32::MAX as usize);
        let skipped = [
            (titles, "title row"),
            (self.comments, "comment line"),
            (empty, "empty row"),
            (self.hidden, "hidden row"),
        ];
        let skipped = skipped.into_iter().filter(|&(count, _)| count > 0);
        let skipped = list(skipped.map(|(count, what)| counted(count, what)), ", ");
        let header = match self.header.row {
            Some(index) => format!("header in row {}", number(index)),
            None => "no header".into(),
        };
        let hashed = self
            .grid
            .hash_rows()
            .find(|row| self.body.binary_search(&(row.index as u32)).is_ok())
            .map(|row| format!("row {} is data, since no space follows its #", row.number()));
        let skipped = (!skipped.is_empty()).then(|| format!("skipped {skipped}"));
        [Some(header), skipped, hashed].into_iter().flatten().chain(remarks).collect()
    }
}

/// Whether the row looks like data with a bad position, which must not be dropped as a title.
fn has_bad_position(row: Row<'_>, position: usize, header: Option<Row<'_>>) -> bool {
    let cell = row.cell(position);
    let is_title = row.width() == 1 && position > 0 && (header.is_some() || row.len() == 1);
    let is_almost_number = cell
        .starts_with(|first: char| first.is_ascii_digit() || "-+.#".contains(first))
        && !is_value(cell)
        && (!cell.contains(' ') || cell.contains(':'));
    !is_title && (is_missing_position(cell) || cell.eq_ignore_ascii_case("inf") || is_almost_number)
}

pub(super) fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, and how many more there are.
pub(super) fn list(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let shown = items.by_ref().take(MOST_LISTED).collect::<Vec<_>>().join(separator);
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
