//! Reads a problem from two tables, or from one table with a treatment column.
//!
//! 1. `source/` turns a file's bytes into rows of cells (`Source`).
//! 2. `layout/` finds the header and the rows of data (`Table`).
//! 3. `columns/` chooses the job of each column (`Columns`).
//! 4. `side.rs` selects and checks the rows of the mice or of the holes (`TableSide`).
//! 5. `values/` reads the positions and groups of both sides (`Positions`, `Groups`).
//! 6. `assemble.rs`, which calls stages 3 to 5, joins their results into a `Case`.
//! 7. `report.rs` tells the user how each table was read.
//!
//! The stages share `settings.rs` (the user's flags), `cell/` and `time/` (what a single cell
//! holds), `rows.rs` (work on many rows) and `distinct.rs` (the different values of a column). An
//! *amount* is the count in a row of mice, or the capacity in a row of holes. A column's *title* is
//! its cell in the header.
//!
//! Each choice has one of three outcomes. Clear input is read. Input that cannot be right is an
//! error that names the cell. Anything in between is read in the likelier way, and recorded with
//! [`Table::doubt`].
//!
//! [`rows::Rows`] cuts the rows into parts and spreads them over all cores. The results are joined
//! in order, so values and messages are the same for any number of threads.

mod assemble;
mod cell;
mod columns;
mod distinct;
mod layout;
mod report;
mod rows;
mod settings;
mod side;
mod source;
mod time;
mod values;

use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::STANDARD_INPUT;
use super::case::Case;
use crate::console::with_short_quotes;
use crate::grid::Row;
use crate::threads;
use cell::{is_digits, is_value, sample_rows};
use layout::Table;
use layout::header::{self, HeaderRow};
use source::{Source, TableContent};

pub(crate) use cell::notation::DecimalMark;
pub(crate) use settings::{
    AmountSettings, Files, Flag, Ratio, RuleColumn, RuleList, Settings, Shift, SideFlags,
};
pub(crate) use time::DateOrder;

/// A file of up to this many bytes is not worth unpacking and decoding on a thread of its own.
const SHORT_FILE: usize = 64 << 10;

pub(crate) struct Reading {
    pub case: Case,
    /// A line for each table that says how it was read.
    pub reports: Vec<String>,
    /// A warning for each guess that has a plausible rival. It names the rival and how to choose.
    pub doubts: Vec<String>,
}

/// Fails if a file cannot be opened. A fault in a file's content is stored in the case instead.
pub(crate) fn read(settings: &Settings) -> Result<Reading> {
    let paths = match &settings.files {
        Files::Two(paths) => &paths[..],
        Files::One { path, .. } => std::slice::from_ref(path),
    };
    let piped = paths.iter().filter(|&path| path == STANDARD_INPUT).count();
    ensure!(piped < 2, "only one of --mice and --holes can be standard input");
    Ok(from_bytes(paths.iter().map(|path| load(path)).collect::<Result<_>>()?, settings))
}

/// A file's name for messages, and its bytes.
fn load(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if path == STANDARD_INPUT {
        let mut bytes = Vec::new();
        ("standard input".into(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
    } else {
        (path.display().to_string(), std::fs::read(path))
    };
    let bytes = bytes.with_context(|| format!("cannot read {name}"))?;
    Ok((name, bytes))
}

/// `files` holds the name and the bytes of each file that `settings` lists.
pub(crate) fn from_bytes(files: Vec<(String, Vec<u8>)>, settings: &Settings) -> Reading {
    let origin = files.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(" and ");
    let reading = tables(files, settings).and_then(|tables| {
        let (case, reports) = assemble::assemble(&origin, &tables, settings)?;
        Ok(Reading { case, reports, doubts: tables.iter().flat_map(Table::doubts).collect() })
    });
    // The case needs no origin, since the error already names the file.
    reading.unwrap_or_else(|cause| Reading {
        case: Case::unreadable("", with_short_quotes(&format!("{cause:#}"))),
        reports: Vec::new(),
        doubts: Vec::new(),
    })
}

/// Splits the files into cells, and finds their headers.
fn tables(files: Vec<(String, Vec<u8>)>, settings: &Settings) -> Result<Vec<Table>> {
    let open = |((name, bytes), flags): ((String, _), &SideFlags)| {
        (name, TableContent::new(bytes, &flags.sheet, settings))
    };
    let are_long = files.iter().all(|(_, bytes)| bytes.len() > threads::part_len(SHORT_FILE));
    let files = files.into_iter().zip(&settings.flags);
    let contents = if are_long { threads::map(files, open) } else { files.map(open).collect() };
    let split = |(name, content): (String, Result<TableContent>)| {
        let source = content.and_then(|it| it.split(settings.delimiter)).context(name.clone())?;
        Ok((name, source))
    };
    let sources = contents.into_iter().map(split).collect::<Result<Vec<_>>>()?;
    let numbered = |(_, source): &(String, Source)| {
        header::numbered_above_floats(&source.grid).filter(|_| source.keys.is_none())
    };
    let numbered: Vec<_> = sources.iter().map(numbered).collect();
    let is_pandas = numbered.iter().all(Option::is_some) && numbered.contains(&Some(true));
    let mut tables = Vec::new();
    for (((name, source), flags), numbered) in
        sources.into_iter().zip(&settings.flags).zip(numbered)
    {
        let flag = &flags.header.flag;
        let (said, doubt) = match (flags.header.value.as_deref(), numbered) {
            (Some(row), _) => (row.parse().map_or(HeaderRow::None, HeaderRow::Number), None),
            (None, None) => (HeaderRow::Detect, None),
            (None, _) if is_pandas => (
                HeaderRow::Number(1),
                Some(format!(
                    "the 0 in row 1 is read as pandas' header; if it is data, give {flag} none"
                )),
            ),
            // A list of whole numbers may well start with 0, so it raises no doubt.
            (None, Some(false)) if source.grid.rows().take(sample_rows()).all(is_one_integer) => {
                (HeaderRow::Detect, None)
            }
            (None, Some(false)) => (
                HeaderRow::Detect,
                Some(format!(
                    "the 0 in row 1 is read as data; if it is pandas' header, give {flag} 1"
                )),
            ),
            (None, Some(true)) => {
                bail!("{name}: the 0 in row 1 could be a header; give {flag} 1 or {flag} none")
            }
        };
        let table = Table::new(name.clone(), source, said, flags).context(name)?;
        let table = table.with_hidden_rows(settings.keeps_hidden_rows);
        doubt.inspect(|doubt| table.doubt(doubt));
        check_hash_title(&table, &flags.position);
        tables.push(table);
    }
    Ok(tables)
}

/// Raises a doubt if the title `#` may be only a comment's mark: its column has no row numbers, and
/// the last title has no cells. A column's number means the same in both readings.
fn check_hash_title(table: &Table, position: &Flag) {
    let is_measure = |row: Row<'_>| is_value(row.cell(0)) && !is_digits(row.cell(0));
    if table.header.titles.first().is_some_and(|title| title == "#")
        && !position.value.as_deref().is_some_and(is_digits)
        && table.rows().take(sample_rows()).any(is_measure)
        && table.rows().all(|row| row.width() < table.width())
    {
        table.doubt(format!(
            "the # is read as the title of column 1, but could start a comment whose titles belong \
             one column to the left; give the position's column by its number with {}",
            position.flag
        ));
    }
}

fn is_one_integer(row: Row<'_>) -> bool {
    row.width() == 1 && row.cell(0).parse::<i64>().is_ok()
}
