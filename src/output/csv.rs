//! One table for all cases. Each case has at least one row, and each row has its case's total.

use std::io::{self, Write};

use super::sheet::{Sheet, is_formula};
use super::titles::UniqueTitles;
use crate::grid;
use crate::input::case::Case;
use crate::model::{Answer, Failure, Move, Side, Value};

const ENTRY_COLUMNS: [&str; 4] = ["mouse", "hole", "mouse_position", "hole_position"];
const PLAN_COLUMNS: [&str; 2] = ["count", "distance"];
const CERTIFICATE_COLUMNS: [&str; 2] = ["mouse_potential", "hole_potential"];
const CASE_COLUMNS: [&str; 3] = ["total_distance", "unplaced", "error"];

/// A move, or a mouse or a hole alone.
#[derive(Default)]
struct OutputRow {
    mouse: Option<usize>,
    hole: Option<usize>,
    count: i64,
    distance: Option<Value>,
}

/// A row with only a mouse or only a hole. It takes less memory than an `OutputRow`.
enum Alone {
    /// An entry of the mice, and how many of its mice stay out.
    Mouse(usize, i64),
    /// A hole, and how many of its places are shown as left.
    Hole(usize, i64),
}

impl OutputRow {
    #[inline]
    fn of(step: &Move, answer: &Answer<'_>) -> Self {
        let (mouse, hole, distance) = (Some(step.mouse), Some(step.hole), answer.distance(step));
        Self { mouse, hole, count: step.count, distance: Some(distance) }
    }
}

impl From<&Alone> for OutputRow {
    fn from(alone: &Alone) -> Self {
        match *alone {
            Alone::Mouse(mouse, count) => Self { mouse: Some(mouse), count, ..Self::default() },
            Alone::Hole(hole, count) => Self { hole: Some(hole), count, ..Self::default() },
        }
    }
}

/// Which of the optional columns and rows the table has.
#[derive(Clone, Copy)]
pub(super) struct OptionalParts {
    pub plan: bool,
    pub certificate: bool,
    pub cost: bool,
    pub kept: bool,
    pub unused_holes: bool,
}

impl OptionalParts {
    /// Prints the rows of one case. Before the first case, it also prints the header.
    pub fn print(
        self,
        out: &mut dyn Write,
        index: i64,
        case: &Case,
        answer: &Result<Answer<'_>, Failure>,
    ) -> io::Result<()> {
        if index == 0 {
            Sheet::write_row(out, |sheet| self.names(case).iter().for_each(|it| sheet.text(it)))?;
        }
        let id = match &*case.id {
            "" => index.to_string(),
            id => format!("{}{id}", if is_formula(id) { "'" } else { "" }),
        };
        let result = match answer {
            Ok(answer) => [
                answer.total.to_string(),
                answer.amount(answer.unplaced).to_string(),
                String::new(),
            ],
            Err(failure) => {
                [String::new(), String::new(), format!("{}: {failure}", failure.code())]
            }
        };
        let cost = answer.as_ref().ok().and_then(|answer| answer.cost);
        let cost = self.cost.then(|| cost.map(|cost| cost.to_string()).unwrap_or_default());
        let result: Vec<String> = result.into_iter().chain(cost).collect();
        if let Ok(answer) = answer {
            let moves = if self.plan { answer.move_count() } else { 0 };
            let others = self.rows_after_moves(answer);
            if moves + others.len() > 0 {
                let [id, result] = [std::slice::from_ref(&id), &result].map(as_cells);
                let print = |sheet: &mut Sheet<'_>, row: &OutputRow| {
                    let entries = [
                        RowEntry::of(&answer.mice, row.mouse),
                        RowEntry::of(&answer.holes, row.hole),
                    ];
                    sheet.0.push_str(&id);
                    self.write_details(sheet, answer, row, &entries);
                    sheet.0.push_str(&result);
                    if self.kept {
                        write_kept(sheet, answer, &entries);
                    }
                    sheet.end_row();
                };
                Sheet::write(out, moves, |sheet, range| {
                    answer
                        .moves_fetched_ahead(range)
                        .for_each(|step| print(sheet, &OutputRow::of(&step, answer)));
                })?;
                return Sheet::write(out, others.len(), |sheet, range| {
                    others[range].iter().for_each(|row| print(sheet, &row.into()));
                });
            }
        }
        let details = self.detail_names().map(|_| String::new());
        let cells = [id].into_iter().chain(details).chain(result);
        let padded = cells.chain(std::iter::repeat(String::new())).take(self.names(case).len());
        Sheet::write_row(out, |sheet| padded.for_each(|cell| sheet.cell(&cell)))
    }

    fn detail_names(self) -> impl Iterator<Item = &'static str> {
        let entry = ENTRY_COLUMNS.into_iter().filter(move |_| self.plan || self.certificate);
        entry
            .chain(PLAN_COLUMNS.into_iter().filter(move |_| self.plan))
            .chain(CERTIFICATE_COLUMNS.into_iter().filter(move |_| self.certificate))
    }

    /// The header. A kept column whose name is taken gets an underscore after it.
    fn names(self, case: &Case) -> Vec<String> {
        let fixed = ["case"].into_iter().chain(self.detail_names()).chain(CASE_COLUMNS);
        let mut names: Vec<String> = fixed.map(Into::into).collect();
        names.extend(self.cost.then(|| "total_cost".into()));
        if self.kept {
            names.extend(["mouse_row", "hole_row"].map(Into::into));
        }
        let sides =
            case.labels.iter().flat_map(|labels| ["mouse", "hole"].into_iter().zip(&labels.sides));
        let mut unique = UniqueTitles::new(&names);
        for (side, labels) in sides {
            let titles = labels.kept.iter().map(|&column| &labels.titles[column]);
            names.extend(titles.map(|title| unique.add(&format!("{side}_{title}"))));
        }
        names
    }

    /// The rows for the mice that stay out, and for the unused holes. With a certificate, every
    /// entry that has no row yet gets one too.
    fn rows_after_moves(self, answer: &Answer<'_>) -> Vec<Alone> {
        let left_out = self.plan.then(|| answer.left_out()).into_iter().flatten();
        let mut rows: Vec<_> = left_out.map(|(mouse, count)| Alone::Mouse(mouse, count)).collect();
        if self.unused_holes {
            rows.extend(answer.places_left().map(|(hole, count)| Alone::Hole(hole, count)));
        }
        if self.certificate {
            let [mut mice, mut holes] =
                [&answer.mice, &answer.holes].map(|it| vec![false; it.len()]);
            let moves =
                answer.moves().filter(|_| self.plan).map(|step| OutputRow::of(&step, answer));
            for row in moves.chain(rows.iter().map(OutputRow::from)) {
                row.mouse.inspect(|&mouse| mice[mouse] = true);
                row.hole.inspect(|&hole| holes[hole] = true);
            }
            let unshown =
                |is_shown: Vec<bool>| (0..is_shown.len()).filter(move |&it| !is_shown[it]);
            rows.extend(unshown(mice).map(|mouse| Alone::Mouse(mouse, 0)));
            rows.extend(unshown(holes).map(|hole| Alone::Hole(hole, 0)));
        }
        rows
    }

    fn write_details(
        self,
        sheet: &mut Sheet<'_>,
        answer: &Answer<'_>,
        row: &OutputRow,
        entries: &[RowEntry<'_>; 2],
    ) {
        entries.iter().for_each(|entry| entry.write_name(sheet, answer));
        entries.iter().for_each(|entry| entry.write_position(sheet, answer));
        if self.plan {
            match row {
                OutputRow { mouse: None, count: i64::MAX, .. } => sheet.cell("unlimited"),
                _ => sheet.number(Some(answer.amount(row.count)), answer),
            }
            sheet.number(row.distance, answer);
        }
        for RowEntry { side, index, .. } in entries.iter().filter(|_| self.certificate) {
            sheet.number(index.and_then(|index| answer.potential(side, index)), answer);
        }
    }
}

fn write_kept(sheet: &mut Sheet<'_>, answer: &Answer<'_>, entries: &[RowEntry<'_>; 2]) {
    for RowEntry { row, .. } in entries.iter().filter(|entry| entry.side.labels.is_some()) {
        sheet.number(row.map(|row| Value::Integer(row.number().into())), answer);
    }
    for RowEntry { side, row, .. } in entries {
        for &column in side.labels.map_or(&[][..], |labels| &labels.kept) {
            sheet.snippet(row.map_or("".into(), |row| row.snippet(column)));
        }
    }
}

/// The mouse or the hole of a row, if it has one.
struct RowEntry<'a> {
    side: &'a Side<'a>,
    index: Option<usize>,
    /// The entry's row in the user's table.
    row: Option<grid::Row<'a>>,
}

impl<'a> RowEntry<'a> {
    #[inline(always)]
    fn of(side: &'a Side<'a>, index: Option<usize>) -> Self {
        Self { side, index, row: side.labels.zip(index).map(|(labels, index)| labels.row(index)) }
    }

    #[inline]
    fn write_name(&self, sheet: &mut Sheet<'_>, answer: &Answer<'_>) {
        let Some((labels, index)) = self.side.labels.zip(self.index) else {
            return sheet.number(self.index.map(|index| Value::Integer(index as i64)), answer);
        };
        match self.row.zip(labels.name).map(|(row, column)| row.snippet(column)) {
            Some(name) if name.len > 0 => sheet.snippet(name),
            _ => sheet.cell(&labels.name(index)),
        }
    }

    #[inline]
    fn write_position(&self, sheet: &mut Sheet<'_>, answer: &Answer<'_>) {
        match self.side.labels.zip(self.row).filter(|_| answer.instance.scale.is_some()) {
            None => sheet.number(self.index.map(|index| self.side.positions.get(index)), answer),
            Some((labels, row)) if labels.position.clock.is_none() => {
                sheet.snippet(row.snippet(labels.position.column))
            }
            Some((labels, row)) => sheet.text(&labels.position.text(row)),
        }
    }
}

/// Formats cells ahead of time, for those that are the same in every row.
fn as_cells(texts: &[String]) -> String {
    let mut cells = String::new();
    texts.iter().for_each(|text| Sheet(&mut cells).cell(text));
    cells
}
