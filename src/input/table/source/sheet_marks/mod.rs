//! What a sheet says beside its values: hidden rows, totals rows, merged cells and formulas.
//!
//! calamine, the crate that reads the values, tells little of this. So `xlsx.rs`, `ods.rs` and
//! `xls.rs` each search one format, the first two with the help of `xml.rs`.

mod ods;
mod xls;
mod xlsx;
mod xml;

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use calamine::{Dimensions, Reader, Sheets};

use super::workbook::Workbook;

/// A rectangle of cells. Each corner is a row and a column, counted from 0.
pub(super) type Area = Dimensions;

#[derive(Default)]
pub(crate) struct SheetMarks {
    /// Whether the file was searched. The marks of an xlsb file are unknown.
    pub(super) are_known: bool,
    /// Ranges of row numbers, in ascending order.
    hidden_rows: Vec<Range<u32>>,
    /// The totals row of each table that has one.
    pub(super) totals: Vec<Area>,
    /// In the order of their first cells.
    pub(super) merged: Vec<Area>,
    /// The cells that each formula fills, in the order of the rows.
    pub(super) computed: Vec<(Area, Stored)>,
    /// What the formulas store, by the index of each column that has any outside a totals row.
    pub formulas: BTreeMap<usize, Formulas>,
}

/// What a file stores as a formula's result.
#[derive(Clone, Copy)]
pub(super) enum Stored {
    /// openpyxl and odfpy compute no formulas, and store nothing.
    Nothing,
    /// This may be a result, but XlsxWriter always stores 0, and xlwt always empty text.
    Placeholder,
    Result,
}

#[derive(Default)]
pub(crate) struct Formulas {
    /// The number of the last row whose formula has no stored result.
    pub without_result: Option<u32>,
    pub has_placeholder: bool,
    pub has_other_result: bool,
}

impl SheetMarks {
    /// `bytes` are the workbook's file. The caller must already have checked their unpacked size.
    pub(super) fn read(bytes: &[u8], workbook: &Workbook<'_>, sheet: &str) -> Result<Self> {
        let mut marks = match workbook {
            Sheets::Xlsx(_) => xlsx::read(bytes, sheet)?,
            Sheets::Ods(_) => ods::read(bytes, sheet)?,
            Sheets::Xls(xls) => {
                let above = xls.sheets_metadata().iter().take_while(|it| it.name != sheet).count();
                Self { merged: xls.merge_cells_by_sheet_name(sheet)?, ..xls::read(bytes, above)? }
            }
            Sheets::Xlsb(_) => Self::default(),
        };
        marks.merged.sort_unstable();
        let mut totals = AreaWalk::new(marks.totals.clone());
        for &(Area { start: (row, column), .. }, stored) in &marks.computed {
            if totals.covers(row, column) {
                continue;
            }
            let formulas = marks.formulas.entry(column as usize).or_default();
            match stored {
                Stored::Nothing => formulas.without_result = Some(row.saturating_add(1)),
                Stored::Placeholder => formulas.has_placeholder = true,
                Stored::Result => formulas.has_other_result = true,
            }
        }
        Ok(marks)
    }

    /// The marks of a sheet that is known to have none.
    pub(super) fn known() -> Self {
        Self { are_known: true, ..Self::default() }
    }

    fn add_table_with_totals(&mut self, table: Area) {
        self.totals.push(Area::new((table.end.0, table.start.1), table.end));
    }

    pub fn hides_rows(&self) -> bool {
        !self.hidden_rows.is_empty()
    }

    /// `row` is a row's number.
    pub fn is_hidden(&self, row: u32) -> bool {
        let next = self.hidden_rows.partition_point(|rows| rows.end <= row);
        self.hidden_rows.get(next).is_some_and(|rows| rows.contains(&row))
    }

    /// Whether a merged cell lies in the row with this number.
    pub fn has_merged_cell(&self, row: u32) -> bool {
        let mut started = self.merged.iter().take_while(|area| area.start.0 < row);
        started.any(|area| area.end.0 >= row - 1)
    }
}

/// Tells which cells lie in any of some areas. The areas must not overlap, and the cells must be
/// asked for row by row.
pub(super) struct AreaWalk {
    /// The areas below the current row. The nearest is last.
    waiting: Vec<Area>,
    /// The areas that were reached, by their first column.
    reached: BTreeMap<u32, Area>,
}

impl AreaWalk {
    pub fn new(mut areas: Vec<Area>) -> Self {
        areas.sort_unstable_by(|a, b| b.cmp(a));
        Self { waiting: areas, reached: BTreeMap::new() }
    }

    pub fn covers(&mut self, row: u32, column: u32) -> bool {
        while let Some(area) = self.waiting.pop_if(|area| area.start.0 <= row) {
            self.reached.insert(area.start.1, area);
        }
        while let Some((&left, area)) = self.reached.range(..=column).next_back() {
            if area.end.0 >= row {
                return area.contains(row, column);
            }
            self.reached.remove(&left);
        }
        false
    }
}
