//! One table for all cases. Each case has at least one row, and each row has its case's total.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Details;
use super::answer::{Answer, Side};
use super::value::Value;
use crate::v1::Error;

const ENTRY_COLUMNS: [&str; 4] = ["mouse", "hole", "mouse_position", "hole_position"];
const PLAN_COLUMNS: [&str; 2] = ["count", "distance"];
const CERTIFICATE_COLUMNS: [&str; 2] = ["mouse_potential", "hole_potential"];

/// A move, or a mouse or a hole alone, or neither.
#[derive(Default)]
struct Row {
    mouse: Option<usize>,
    hole: Option<usize>,
    count: i64,
    distance: Option<Value>,
}

pub(super) fn print(
    out: &mut dyn Write,
    details: Details,
    index: i64,
    id: &str,
    answer: &Result<Answer<'_>, Error>,
) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(NoFlush(out));
    let case = if id.is_empty() { index.to_string() } else { as_text(id.into()) };
    let mut write = |first: &str, middle: Vec<String>, last: &[String; 3]| {
        let cells = std::iter::once(first).chain(middle.iter().chain(last).map(String::as_str));
        table.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    let columns = select(details, ENTRY_COLUMNS, PLAN_COLUMNS, CERTIFICATE_COLUMNS);
    if index == 0 {
        write(
            "case",
            columns.iter().map(|&name| name.into()).collect(),
            &["total_distance", "unplaced", "error"].map(Into::into),
        )?;
    }
    let (summary, mut is_shown) = (summary(answer), false);
    if let Ok(answer) = answer {
        for row in rows(answer, details) {
            write(&case, cells(answer, details, &row), &summary)?;
            is_shown = true;
        }
    }
    if !is_shown {
        write(&case, vec![String::new(); columns.len()], &summary)?;
    }
    table.flush()
}

fn select<T>(details: Details, entry: [T; 4], plan: [T; 2], certificate: [T; 2]) -> Vec<T> {
    let entry = entry.into_iter().filter(|_| details.plan || details.certificate);
    entry
        .chain(plan.into_iter().filter(|_| details.plan))
        .chain(certificate.into_iter().filter(|_| details.certificate))
        .collect()
}

fn summary(answer: &Result<Answer<'_>, Error>) -> [String; 3] {
    match answer {
        Ok(answer) => [answer.total.to_string(), answer.unplaced.to_string(), String::new()],
        Err(error) => {
            let code = error.code().as_str_name().trim_start_matches("ERROR_CODE_");
            [String::new(), String::new(), format!("{code}: {}", error.message)]
        }
    }
}

/// The moves, the mice that stay out, and for a certificate every entry that is not yet shown.
fn rows(answer: &Answer<'_>, details: Details) -> Vec<Row> {
    let mut rows = Vec::new();
    if details.plan {
        rows.extend(answer.moves().map(|step| Row {
            mouse: Some(step.mouse),
            hole: Some(step.hole),
            count: step.count,
            distance: Some(answer.distance(&step)),
        }));
        rows.extend(answer.left_out().map(|(mouse, count)| Row {
            mouse: Some(mouse),
            count,
            ..Row::default()
        }));
    }
    if details.certificate {
        let unshown = |side: &Side<'_>, entry: fn(&Row) -> Option<usize>| {
            let mut is_shown = vec![false; side.len()];
            rows.iter().filter_map(entry).for_each(|index| is_shown[index] = true);
            (0..side.len()).filter(move |&index| !is_shown[index]).map(Some)
        };
        let (mice, holes) =
            (unshown(&answer.mice, |row| row.mouse), unshown(&answer.holes, |row| row.hole));
        rows.extend(mice.map(|mouse| Row { mouse, ..Row::default() }));
        rows.extend(holes.map(|hole| Row { hole, ..Row::default() }));
    }
    rows
}

fn cells(answer: &Answer<'_>, details: Details, row: &Row) -> Vec<String> {
    let show = |value: Option<Value>| value.map(|value| value.to_string()).unwrap_or_default();
    let sides = [(&answer.mice, row.mouse), (&answer.holes, row.hole)];
    let [mouse, hole] =
        sides.map(|(side, index)| index.map(|index| as_text(side.name(index))).unwrap_or_default());
    let [from, to] = sides.map(|(side, index)| show(index.map(|index| side.positions.get(index))));
    let potentials =
        sides.map(|(side, index)| show(index.and_then(|index| answer.potential(side, index))));
    select(
        details,
        [mouse, hole, from, to],
        [row.count.to_string(), show(row.distance)],
        potentials,
    )
}

/// An apostrophe keeps a spreadsheet from running a name as a formula.
fn as_text(name: Cow<'_, str>) -> String {
    let is_formula = name.starts_with(['\t', '\r', '\n'])
        || name.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{name}") } else { name.into_owned() }
}

/// Keeps the end of each case from becoming a system call.
struct NoFlush<'a>(&'a mut dyn Write);

impl Write for NoFlush<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
