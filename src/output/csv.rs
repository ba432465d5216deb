//! One table for all cases. Each case has at least one row, and each row has its case's total.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use super::answer::{Answer, Side};
use super::details::Details;
use super::value::Value;
use crate::input::case::Case;
use crate::v1::Error;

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

pub(super) fn header(out: &mut dyn Write, details: Details, case: &Case) -> io::Result<()> {
    let mut line = Line::default();
    columns(details, case).iter().for_each(|name| line.text(name));
    line.finish(out)
}

pub(super) fn print(
    out: &mut dyn Write,
    details: Details,
    index: i64,
    case: &Case,
    answer: &Result<Answer<'_>, Error>,
) -> io::Result<()> {
    let [mut line, mut start, mut end] = [(); 3].map(|()| Line::default());
    match &*case.request.id {
        "" => start.value(Some(index)),
        id => start.guarded(id, is_formula(id)),
    }
    end.value(answer.as_ref().ok().map(|answer| answer.total));
    end.value(answer.as_ref().ok().map(|answer| answer.unplaced));
    end.text(&answer.as_ref().err().map(describe).unwrap_or_default());
    let mut is_shown = false;
    if let Ok(answer) = answer {
        for row in rows(answer, details) {
            line.0.push_str(&start.0);
            line.entries(answer, details, &row);
            line.0.push_str(&end.0);
            line.kept(answer, details, &row);
            line.finish(out)?;
            is_shown = true;
        }
    }
    if is_shown {
        return Ok(());
    }
    let before = details_columns(details).count();
    let behind = columns(details, case).len() - 1 - before - CASE_COLUMNS.len();
    Line([start.0, ",".repeat(before), end.0, ",".repeat(behind)].concat()).finish(out)
}

fn details_columns(details: Details) -> impl Iterator<Item = &'static str> {
    let entry = ENTRY_COLUMNS.into_iter().filter(move |_| details.plan || details.certificate);
    entry
        .chain(PLAN_COLUMNS.into_iter().filter(move |_| details.plan))
        .chain(CERTIFICATE_COLUMNS.into_iter().filter(move |_| details.certificate))
}

/// No two have the same name.
fn columns(details: Details, case: &Case) -> Vec<String> {
    let fixed = ["case"].into_iter().chain(details_columns(details)).chain(CASE_COLUMNS);
    let mut names: Vec<String> = fixed.map(Into::into).collect();
    if details.kept {
        names.extend(["mouse_row", "hole_row"].map(Into::into));
    }
    let sides =
        case.labels.iter().flat_map(|labels| ["mouse", "hole"].into_iter().zip(&labels.sides));
    for (side, entries) in sides {
        for (_, title) in &entries.kept {
            let mut name = format!("{side}_{title}");
            while names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
    }
    names
}

fn describe(error: &Error) -> String {
    format!("{}: {}", error.code().as_str_name().trim_start_matches("ERROR_CODE_"), error.message)
}

/// The moves, the mice that stay out, and for a certificate every entry that is not yet shown.
fn rows<'a>(answer: &'a Answer<'_>, details: Details) -> impl Iterator<Item = Row> + 'a {
    let plan = move || {
        let moves = answer.moves_fetched_ahead().map(|step| Row {
            mouse: Some(step.mouse),
            hole: Some(step.hole),
            count: step.count,
            distance: Some(answer.distance(&step)),
        });
        let alone = |(mouse, count)| Row { mouse: Some(mouse), count, ..Row::default() };
        details.plan.then(|| moves.chain(answer.left_out().map(alone))).into_iter().flatten()
    };
    let unshown = move |side: &Side<'_>, entry: fn(Row) -> Option<usize>| {
        let mut is_shown = vec![false; side.len()];
        plan().filter_map(entry).for_each(|index| is_shown[index] = true);
        (0..side.len()).filter(move |&index| !is_shown[index]).map(Some)
    };
    let rest = details.certificate.then(|| {
        let mice =
            unshown(&answer.mice, |row| row.mouse).map(|mouse| Row { mouse, ..Row::default() });
        mice.chain(
            unshown(&answer.holes, |row| row.hole).map(|hole| Row { hole, ..Row::default() }),
        )
    });
    plan().chain(rest.into_iter().flatten())
}

/// Cells, each with a comma behind it.
#[derive(Default)]
struct Line(String);

impl Line {
    fn entries(&mut self, answer: &Answer<'_>, details: Details, row: &Row) {
        let sides = [(&answer.mice, row.mouse), (&answer.holes, row.hole)];
        for (side, index) in sides {
            self.text(&index.map(|index| side.name(index)).unwrap_or_default());
        }
        for (side, index) in sides {
            match index.and_then(|index| side.typed_position(index)) {
                Some(typed) => self.text(&typed),
                None => self.number(index.map(|index| side.positions.get(index)), answer),
            }
        }
        if details.plan {
            self.number(Some(Value::Integer(row.count)), answer);
            self.number(row.distance, answer);
        }
        for (side, index) in sides.into_iter().filter(|_| details.certificate) {
            self.number(index.and_then(|index| answer.potential(side, index)), answer);
        }
    }

    fn kept(&mut self, answer: &Answer<'_>, details: Details, row: &Row) {
        let Some((mice, holes)) = answer.mice.entries.zip(answer.holes.entries) else { return };
        let sides = [(mice, row.mouse), (holes, row.hole)];
        let sides = sides.map(|(entries, index)| (entries, index.map(|index| entries.row(index))));
        for (_, row) in sides.into_iter().filter(|_| details.kept) {
            self.value(row.map(|row| row.number()));
        }
        for (entries, row) in sides {
            for &(column, _) in &entries.kept {
                self.text(row.map_or("", |row| row.cell(column)));
            }
        }
    }

    fn number(&mut self, value: Option<Value>, answer: &Answer<'_>) {
        if let Some(value) = value {
            value.push_to(&mut self.0, answer.decimals);
        }
        self.0.push(',');
    }

    fn value(&mut self, value: Option<impl Display>) {
        if let Some(value) = value {
            write!(self.0, "{value}").expect("a string takes any text");
        }
        self.0.push(',');
    }

    fn text(&mut self, text: &str) {
        self.guarded(text, is_formula(text) && !is_negative_number(text));
    }

    /// An apostrophe keeps a spreadsheet from running a cell as a formula.
    fn guarded(&mut self, text: &str, needs_apostrophe: bool) {
        let apostrophe = if needs_apostrophe { "'" } else { "" };
        if text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) {
            self.0.extend(["\"", apostrophe, &text.replace('"', "\"\""), "\","]);
        } else {
            self.0.extend([apostrophe, text, ","]);
        }
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.0.pop();
        self.0.push('\n');
        out.write_all(self.0.as_bytes())?;
        self.0.clear();
        Ok(())
    }
}

fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn is_negative_number(text: &str) -> bool {
    text.starts_with('-') && text.replacen(',', ".", 1).parse().is_ok_and(f64::is_finite)
}
