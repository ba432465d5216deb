//! Tells JSON records from a delimited table, which may have JSON in a title or in its cells.

use super::part::{Fault, Keys, Records};
use super::syntax::Scanner;
use crate::input::table::cell::{has_value, sample_rows};
use crate::input::table::source::dialect;

/// If the text is meant as records: their layout, and the offset of the first. They may be broken.
pub(super) fn records(text: &str) -> Option<(Records<'_>, usize)> {
    let mut scanner = Scanner::new(text, 0);
    let is_list = scanner.take(b'[');
    scanner.peek();
    let (start, records) = (scanner.at, Records { text, is_list, is_numbered_by_line: true });
    let opens_record = scanner.take(b'{') && (scanner.take(b'}') || scanner.key().is_ok());
    if !opens_record || is_above_table(records, start) {
        // A log may start with a broken line, or have a line of plain text among its records.
        let first = text.len() - text.trim_ascii_start().len();
        return has_records_as_lines(text)
            .then_some((Records { is_list: false, ..records }, first));
    }
    let first = records.read(start, Keys::default(), |_, _| true);
    let is_numbered_by_line =
        !is_list || first.is_ok_and(|it| it.numbers > 0 || it.bytes.end == text.len());
    Some((Records { is_numbered_by_line, ..records }, start))
}

/// Whether most of the first lines are one record each.
fn has_records_as_lines(text: &str) -> bool {
    let is_record = |line: &&&str| {
        let mut scanner = Scanner::new(line, 0);
        scanner.object(0, |_, _| Ok(())).is_ok() && scanner.peek().is_none()
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let lines: Vec<&str> = lines.take(sample_rows()).collect();
    2 * lines.iter().filter(is_record).count() > lines.len()
}

/// Whether the first records are whole, and are followed by cells with a number or a time.
fn is_above_table(records: Records<'_>, start: usize) -> bool {
    let head = records.read(start, Keys::default(), |_, count| count as usize >= sample_rows());
    let Err(Fault { record: None, at, .. }) = head else { return false };
    let (above, below) = records.text.split_at(at);
    let lines = below.split_inclusive('\n').take_while(|line| !line.starts_with(['{', '[']));
    let cells: String = lines.take(sample_rows()).collect();
    (!records.is_list || above.trim_end().ends_with(']'))
        && dialect::split(&cells, None).is_ok_and(|(grid, _)| grid.rows().any(has_value))
}
