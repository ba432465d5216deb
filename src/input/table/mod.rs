//! A problem from two CSV or TSV files, as spreadsheets save them.

mod columns;
mod grid;
mod notation;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;

use super::case::{Case, Names};
use crate::console;
use crate::text::{Coordinates, Number};
use columns::{Columns, Wishes};
use grid::{Grid, Row};
use notation::Mark;

#[derive(clap::Args)]
#[command(next_help_heading = "Tables (a COLUMN is a header, or a number from 1)")]
pub(crate) struct Tables {
    /// A CSV or TSV file of mice
    #[arg(long, value_name = "FILE", requires = "holes")]
    mice: Option<PathBuf>,
    /// A CSV or TSV file of holes
    #[arg(long, value_name = "FILE", requires = "mice")]
    holes: Option<PathBuf>,
    /// Where the mice stand
    #[arg(long, value_name = "COLUMN", requires = "mice")]
    mice_position: Option<String>,
    /// How many mice stand there, or `none` for one each
    #[arg(long, value_name = "COLUMN", requires = "mice")]
    mice_count: Option<String>,
    /// What the mice are called
    #[arg(long, value_name = "COLUMN", requires = "mice")]
    mice_name: Option<String>,
    /// Where the holes are
    #[arg(long, value_name = "COLUMN", requires = "mice")]
    holes_position: Option<String>,
    /// How many mice each hole takes, or `none` for one each
    #[arg(long, value_name = "COLUMN", requires = "mice")]
    holes_capacity: Option<String>,
    /// What the holes are called
    #[arg(long, value_name = "COLUMN", requires = "mice")]
    holes_name: Option<String>,
    /// What separates the cells: one character, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = delimiter, requires = "mice")]
    delimiter: Option<u8>,
    /// What stands before the decimals [default: detected]
    #[arg(long, value_name = "MARK", requires = "mice")]
    decimal_mark: Option<Mark>,
    /// Such as windows-1250 or shift_jis, for a file that is not Unicode [default: guessed]
    #[arg(long, value_name = "NAME", value_parser = encoding, requires = "mice")]
    encoding: Option<&'static Encoding>,
}

/// What one table says beside its positions.
#[derive(Default)]
struct Side {
    amounts: Vec<i64>,
    names: Vec<String>,
}

impl Tables {
    pub fn are_given(&self) -> bool {
        self.mice.is_some()
    }

    pub fn read(&self) -> Result<Option<Case>> {
        let (Some(mice_path), Some(holes_path)) = (&self.mice, &self.holes) else {
            return Ok(None);
        };
        let mice = Wishes::new([
            ("--mice-position", &self.mice_position),
            ("--mice-count", &self.mice_count),
            ("--mice-name", &self.mice_name),
        ]);
        let holes = Wishes::new([
            ("--holes-position", &self.holes_position),
            ("--holes-capacity", &self.holes_capacity),
            ("--holes-name", &self.holes_name),
        ]);
        let (mut coordinates, mut sides) =
            (Coordinates::default(), [Side::default(), Side::default()]);
        for ((path, wishes), side) in
            [(mice_path, mice), (holes_path, holes)].into_iter().zip(&mut sides)
        {
            let bytes =
                fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
            if let Err(fault) = self.read_side(path, &bytes, &wishes, &mut coordinates, side) {
                return Ok(Some(Case::unreadable(path.display().to_string(), fault)));
            }
        }
        let (origin, [mice, holes]) =
            (format!("{} and {}", mice_path.display(), holes_path.display()), sides);
        Ok(Some(match coordinates.split(mice.names.len()) {
            Ok(positions) => {
                let names = Some(Box::new(Names { mice: mice.names, holes: holes.names }));
                Case { names, ..Case::new(origin, positions, holes.amounts, mice.amounts) }
            }
            Err(cause) => Case::unreadable(origin, cause),
        }))
    }

    fn read_side(
        &self,
        path: &Path,
        bytes: &[u8],
        wishes: &Wishes<'_>,
        coordinates: &mut Coordinates,
        side: &mut Side,
    ) -> Result<()> {
        let note = |text: String| console::say(format_args!("{}: note: {text}", path.display()));
        let grid = Grid::new(&grid::decode(bytes, self.encoding, note)?, self.delimiter)?;
        let columns = Columns::find(&grid, wishes, note)?;
        let rows = &grid.rows[columns.first_row..];
        let numbers = rows.iter().flat_map(|row| {
            [Some(columns.position), columns.amount]
                .into_iter()
                .flatten()
                .map(|column| row.cell(column))
        });
        let mark = self.decimal_mark.map_or_else(|| Mark::detect(numbers, grid.delimiter), Ok)?;
        for row in rows {
            read_row(row, &columns, mark, coordinates, side)
                .with_context(|| format!("row {}", row.number))?;
        }
        Ok(())
    }
}

fn read_row(
    row: &Row,
    columns: &Columns,
    mark: Mark,
    coordinates: &mut Coordinates,
    side: &mut Side,
) -> Result<()> {
    let width = row.width();
    ensure!(
        width <= columns.width,
        "it has {width} cells, but the table has {} columns; is a comma not in quotes?",
        columns.width
    );
    let name = columns.name.map(|column| row.cell(column)).filter(|name| !name.is_empty());
    if let Some(name) = name.filter(|name| is_summary(name)) {
        bail!("{name:?} looks like a summary of the other rows; delete or rename it");
    }
    let position = row.cell(columns.position);
    match mark.parse(position) {
        Number::Invalid if position.is_empty() => bail!("the position is empty"),
        Number::Invalid => bail!("the position {position:?} is not a number"),
        number if number.real().abs() > 1e150 => {
            bail!("the position {position} is not within ±1e150")
        }
        number => coordinates.push(number),
    }
    if let Some(amount) = columns.amount.map(|column| row.cell(column)) {
        let is_unlimited = matches!(&*amount.to_lowercase(), "unlimited" | "inf" | "∞");
        let value = if is_unlimited {
            Some(i64::MAX)
        } else {
            mark.parse(amount).whole().filter(|&value| value >= 0)
        };
        side.amounts.push(value.with_context(|| {
            format!("the count or capacity {amount:?} is not a whole number from 0 up")
        })?);
    }
    side.names.push(name.map_or_else(|| format!("row {}", row.number), Into::into));
    Ok(())
}

/// Whether a row of this name is likely a spreadsheet's totals, which would pass for a point.
fn is_summary(name: &str) -> bool {
    const LABELS: [&str; 9] =
        ["total", "totals", "grand total", "subtotal", "sum", "average", "mean", "summe", "gesamt"];
    LABELS.iter().any(|label| name.trim_end_matches(':').eq_ignore_ascii_case(label))
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] => Ok(byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("expected a name such as windows-1250")
}
