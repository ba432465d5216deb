//! Finds the marks of a sheet in an ods file.

use std::io::Cursor;

use anyhow::Result;
use quick_xml::events::{BytesStart, Event};

use super::xml::{Zip, area, attribute, is_set, number, visit};
use super::{Area, SheetMarks, Stored};

pub(super) fn read(bytes: &[u8], sheet: &str) -> Result<SheetMarks> {
    let (mut marks, mut is_wanted) = (SheetMarks::known(), false);
    // One element may stand for many equal rows, or for many equal cells.
    let (mut rows, mut columns) = (0..0u32, 0..0u32);
    visit(&mut Zip::new(Cursor::new(bytes))?, "content.xml", |event| {
        let Event::Start(tag) = event else { return };
        let after = |start: u32, name| start..start.saturating_add(count(tag, name));
        match tag.local_name().as_ref() {
            "table" => is_wanted = attribute(tag, "name").as_deref() == Some(sheet),
            "database-range" if let Some(table) = table_with_totals(tag, sheet) => {
                marks.add_table_with_totals(table);
            }
            _ if !is_wanted => {}
            "table-row" => {
                (rows, columns) = (after(rows.end, "number-rows-repeated"), 0..0);
                if attribute(tag, "visibility").is_some_and(|it| it != "visible") {
                    marks
                        .hidden_rows
                        .push(rows.start.saturating_add(1)..rows.end.saturating_add(1));
                }
            }
            "table-cell" | "covered-table-cell" => {
                columns = after(columns.end, "number-columns-repeated");
                let start = (rows.start, columns.start);
                add_cell(&mut marks, tag, Area::new(start, (rows.end.max(1) - 1, columns.end - 1)));
            }
            // A result that is empty text may have a paragraph, but no type.
            "p" if let Some((filled, stored @ Stored::Nothing)) = marks.computed.last_mut()
                && filled.start == (rows.start, columns.start) =>
            {
                *stored = Stored::Result;
            }
            _ => {}
        }
    })?;
    Ok(marks)
}

/// `own` are the cells that the element stands for.
fn add_cell(marks: &mut SheetMarks, tag: &BytesStart<'_>, own: Area) {
    let spanned = |rows, columns| {
        let (rows, columns) = (count(tag, rows) - 1, count(tag, columns) - 1);
        let end = (own.start.0.saturating_add(rows), own.start.1.saturating_add(columns));
        (end != own.start).then(|| Area::new(own.start, end))
    };
    // Most cells are plain, and one look at the whole tag tells so.
    if tag.contains("-spanned") {
        marks.merged.extend(spanned("number-rows-spanned", "number-columns-spanned"));
    }
    if tag.contains("formula") && attribute(tag, "formula").is_some() {
        let filled = spanned("number-matrix-rows-spanned", "number-matrix-columns-spanned");
        let has_result = attribute(tag, "value-type").is_some();
        let stored = if has_result { Stored::Result } else { Stored::Nothing };
        marks.computed.push((filled.unwrap_or(own), stored));
    }
}

fn count(tag: &BytesStart<'_>, name: &str) -> u32 {
    number(tag, name).unwrap_or(1).max(1)
}

/// LibreOffice calls a table a database range, and its totals row a footer.
fn table_with_totals(tag: &BytesStart<'_>, sheet: &str) -> Option<Area> {
    let address = attribute(tag, "target-range-address")?;
    let (name, _) = address.split(':').next()?.trim_start_matches('$').rsplit_once('.')?;
    let is_here = name == sheet || name == format!("'{}'", sheet.replace('\'', "''"));
    area(&address).filter(|_| is_here && is_set(tag, "contains-footer"))
}
