//! One table for all cases. Each case has at least one row, and each row has its case's total.

use std::io::{self, Write};

use super::sheet::{Sheet, is_formula};
use crate::input::case::Case;
use crate::model::{Answer, Failure, Side, Value};

const ENTRY_COLUMNS: [&str; 4] = ["mouse", "hole", "mouse_position", "hole_position"];
const PLAN_COLUMNS: [&str; 2] = ["count", "distance"];
const CERTIFICATE_COLUMNS: [&str; 2] = ["mouse_potential", "hole_potential"];
const CASE_COLUMNS: [&str; 3] = ["total_distance", "unplaced", "error"];

/// A move, or a mouse or a hole alone.
#[derive(Default)]
struct Row {
    mouse: Option<usize>,
    hole: Option<usize>,
    count: i64,
    distance: Option<Value>,
}

/// Which of the optional columns the table has.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub plan: bool,
    pub certificate: bool,
    pub cost: bool,
    pub kept: bool,
}

impl Columns {
    /// The first case also prints the header.
    pub fn print(
        self,
        out: &mut dyn Write,
        index: i64,
        case: &Case,
        answer: &Result<Answer<'_>, Failure>,
    ) -> io::Result<()> {
        let mut sheet = Sheet::new(out);
        if index == 0 {
            self.names(case).iter().for_each(|name| sheet.text(name));
            sheet.end_row()?;
        }
        let id = match &*case.id {
            "" => index.to_string(),
            id => format!("{}{id}", if is_formula(id) { "'" } else { "" }),
        };
        let result = match answer {
            Ok(answer) => [answer.total.to_string(), answer.unplaced.to_string(), String::new()],
            Err(failure) => {
                [String::new(), String::new(), format!("{}: {failure}", failure.code())]
            }
        };
        let cost = answer.as_ref().ok().and_then(|answer| answer.cost);
        let cost = self.cost.then(|| cost.map(|cost| cost.to_string()).unwrap_or_default());
        let result: Vec<String> = result.into_iter().chain(cost).collect();
        let mut has_rows = false;
        if let Ok(answer) = answer {
            for row in self.rows(answer) {
                sheet.cell(&id);
                self.write_details(&mut sheet, answer, &row);
                result.iter().for_each(|cell| sheet.cell(cell));
                self.write_kept(&mut sheet, answer, &row);
                sheet.end_row()?;
                has_rows = true;
            }
        }
        if !has_rows {
            let details = self.detail_names().map(|_| String::new());
            let cells = [id].into_iter().chain(details).chain(result);
            let padded = cells.chain(std::iter::repeat(String::new()));
            padded.take(self.names(case).len()).for_each(|cell| sheet.cell(&cell));
            sheet.end_row()?;
        }
        Ok(())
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
        for (side, labels) in sides {
            for &column in &labels.kept {
                let mut name = format!("{side}_{}", labels.titles[column]);
                while names.contains(&name) {
                    name.push('_');
                }
                names.push(name);
            }
        }
        names
    }

    /// The moves, the mice that stay out, and for a certificate every entry that is not yet shown.
    fn rows<'a>(self, answer: &'a Answer<'_>) -> impl Iterator<Item = Row> + 'a {
        let plan = move || {
            let moves = answer.moves_fetched_ahead(0..answer.move_count()).map(|step| Row {
                mouse: Some(step.mouse),
                hole: Some(step.hole),
                count: step.count,
                distance: Some(answer.distance(&step)),
            });
            let alone = |(mouse, count)| Row { mouse: Some(mouse), count, ..Row::default() };
            self.plan.then(|| moves.chain(answer.left_out().map(alone))).into_iter().flatten()
        };
        let unshown = move |side: &Side<'_>, entry: fn(Row) -> Option<usize>| {
            let mut is_shown = vec![false; side.len()];
            plan().filter_map(entry).for_each(|index| is_shown[index] = true);
            (0..side.len()).filter(move |&index| !is_shown[index]).map(Some)
        };
        let rest = self.certificate.then(|| {
            let mice = unshown(&answer.mice, |row| row.mouse);
            let holes = unshown(&answer.holes, |row| row.hole);
            let mice = mice.map(|mouse| Row { mouse, ..Row::default() });
            mice.chain(holes.map(|hole| Row { hole, ..Row::default() }))
        });
        plan().chain(rest.into_iter().flatten())
    }

    fn write_details(self, sheet: &mut Sheet<'_>, answer: &Answer<'_>, row: &Row) {
        let sides = [(&answer.mice, row.mouse), (&answer.holes, row.hole)];
        for (side, index) in sides {
            sheet.text(&index.map(|index| side.name(index)).unwrap_or_default());
        }
        for (side, index) in sides {
            match index.and_then(|index| side.typed_position(index)) {
                Some(typed) => sheet.text(&typed),
                None => sheet.number(index.map(|index| side.positions.get(index)), answer),
            }
        }
        if self.plan {
            sheet.number(Some(Value::Integer(row.count)), answer);
            sheet.number(row.distance, answer);
        }
        for (side, index) in sides.into_iter().filter(|_| self.certificate) {
            sheet.number(index.and_then(|index| answer.potential(side, index)), answer);
        }
    }

    fn write_kept(self, sheet: &mut Sheet<'_>, answer: &Answer<'_>, row: &Row) {
        let labels = answer.mice.labels.zip(answer.holes.labels);
        let Some((mice, holes)) = labels.filter(|_| self.kept) else { return };
        let sides = [(mice, row.mouse), (holes, row.hole)];
        let sides = sides.map(|(labels, index)| (labels, index.map(|index| labels.row(index))));
        for (_, row) in sides {
            sheet.number(row.map(|row| Value::Integer(row.number().into())), answer);
        }
        for (labels, row) in sides {
            for &column in &labels.kept {
                sheet.text(row.map_or("", |row| row.cell(column)));
            }
        }
    }
}
