//! Bytes to rows of cells: the encoding and the delimiter.

use anyhow::{Context, Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use csv::{ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, UTF_8};

use super::columns::names_a_position;
use super::notation::is_number;
use crate::input::encoding::evident;

/// The comma is last because it is also a decimal mark.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// Stands for the delimiter of a table with one column. No text holds it.
const NO_DELIMITER: u8 = 0;

/// How many rows are looked at for the delimiter and the header.
pub(super) const SAMPLE: usize = 100;

pub(super) fn decode(
    bytes: &[u8],
    given: Option<&'static Encoding>,
    note: impl Fn(String),
) -> Result<String> {
    let is_workbook = bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0");
    ensure!(!is_workbook, "this is a workbook or a zip file; save the sheet as CSV");
    let unicode = evident(bytes).or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8));
    let encoding = unicode.or(given).unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        let guess = detector.guess(None, Utf8Detection::Deny);
        note(format!("read as {}; if names look wrong, give --encoding", guess.name()));
        guess
    });
    let (text, _, is_broken) = encoding.decode(bytes);
    ensure!(!is_broken && !text.contains('\0'), "this is not text in {}", encoding.name());
    Ok(text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"))
}

pub(super) struct Row {
    /// As a spreadsheet would number it.
    pub number: usize,
    cells: StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    /// Up to the last cell that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    pub fn has_number(&self) -> bool {
        self.cells().any(is_number)
    }
}

/// The rows that are not empty.
pub(super) struct Grid {
    pub rows: Vec<Row>,
    pub delimiter: u8,
}

impl Grid {
    pub fn new(text: &str, given: Option<u8>) -> Result<Self> {
        // Excel's hint, which it does not show as a row.
        let (text, hinted) = match text.as_bytes() {
            [b's', b'e', b'p', b'=', hint, b'\n', ..] => (&text[6..], Some(*hint)),
            _ => (text, None),
        };
        let detected = || DELIMITERS.into_iter().find(|&delimiter| fits(text, delimiter));
        let delimiter = given.or(hinted).or_else(detected).unwrap_or(NO_DELIMITER);
        let rows = rows(text, delimiter).collect::<Result<Vec<_>>>()?;
        if let Some(row) = rows.iter().find(|row| has_swallowed_rows(row, delimiter)) {
            bail!("row {}: a quote is not closed, and takes in the rows below", row.number);
        }
        Ok(Self { rows, delimiter })
    }
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Row>> {
    let reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let mut number = 0;
    let row = move |cells: csv::Result<StringRecord>| {
        let cells = cells?;
        // The reader skips blank lines, which a spreadsheet counts.
        let start = cells.position().context("a row has no position")?.byte() as usize;
        number += 1 + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Ok(Row { number, cells })
    };
    reader.into_records().map(row).filter(|row| !matches!(row, Ok(row) if row.width() == 0))
}

fn fits(text: &str, delimiter: u8) -> bool {
    let sample: Vec<Row> = rows(text, delimiter).take(SAMPLE).flatten().collect();
    let (above, body) = sample.split_at(sample.iter().position(Row::has_number).unwrap_or(0));
    let is_split = |row: &&Row| row.cells.len() > 1;
    // Under a lone `score`, a comma is a decimal mark.
    let is_lone_header = |row: &Row| !is_split(&row) && names_a_position(row.cell(0));
    let is_telling = |row: &Row| row.has_number() || row.cells().any(names_a_position);
    sample.iter().filter(is_split).any(is_telling)
        && 2 * body.iter().filter(is_split).count() >= body.len()
        && !above.last().is_some_and(is_lone_header)
}

/// Whether a cell runs over lines that look like rows of their own.
fn has_swallowed_rows(row: &Row, delimiter: u8) -> bool {
    let is_like_row = |line: &str| {
        let cells: Vec<&str> = line.split(char::from(delimiter)).collect();
        cells.len() >= row.cells.len() && cells.iter().any(|cell| is_number(cell.trim()))
    };
    row.cells().any(|cell| cell.lines().skip(1).any(is_like_row))
}
