//! What xlsx and ods share: XML files in a zip archive, and addresses such as `A1:B4`.

use std::io::{BufReader, Cursor};

use anyhow::{Context, Result};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Area;

pub(super) type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Shows `see` each event of a file, and returns whether the archive has that file.
pub(super) fn visit(
    zip: &mut Zip<'_>,
    path: &str,
    mut see: impl FnMut(&Event<'_>),
) -> Result<bool> {
    let Some(index) = zip.index_for_name(path) else { return Ok(false) };
    let (mut xml, mut buffer) =
        (Reader::from_reader(BufReader::new(zip.by_index(index)?)), Vec::new());
    xml.config_mut().expand_empty_elements = true;
    xml.config_mut().check_end_names = false;
    loop {
        match xml.read_event_into(&mut buffer).with_context(|| format!("cannot read {path}"))? {
            Event::Eof => return Ok(true),
            event => see(&event),
        }
        buffer.clear();
    }
}

pub(super) fn is(tag: &BytesStart<'_>, name: &str) -> bool {
    tag.local_name().as_ref() == name
}

pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let found = all.with_checks(false).flatten().find(|it| it.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}

pub(super) fn number(tag: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

pub(super) fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|it| it == "1" || it == "true")
}

/// Reads `B4`, `A1:B4`, or `Sheet1.A1:Sheet1.B4`.
pub(super) fn area(address: &str) -> Option<Area> {
    let (start, end) = address.split_once(':').unwrap_or((address, address));
    Some(Area::new(cell(start)?, cell(end)?))
}

/// The row and the column of a cell, from 0. For `AB7` or `Sheet1.$AB$7` they are 6 and 27.
pub(super) fn cell(address: &str) -> Option<(u32, u32)> {
    let own = address.rsplit('.').next()?;
    let (letters, digits) = own.split_at(own.find(|c: char| c.is_ascii_digit())?);
    let column = letters.bytes().filter(u8::is_ascii_uppercase).fold(0, |sum: u32, letter| {
        sum.saturating_mul(26).saturating_add((letter - b'A' + 1).into())
    });
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}
