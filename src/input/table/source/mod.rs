//! Turns a file's bytes into rows of cells (`Source`).
//!
//! 1. This file unpacks gzip or zip, tells a workbook from text, and decodes text (`TableContent`).
//! 2. For a workbook, `sheet_marks/` finds what a sheet says beside its values (`SheetMarks`), and
//!    `workbook.rs` reads the sheet into a `Grid`. A workbook skips the remaining stages.
//! 3. `records/` reads text that is JSON Lines or a JSON list, which skips the remaining stages.
//! 4. For other text, `dialect.rs` finds the delimiter, and `spaces.rs` finds how spaces separate
//!    cells (`Spacing`).
//! 5. `splitter.rs` cuts the text into a `Grid` (`Splitter`).

mod dialect;
mod records;
pub(super) mod sheet_marks;
mod spaces;
mod splitter;
mod workbook;

use std::io::{Cursor, Read};
use std::string::FromUtf8Error;

use anyhow::{Context, Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use flate2::read::MultiGzDecoder;
use memchr::memchr2;
use zip::ZipArchive;

use super::settings::{Flag, Settings};
use crate::grid::{BlockBuilder, Grid};
use crate::input::encoding::evident;
use crate::input::expansion::{Allowance, GZIP_MAGIC, ZIP_MAGIC};
use crate::input::is_clutter;
use sheet_marks::SheetMarks;

const XLS_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) struct Source {
    pub grid: Grid,
    /// The titles of the columns of JSON records. Other sources have their titles in the grid.
    pub keys: Option<Vec<String>>,
    /// `None` for a workbook and for JSON records.
    pub delimiter: Option<u8>,
    /// For the report: the sheet that was chosen and how it was read, or the encoding
    /// that was guessed.
    pub remark: Option<String>,
    pub marks: SheetMarks,
    /// Whether the last row ends with `""`. That is a cell, and cannot be a stray delimiter.
    pub ends_with_empty_text: bool,
}

/// A file's content, unpacked and decoded. Splitting is a separate step because it can use many
/// threads, while decoding a file uses one.
pub(super) enum TableContent {
    Sheet(Source),
    /// The text, and its encoding if the encoding had to be guessed.
    Text(String, Option<&'static Encoding>),
}

impl TableContent {
    pub fn new(bytes: Vec<u8>, sheet: &Flag, settings: &Settings) -> Result<Self> {
        let allowance = Allowance::new(settings.max_unzipped);
        let bytes = unpack(bytes, &allowance)?;
        if bytes.starts_with(ZIP_MAGIC) || bytes.starts_with(XLS_MAGIC) {
            let source = workbook::read(&bytes, sheet, &allowance)?;
            ensure!(
                source.marks.are_known || settings.keeps_hidden_rows != Some(false),
                "--hidden-rows skip cannot tell which rows this kind of workbook hides; save it \
                 as xlsx"
            );
            return Ok(Self::Sheet(source));
        }
        ensure!(
            !bytes.starts_with(b"PAR1"),
            "this is a Parquet file; save it as CSV, or read it with pandas or polars and give its \
             columns to the Python package, mousehole.solve"
        );
        decode(bytes, settings.encoding)
    }

    pub fn split(self, delimiter: Option<u8>) -> Result<Source> {
        let (text, guess) = match self {
            Self::Sheet(source) => return Ok(source),
            Self::Text(text, guess) => (text, guess),
        };
        ensure!(text.len() < BlockBuilder::MOST_BYTES, "a table may have up to 4 GiB");
        let remark = guess.map(|guess| {
            format!("read as {} (if names look wrong, give --encoding)", guess.name())
        });
        if let Some(source) = records::read(text.trim_start_matches('\u{feff}')).transpose()? {
            let remarks: Vec<String> = source.remark.into_iter().chain(remark).collect();
            return Ok(Source { remark: Some(remarks.join("; ")), ..source });
        }
        let (grid, delimiter) = dialect::split(&text, delimiter)?;
        let last = text.lines().rfind(|line| !line.is_empty() && !line.starts_with('#'));
        let ends_with_empty_text =
            last.is_some_and(|line| line.as_bytes().ends_with(&[delimiter, b'"', b'"']));
        let (delimiter, marks) = (Some(delimiter), SheetMarks::default());
        Ok(Source { grid, keys: None, delimiter, remark, marks, ends_with_empty_text })
    }
}

/// Unpacks a gzip file, or a zip archive that holds a single file. Other bytes stay as they are.
fn unpack(bytes: Vec<u8>, allowance: &Allowance) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    if bytes.starts_with(GZIP_MAGIC) {
        let mut reader = allowance.limit(MultiGzDecoder::new(&bytes[..]));
        reader.read_to_end(&mut content).context("cannot be read as gzip")?;
    } else if bytes.starts_with(ZIP_MAGIC)
        && let Ok(mut zip) = ZipArchive::new(Cursor::new(&bytes[..]))
        && let files = (0..zip.len()).filter(|&at| {
            zip.name_for_index(at).is_some_and(|name| name.map_or(true, |name| is_file(&name)))
        })
        && let [only] = files.take(2).collect::<Vec<_>>()[..]
    {
        allowance.limit(zip.by_index(only)?).read_to_end(&mut content)?;
    } else {
        return Ok(bytes);
    }
    Ok(content)
}

/// Whether a name in a zip archive is one of the user's files, and not a folder or clutter.
fn is_file(name: &str) -> bool {
    !name.ends_with(['/', '\\']) && !name.split('/').any(|part| is_clutter(part.as_ref()))
}

/// Decodes the bytes to text whose lines end with `\n`.
fn decode(bytes: Vec<u8>, given: Option<&'static Encoding>) -> Result<TableContent> {
    let convert = |bytes: &[u8], encoding: &'static Encoding| {
        let (text, _, is_broken) = encoding.decode(bytes);
        ((!is_broken).then(|| text.into_owned()), encoding)
    };
    let mut guess = None;
    let (text, encoding) = match evident(&bytes) {
        Some(encoding) => convert(&{ bytes }, encoding),
        None => match String::from_utf8(bytes).map_err(FromUtf8Error::into_bytes) {
            Ok(text) => (Some(text), UTF_8),
            Err(bytes) => convert(&bytes, given.unwrap_or_else(|| *guess.insert(detect(&bytes)))),
        },
    };
    let Some(mut text) = text.and_then(with_plain_line_ends) else {
        bail!("this is not text in {}, nor a workbook; save it as CSV", encoding.name());
    };
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(TableContent::Text(text, guess))
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Turns `\r\n` and `\r` into `\n`. `None` if there is a NUL, which no text has.
fn with_plain_line_ends(text: String) -> Option<String> {
    let Some(mut from) = memchr2(b'\r', 0, text.as_bytes()) else { return Some(text) };
    let (mut bytes, mut to) = (text.into_bytes(), from);
    while from < bytes.len() {
        match bytes[from..] {
            [0, ..] => return None,
            [b'\r', b'\n', ..] => from += 1,
            _ => bytes[from] = b'\n',
        }
        let end = memchr2(b'\r', 0, &bytes[from..]).map_or(bytes.len(), |len| from + len);
        bytes.copy_within(from..end, to);
        (to, from) = (to + end - from, end);
    }
    bytes.truncate(to);
    String::from_utf8(bytes).ok()
}
