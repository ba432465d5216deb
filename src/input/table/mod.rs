//! A problem from two tables, or from one with a treatment column.
//!
//! Bytes become a `Source` of cells, that a `Table` with a header, that a `TableSide` with chosen
//! columns, and both sides a case.

mod assemble;
mod calendar;
mod cell;
mod columns;
mod comments;
mod dialect;
mod groups;
mod header;
mod header_words;
mod layout;
mod notation;
mod numbers;
mod position_column;
mod positions;
mod report;
mod settings;
mod side;
mod source;
mod spaces;
mod survey;
mod times;
mod treatment;
mod workbook;

use std::fs;
use std::io::{self, Read};
use std::panic::resume_unwind;
use std::path::Path;
use std::thread;

use anyhow::{Context, Result, bail, ensure};

use super::STANDARD_INPUT;
use super::case::Case;
use header::HeaderRow;
use layout::Table;
use source::Source;

pub(crate) use calendar::Order;
pub(crate) use notation::DecimalMark;
pub(crate) use settings::{Files, Flag, Settings, SideFlags};

/// The case, and a line for each table that says how it was read.
pub(crate) type Reading = (Case, Vec<String>);

/// Fails if a file cannot be opened. Any other fault is the case's.
pub(crate) fn read(settings: &Settings) -> Result<Reading> {
    let paths = match &settings.files {
        Files::Two(paths) => &paths[..],
        Files::One { path, .. } => std::slice::from_ref(path),
    };
    let piped = paths.iter().filter(|&path| path == STANDARD_INPUT).count();
    ensure!(piped < 2, "only one of --mice and --holes can be standard input");
    Ok(from_bytes(paths.iter().map(|path| load(path)).collect::<Result<_>>()?, settings))
}

/// `files` are the names and contents of those in `settings`.
pub(crate) fn from_bytes(files: Vec<(String, Vec<u8>)>, settings: &Settings) -> Reading {
    let origin = files.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(" and ");
    let reading = tables(files, settings)
        .and_then(|(tables, doubts)| assemble::assemble(&origin, &tables, doubts, settings));
    // The cause names its own file.
    reading.unwrap_or_else(|cause| (Case::unreadable("", cause), Vec::new()))
}

fn load(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if path == STANDARD_INPUT {
        let mut bytes = Vec::new();
        ("standard input".into(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
    } else {
        (path.display().to_string(), fs::read(path))
    };
    let bytes = bytes.with_context(|| format!("cannot read {name}"))?;
    Ok((name, bytes))
}

/// The tables, each with what is doubtful about its first row.
fn tables(
    files: Vec<(String, Vec<u8>)>,
    settings: &Settings,
) -> Result<(Vec<Table>, Vec<Option<String>>)> {
    let read = |((name, bytes), flags): ((String, _), &SideFlags)| {
        let source = Source::new(bytes, &flags.sheet, settings).context(name.clone())?;
        Ok((name, source))
    };
    let mut files = files.into_iter().zip(&settings.flags);
    let sources = thread::scope(|scope| {
        let (first, second) = (files.next(), files.next());
        let second = second.map(|file| scope.spawn(|| read(file)));
        let first = first.map(read);
        let second = second.map(|reading| reading.join().unwrap_or_else(|it| resume_unwind(it)));
        first.into_iter().chain(second).collect::<Result<Vec<_>>>()
    })?;
    let numbered: Vec<_> =
        sources.iter().map(|(_, source)| header::numbered_above_floats(&source.grid)).collect();
    let is_pandas = numbered.iter().all(Option::is_some) && numbered.contains(&Some(true));
    let (mut tables, mut doubts) = (Vec::new(), Vec::new());
    for (((name, source), flags), numbered) in
        sources.into_iter().zip(&settings.flags).zip(numbered)
    {
        let flag = &flags.header.flag;
        let (said, doubt) = match (flags.header.value.as_deref(), numbered) {
            (Some(row), _) => (row.parse().map_or(HeaderRow::None, HeaderRow::Number), None),
            (None, None) => (HeaderRow::Detect, None),
            (None, _) if is_pandas => (
                HeaderRow::Number(1),
                Some(format!("if pandas' header 0 is data, give {flag} none")),
            ),
            (None, Some(false)) => (
                HeaderRow::Detect,
                Some(format!("if the 0 in row 1 is pandas' header, give {flag} 1")),
            ),
            (None, Some(true)) => {
                bail!("{name}: the 0 in row 1 could be a header; give {flag} 1 or {flag} none")
            }
        };
        tables.push(Table::new(name.clone(), source, said, flags).context(name)?);
        doubts.push(doubt);
    }
    Ok((tables, doubts))
}
