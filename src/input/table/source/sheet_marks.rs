//! Finds a sheet's hidden rows, and its formulas without a result. calamine, the crate that reads
//! the cells, reports neither.

use std::collections::BTreeMap;
use std::io::{BufReader, Cursor};
use std::ops::Range;

use anyhow::{Context, Result};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

#[derive(Default)]
pub(crate) struct SheetMarks {
    /// Ranges of row numbers, in ascending order.
    hidden_rows: Vec<Range<u32>>,
    /// What the formulas store, by the index of each column that has any.
    pub formulas: BTreeMap<usize, Formulas>,
}

#[derive(Default)]
pub(crate) struct Formulas {
    /// The number of the last row whose formula has no stored result. openpyxl writes such cells.
    pub without_result: Option<u32>,
    pub has_zero: bool,
    pub has_other_result: bool,
}

impl SheetMarks {
    /// Reads the marks of an xlsx or ods file. Other kinds of file get no marks. The caller must
    /// already have checked the unpacked size.
    pub fn read(bytes: &[u8], sheet: &str) -> Result<Self> {
        let mut marks = Self::default();
        let Ok(mut zip) = ZipArchive::new(Cursor::new(bytes)) else { return Ok(marks) };
        if zip.index_for_name("content.xml").is_some() {
            marks.read_ods(&mut zip, sheet)?;
        } else if let Some(path) = xlsx_path(&mut zip, sheet)? {
            marks.read_xlsx(&mut zip, &path)?;
        }
        Ok(marks)
    }

    pub fn hides_rows(&self) -> bool {
        !self.hidden_rows.is_empty()
    }

    pub fn is_hidden(&self, row: u32) -> bool {
        let next = self.hidden_rows.partition_point(|rows| rows.end <= row);
        self.hidden_rows.get(next).is_some_and(|rows| rows.contains(&row))
    }

    fn read_ods(&mut self, zip: &mut Zip<'_>, sheet: &str) -> Result<()> {
        let (mut is_wanted, mut next) = (false, 1u32);
        visit(zip, "content.xml", |event| {
            let Event::Start(tag) = event else { return };
            if is(tag, "table") {
                is_wanted = attribute(tag, "name").as_deref() == Some(sheet);
            } else if is_wanted && is(tag, "table-row") {
                let count = attribute(tag, "number-rows-repeated").and_then(|it| it.parse().ok());
                let rows = next..next.saturating_add(count.unwrap_or(1));
                next = rows.end;
                if attribute(tag, "visibility").is_some_and(|it| it != "visible") {
                    self.hidden_rows.push(rows);
                }
            }
        })
    }

    fn read_xlsx(&mut self, zip: &mut Zip<'_>, path: &str) -> Result<()> {
        // A row or a cell without a number of its own follows the one before it.
        let (mut row, mut columns) = (0u32, 0usize);
        let (mut has_formula, mut is_in_value, mut is_zero) = (false, false, None);
        visit(zip, path, |event| match event {
            Event::Start(tag) if is(tag, "row") => {
                let own = attribute(tag, "r").and_then(|it| it.parse().ok());
                (row, columns) = (own.unwrap_or(row.saturating_add(1)), 0);
                if attribute(tag, "hidden").is_some_and(|it| it == "1" || it == "true") {
                    self.hidden_rows.push(row..row.saturating_add(1));
                }
            }
            Event::Start(tag) if is(tag, "c") => {
                let own = attribute(tag, "r").map(|it| column_number(&it));
                columns = own.unwrap_or(columns.saturating_add(1));
                // A result that is text may be empty.
                let is_text =
                    attribute(tag, "t").is_some_and(|it| it == "str" || it == "inlineStr");
                (has_formula, is_zero) = (false, is_text.then_some(false));
            }
            Event::Start(tag) => {
                has_formula |= is(tag, "f");
                is_in_value = is(tag, "v");
            }
            Event::Text(text) if is_in_value => is_zero = Some(&**text == "0"),
            Event::End(tag) if has_formula && tag.local_name().as_ref() == "c" => {
                let formulas = self.formulas.entry(columns.saturating_sub(1)).or_default();
                match is_zero {
                    None => formulas.without_result = Some(row),
                    Some(true) => formulas.has_zero = true,
                    Some(false) => formulas.has_other_result = true,
                }
            }
            _ => is_in_value = false,
        })
    }
}

/// Where an xlsx file keeps the sheet with this name.
fn xlsx_path(zip: &mut Zip<'_>, sheet: &str) -> Result<Option<String>> {
    let mut look_up = |path: &str, [key, wanted]: [&str; 2], value: &str| {
        let mut found = None;
        if zip.index_for_name(path).is_some() {
            visit(zip, path, |event| {
                if let Event::Start(tag) = event
                    && attribute(tag, key).as_deref() == Some(value)
                {
                    found = found.take().or(attribute(tag, wanted));
                }
            })?;
        }
        anyhow::Ok(found)
    };
    let Some(id) = look_up("xl/workbook.xml", ["name", "id"], sheet)? else { return Ok(None) };
    let target = look_up("xl/_rels/workbook.xml.rels", ["Id", "Target"], &id)?;
    let path = target.map(|it| it.strip_prefix('/').map_or_else(|| format!("xl/{it}"), Into::into));
    Ok(path.filter(|path| zip.index_for_name(path).is_some()))
}

fn visit(zip: &mut Zip<'_>, path: &str, mut see: impl FnMut(&Event<'_>)) -> Result<()> {
    let (mut xml, mut buffer) =
        (Reader::from_reader(BufReader::new(zip.by_name(path)?)), Vec::new());
    xml.config_mut().expand_empty_elements = true;
    xml.config_mut().check_end_names = false;
    loop {
        match xml.read_event_into(&mut buffer).with_context(|| format!("cannot read {path}"))? {
            Event::Eof => return Ok(()),
            event => see(&event),
        }
        buffer.clear();
    }
}

fn is(tag: &BytesStart<'_>, name: &str) -> bool {
    tag.local_name().as_ref() == name
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|it| it.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}

/// The number of a cell's column, from 1. For `AB7` it is 28.
fn column_number(cell: &str) -> usize {
    let letters = cell.bytes().take_while(u8::is_ascii_uppercase);
    letters.fold(0, |sum: usize, letter| {
        sum.saturating_mul(26).saturating_add((letter - b'A' + 1).into())
    })
}
