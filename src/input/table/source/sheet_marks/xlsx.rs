//! Finds the marks of a sheet in an xlsx file.

use std::collections::BTreeSet;
use std::io::Cursor;

use anyhow::Result;
use quick_xml::events::{BytesStart, Event};

use super::xml::{Zip, area, attribute, cell, is, is_set, number, visit};
use super::{Area, SheetMarks, Stored};

const WORKBOOK: &str = "xl/workbook.xml";

pub(super) fn read(bytes: &[u8], sheet: &str) -> Result<SheetMarks> {
    let (zip, mut id) = (&mut Zip::new(Cursor::new(bytes))?, None);
    visit(zip, WORKBOOK, |event| {
        if let Event::Start(tag) = event
            && is(tag, "sheet")
            && attribute(tag, "name").as_deref() == Some(sheet)
        {
            id = attribute(tag, "id");
        }
    })?;
    let Some(path) = linked(zip, WORKBOOK, |link| attribute(link, "Id") == id)?.pop_first() else {
        return Ok(SheetMarks::default());
    };
    let mut marks = read_sheet(zip, &path)?;
    let is_table =
        |link: &BytesStart<'_>| attribute(link, "Type").is_some_and(|it| it.ends_with("/table"));
    for table in linked(zip, &path, is_table)? {
        visit(zip, &table, |event| {
            if let Event::Start(tag) = event
                && is_set(tag, "totalsRowCount")
                && let Some(table) = reference(tag)
            {
                marks.add_table_with_totals(table);
            }
        })?;
    }
    Ok(marks)
}

fn read_sheet(zip: &mut Zip<'_>, path: &str) -> Result<SheetMarks> {
    let mut marks = SheetMarks::default();
    // These count from 1. A row or a cell without an address follows the one before it.
    let (mut row, mut column) = (0u32, 0u32);
    let (mut formula, mut stored, mut is_in_value) = (None, Stored::Nothing, false);
    marks.are_known = visit(zip, path, |event| match event {
        Event::Start(tag) if is(tag, "row") => {
            (row, column) = (number(tag, "r").unwrap_or(row.saturating_add(1)), 0);
            if is_set(tag, "hidden") {
                marks.hidden_rows.push(row..row.saturating_add(1));
            }
        }
        Event::Start(tag) if is(tag, "c") => {
            let own = attribute(tag, "r").and_then(|it| cell(&it));
            column = own.map_or(column, |(_, before)| before).saturating_add(1);
            // A result that is text may be empty.
            let is_text = attribute(tag, "t").is_some_and(|it| it == "str" || it == "inlineStr");
            stored = if is_text { Stored::Result } else { Stored::Nothing };
        }
        Event::Start(tag) if is(tag, "f") => {
            // An array formula stands only in the first of the cells that it fills.
            let filled =
                attribute(tag, "t").filter(|it| it != "shared").and_then(|_| reference(tag));
            let own = (row.saturating_sub(1), column.saturating_sub(1));
            formula = filled.or(Some(Area::new(own, own)));
        }
        Event::Start(tag) if is(tag, "mergeCell") => marks.merged.extend(reference(tag)),
        Event::Start(tag) => is_in_value = is(tag, "v"),
        Event::Text(text) if is_in_value => {
            stored = if &**text == "0" { Stored::Placeholder } else { Stored::Result };
        }
        Event::End(tag) if tag.local_name().as_ref() == "c" => {
            marks.computed.extend(formula.take().map(|filled| (filled, stored)));
        }
        _ => is_in_value = false,
    })?;
    Ok(marks)
}

fn reference(tag: &BytesStart<'_>) -> Option<Area> {
    area(&attribute(tag, "ref")?)
}

/// The paths of the files to which the file at `path` has a wanted link.
fn linked(
    zip: &mut Zip<'_>,
    path: &str,
    is_wanted: impl Fn(&BytesStart<'_>) -> bool,
) -> Result<BTreeSet<String>> {
    let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
    let mut paths = BTreeSet::new();
    visit(zip, &resolve(folder, &format!("_rels/{name}.rels")), |event| {
        if let Event::Start(link) = event
            && is_wanted(link)
        {
            paths.extend(attribute(link, "Target").map(|target| resolve(folder, &target)));
        }
    })?;
    Ok(paths)
}

/// The path that `target` leads to from `folder`.
fn resolve(folder: &str, target: &str) -> String {
    let (start, mut parts) = (if target.starts_with('/') { "" } else { folder }, Vec::new());
    for part in start.split('/').chain(target.split('/')) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop(),
            name => parts.push(name),
        }
    }
    parts.join("/")
}
