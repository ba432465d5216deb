//! A sheet of an xlsx, xls or ods file, with its cells as text.

use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{
    Data, ExcelDateTime, ExcelDateTimeType, Range, Reader, SheetType, SheetVisible, Sheets,
    open_workbook_auto_from_rs,
};
use jiff::{SignedDuration, civil};
use zip::ZipArchive;

use super::Source;
use super::sheet_marks::{AreaWalk, SheetMarks};
use crate::grid::{BlockBuilder, Start};
use crate::input::expansion::{Allowance, ZIP_MAGIC};
use crate::input::table::settings::Flag;

const UNREADABLE: &str = "cannot be read as a workbook; it may be damaged, or have a password";

pub(super) type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Reads the sheet that the flag `wish` names, or else the only visible sheet that is not empty.
pub(super) fn read(bytes: &[u8], wish: &Flag, allowance: &Allowance) -> Result<Source> {
    if bytes.starts_with(ZIP_MAGIC) {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).context(UNREADABLE)?;
        for index in 0..zip.len() {
            let entry = zip.by_index(index).context(UNREADABLE)?;
            io::copy(&mut allowance.limit(entry), &mut io::sink())?;
        }
    }
    // calamine panics on some damaged files.
    catch_unwind(AssertUnwindSafe(|| choose_sheet(bytes, wish, allowance)))
        .unwrap_or_else(|_| Err(anyhow!(UNREADABLE)))
}

fn choose_sheet(bytes: &[u8], wish: &Flag, allowance: &Allowance) -> Result<Source> {
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).ok().context(UNREADABLE)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names =
        sheets.iter().map(|sheet| format!("{:?}", sheet.name)).collect::<Vec<_>>().join(", ");
    if let Some(wished) = &wish.value {
        let sheet = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wished.to_lowercase());
        let sheet = sheet.with_context(|| format!("{} {wished} is none of {names}", wish.flag))?;
        return read_sheet(bytes, &mut workbook, &sheet.name, allowance);
    }
    let mut found = None;
    for sheet in sheets.into_iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let source = read_sheet(bytes, &mut workbook, &sheet.name, allowance)?;
        if source.grid.len() > 0 && found.replace(source).is_some() {
            bail!("the workbook has the sheets {names}; choose with {}", wish.advice());
        }
    }
    found.context("the workbook is empty")
}

fn read_sheet(
    bytes: &[u8],
    workbook: &mut Workbook<'_>,
    name: &str,
    allowance: &Allowance,
) -> Result<Source> {
    // An xlsx sheet is read cell by cell, since a `Range` allocates every cell between its corners.
    let is_xlsx = matches!(workbook, Sheets::Xlsx(_));
    let range = if is_xlsx {
        Range::empty()
    } else {
        workbook.worksheet_range(name).context(UNREADABLE)?
    };
    // The search for marks would go through a whole ods file again for each of its empty sheets.
    let marks = if is_xlsx || !range.is_empty() {
        SheetMarks::read(bytes, workbook, name).context(UNREADABLE)?
    } else {
        SheetMarks::known()
    };
    let mut rows = SheetRows::new(marks, allowance);
    if let Sheets::Xlsx(xlsx) = workbook {
        let mut cells = xlsx.worksheet_cells_reader(name).context(UNREADABLE)?;
        while let Some(cell) = cells.next_cell().context(UNREADABLE)? {
            rows.add(cell.get_position(), &cell.get_value().clone().into())?;
        }
    }
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        rows.add((top + row as u32, left + column as u32), value)?;
    }
    rows.finish(name)
}

/// Collects a sheet's cells, which come row by row, and applies the sheet's marks to them.
struct SheetRows<'a> {
    block: BlockBuilder,
    /// The current row, counted from 0.
    row: u32,
    cells: Vec<String>,
    row_bytes: usize,
    allowance: &'a Allowance,
    marks: SheetMarks,
    totals: AreaWalk,
    computed: AreaWalk,
    /// By column, the last row and the text of each merged cell that may reach the current row.
    merged: BTreeMap<u32, (u32, String)>,
    has_repeated: bool,
}

impl<'a> SheetRows<'a> {
    fn new(mut marks: SheetMarks, allowance: &'a Allowance) -> Self {
        let computed = take(&mut marks.computed).into_iter().map(|(area, _)| area);
        Self {
            block: BlockBuilder::default(),
            row: 0,
            cells: Vec::new(),
            row_bytes: 0,
            allowance,
            totals: AreaWalk::new(marks.totals.clone()),
            computed: AreaWalk::new(computed.collect()),
            marks,
            merged: BTreeMap::new(),
            has_repeated: false,
        }
    }

    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let text = match value {
            &Data::Float(result) if self.computed.covers(row, column) => as_shown(result),
            _ => text(value),
        };
        if text.is_empty() || self.totals.covers(row, column) {
            return Ok(());
        }
        if row != self.row {
            self.finish_row()?;
            self.row = row;
        }
        if let Ok(at) = self.marks.merged.binary_search_by_key(&(row, column), |area| area.start) {
            self.merged.insert(column, (self.marks.merged[at].end.0, text.clone()));
        }
        self.put(column as usize, text)
    }

    fn put(&mut self, column: usize, text: String) -> Result<()> {
        // Empty cells, shared strings and merged cells take more memory here than in the file.
        let new_cells = (column + 1).saturating_sub(self.cells.len());
        self.allowance.spend(text.len() + new_cells * size_of::<usize>())?;
        let size = self.block.bytes() + self.cells.len() + new_cells + self.row_bytes + text.len();
        ensure!(size < BlockBuilder::MOST_BYTES, "a table may have up to 4 GiB");
        self.row_bytes += text.len();
        self.cells.resize(self.cells.len() + new_cells, String::new());
        self.cells[column] = text;
        Ok(())
    }

    /// Repeats the merged cells from above, each in its first column only, so that a merged title
    /// stays one cell. A row without a cell of its own never gets here, and stays empty.
    fn finish_row(&mut self) -> Result<()> {
        let mut merged = take(&mut self.merged);
        merged.retain(|_, (last, _)| *last >= self.row);
        for (&column, (_, text)) in &merged {
            if self.cells.get(column as usize).is_none_or(String::is_empty) {
                self.put(column as usize, text.clone())?;
                self.has_repeated = true;
            }
        }
        self.merged = merged;
        let is_hash = self.cells.first().is_some_and(|cell| cell.starts_with('#'));
        let start = if is_hash { Start::Hash } else { Start::Plain };
        self.block.push(self.row.saturating_add(1), start, self.cells.iter().map(String::as_str));
        self.cells.clear();
        self.row_bytes = 0;
        Ok(())
    }

    fn finish(mut self, name: &str) -> Result<Source> {
        self.finish_row()?;
        let mut remark = format!("sheet {name:?}");
        for totals in &self.marks.totals {
            remark += &format!(", without the totals in row {}", u64::from(totals.end.0) + 1);
        }
        if self.has_repeated {
            remark += ", with merged cells repeated in their rows";
        }
        let grid = self.block.finish().into();
        Ok(Source {
            grid,
            keys: None,
            delimiter: None,
            remark: Some(remark),
            marks: self.marks,
            ends_with_empty_text: false,
        })
    }
}

/// A spreadsheet shows and compares 15 digits, so that `=0.1+0.2` is 0.3 to its user. Digits
/// before the point are all kept, since a Unix time in microseconds has 16.
fn as_shown(result: f64) -> String {
    let rounded = format!("{result:.14e}").parse().ok().filter(|_| result.abs() < 1e15);
    rounded.unwrap_or(result.round()).to_string()
}

fn text(value: &Data) -> String {
    match value {
        Data::Bool(true) => "TRUE".into(),
        Data::Bool(false) => "FALSE".into(),
        Data::DateTime(time) => serial_time(time).unwrap_or_else(|| "#NUM!".into()),
        Data::DateTimeIso(text) => text.trim_end_matches("T00:00:00").replace('T', " "),
        Data::DurationIso(text) => text.parse().map_or_else(|_| text.clone(), clock),
        other => other.to_string(),
    }
}

/// Writes a date or duration cell as text. Spreadsheets store it as a number of days, which is
/// accurate to the millisecond.
fn serial_time(time: &ExcelDateTime) -> Option<String> {
    /// Below this, a serial number is hours past midnight rather than a day in early 1900.
    const FIRST_DATE: f64 = 61.0;
    let days = time.as_f64();
    let elapsed = SignedDuration::from_millis((days * 86_400_000.0).round() as i64);
    if time.is_duration() || (0.0..FIRST_DATE).contains(&days) {
        return Some(clock(elapsed));
    }
    let is_from_1904 = *time == ExcelDateTime::new(days, ExcelDateTimeType::DateTime, true);
    let epoch = if is_from_1904 { civil::date(1904, 1, 1) } else { civil::date(1899, 12, 30) };
    let moment = epoch.at(0, 0, 0, 0).checked_add(elapsed).ok()?;
    Some(moment.to_string().trim_end_matches("T00:00:00").replace('T', " "))
}

fn clock(elapsed: SignedDuration) -> String {
    let (sign, length) = (if elapsed.is_negative() { "-" } else { "" }, elapsed.unsigned_abs());
    let (seconds, fraction) = (length.as_secs(), format!(".{:09}", length.subsec_nanos()));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{sign}{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
