//! A sheet of an xlsx, xls or ods file, with its cells as text.

use std::io::{self, Cursor};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{
    Data, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, Sheets,
    open_workbook_auto_from_rs,
};
use jiff::{SignedDuration, civil};
use zip::ZipArchive;

use crate::grid::{BlockBuilder, Grid, Start};
use crate::input::expansion::{Allowance, ZIP_MAGIC};
use crate::input::table::settings::Flag;

const UNREADABLE: &str = "cannot be read as a workbook; it may be damaged, or have a password";

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Returns the name and the cells of the sheet that the flag `wish` names, or else of the only
/// visible sheet that is not empty.
pub(super) fn read(bytes: &[u8], wish: &Flag, allowance: &Allowance) -> Result<(String, Grid)> {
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

fn choose_sheet(bytes: &[u8], wish: &Flag, allowance: &Allowance) -> Result<(String, Grid)> {
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).ok().context(UNREADABLE)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names =
        sheets.iter().map(|sheet| format!("{:?}", sheet.name)).collect::<Vec<_>>().join(", ");
    if let Some(wished) = &wish.value {
        let sheet = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wished.to_lowercase());
        let sheet = sheet.with_context(|| format!("{} {wished} is none of {names}", wish.flag))?;
        return Ok((sheet.name.clone(), read_sheet(&mut workbook, &sheet.name, allowance)?));
    }
    let mut found = None;
    for sheet in sheets.into_iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let grid = read_sheet(&mut workbook, &sheet.name, allowance)?;
        if grid.len() > 0 && found.replace((sheet.name, grid)).is_some() {
            bail!("the workbook has the sheets {names}; choose with {}", wish.advice());
        }
    }
    found.context("the workbook is empty")
}

fn read_sheet(workbook: &mut Workbook<'_>, name: &str, allowance: &Allowance) -> Result<Grid> {
    let mut rows = SheetRows {
        block: BlockBuilder::default(),
        number: 0,
        cells: Vec::new(),
        row_bytes: 0,
        allowance,
    };
    if let Sheets::Xlsx(xlsx) = workbook {
        // Read cell by cell, since calamine's `Range` allocates every cell between its corners.
        let mut cells = xlsx.worksheet_cells_reader(name).context(UNREADABLE)?;
        while let Some(cell) = cells.next_cell().context(UNREADABLE)? {
            rows.add(cell.get_position(), &cell.get_value().clone().into())?;
        }
    } else {
        let range = workbook.worksheet_range(name).context(UNREADABLE)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            rows.add((top + row as u32, left + column as u32), value)?;
        }
    }
    rows.finish_row();
    Ok(rows.block.finish().into())
}

struct SheetRows<'a> {
    block: BlockBuilder,
    number: u32,
    cells: Vec<String>,
    row_bytes: usize,
    allowance: &'a Allowance,
}

impl SheetRows<'_> {
    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let (number, column, text) = (row.saturating_add(1), column as usize, text(value));
        if text.is_empty() {
            return Ok(());
        }
        if number != self.number {
            self.finish_row();
            self.number = number;
        }
        // Empty cells and shared strings take more memory here than they took in the file.
        let new_cells = (column + 1).saturating_sub(self.cells.len());
        self.allowance.spend(text.len() + new_cells * size_of::<usize>())?;
        let size = self.block.bytes() + self.cells.len() + new_cells + self.row_bytes + text.len();
        ensure!(size < BlockBuilder::MOST_BYTES, "a table may have up to 4 GiB");
        self.row_bytes += text.len();
        self.cells.resize(self.cells.len() + new_cells, String::new());
        self.cells[column] = text;
        Ok(())
    }

    fn finish_row(&mut self) {
        let is_hash = self.cells.first().is_some_and(|cell| cell.starts_with('#'));
        let start = if is_hash { Start::Hash } else { Start::Plain };
        self.block.push(self.number, start, self.cells.iter().map(String::as_str));
        self.cells.clear();
        self.row_bytes = 0;
    }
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
