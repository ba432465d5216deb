//! Finds the marks of a sheet in an xls file, except for merged cells, which calamine tells.
//!
//! The workbook is a list of records, each with a type, a length and a body. Microsoft's [MS-XLS]
//! describes them under the names in the comments below.

use std::io::{Cursor, Read};

use anyhow::{Context, Result};
use cfb::CompoundFile;

use super::{Area, SheetMarks, Stored};

/// `BOF` and `EOF`, which enclose a sheet, and also each chart within a sheet.
const START: u32 = 0x0809;
const END: u32 = 0x000a;
/// `BoundSheet8`, which says where a sheet starts.
const SHEET: u32 = 0x0085;
/// `Row`
const ROW: u32 = 0x0208;
/// `Formula`
const FORMULA: u32 = 0x0006;
/// `Feature11` and `Feature12`
const TABLES: [u32; 2] = [0x0872, 0x0878];

/// `index` is the sheet's place among all sheets of the workbook.
pub(super) fn read(bytes: &[u8], index: usize) -> Result<SheetMarks> {
    let (mut file, mut stream) = (CompoundFile::open(Cursor::new(bytes))?, Vec::new());
    file.open_stream("Workbook").or_else(|_| file.open_stream("Book"))?.read_to_end(&mut stream)?;
    let sheet = records(&stream).filter(|&(kind, _)| kind == SHEET).nth(index);
    let sheet =
        sheet.and_then(|(_, body)| stream.get(u32::from_le_bytes(*body.first_chunk()?) as usize..));
    let (mut marks, mut depth) = (SheetMarks::known(), 0);
    for (kind, body) in records(sheet.context("the sheet is missing")?) {
        match kind {
            START => depth += 1,
            END if depth <= 1 => break,
            END => depth -= 1,
            _ if depth == 1 => _ = add_record(&mut marks, kind, body),
            _ => {}
        }
    }
    marks.hidden_rows.sort_unstable_by_key(|rows| rows.start);
    Ok(marks)
}

/// Returns `None` if the body is too short.
fn add_record(marks: &mut SheetMarks, kind: u32, body: &[u8]) -> Option<()> {
    const HIDDEN: u32 = 0x20;
    let at = |offset| short(body, offset);
    if kind == ROW && at(12)? & HIDDEN != 0 {
        marks.hidden_rows.push(at(0)? + 1..at(0)? + 2);
    } else if kind == FORMULA {
        let cell = (at(0)?, at(2)?);
        let is_empty_text = matches!(body.get(6..14)?, [3, .., 0xff, 0xff]);
        let stored = if is_empty_text { Stored::Placeholder } else { Stored::Result };
        marks.computed.push((Area::new(cell, cell), stored));
    } else if TABLES.contains(&kind) {
        // `crwTotals` stands behind a list of areas, which have 8 bytes each.
        let has_totals = at(39 + 8 * at(19)? as usize)? == 1;
        if has_totals {
            marks.add_table_with_totals(Area::new((at(4)?, at(8)?), (at(6)?, at(10)?)));
        }
    }
    Some(())
}

/// The type and the body of each record.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (short(stream, 0)?, short(stream, 2)? as usize);
        Some((kind, &stream.split_off(..4 + length)?[4..]))
    })
}

/// The number in the two bytes at this offset.
fn short(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?).into())
}
