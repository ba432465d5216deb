//! Lines whose cells are separated or aligned by spaces.

use crate::input::table::cell::notation::is_number;
use crate::input::table::cell::{is_digits, is_time, is_value};
use crate::input::table::time::formats::{ZONE_NAMES, may_start_time};

/// The most words in a time, as in `Fri, 1 Mar 2024 8:00 AM +0100`.
const LONGEST_TIME: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    Words,
    /// The words of a date and its time stay together.
    WordsAndTimes,
    /// Two or more spaces separate the cells, which may contain single spaces.
    Aligned,
    /// A time, and then the rest of the line.
    Log,
}

impl Spacing {
    pub const ALL: [Self; 4] = [Self::Words, Self::WordsAndTimes, Self::Aligned, Self::Log];

    /// Finds the best spacing, preferring those that give all lines of data the same number of
    /// cells. Returns `None` if the lines have only one column.
    pub fn find(lines: &[&str]) -> Option<Self> {
        let has_value = |line: &&str| Self::WordsAndTimes.cells(line).any(is_value);
        let first = lines.iter().position(has_value).or(lines.len().checked_sub(1))?;
        let (header, body) = (lines[..first].last(), &lines[first..]);
        let width = |spacing: Self, line: &str| spacing.cells(line).count();
        let split =
            body.iter().filter(|line| Self::WordsAndTimes.cells(line).nth(1).is_some()).count();
        let is_lone_header = header.is_some_and(|line| is_bare_word(line));
        if 2 * split <= body.len() || (is_lone_header && body.iter().all(|line| is_grouped(line))) {
            return None;
        }
        let is_even = |spacing: Self| {
            let usual = width(spacing, body[0]);
            let fits = |line: &&str| match spacing {
                Self::Aligned => is_aligned(line),
                Self::Log => is_time(spacing.split(line)[0]),
                _ => true,
            };
            usual > 1 && body.iter().all(|line| width(spacing, line) == usual && fits(line))
        };
        let has_times = body.iter().any(|line| has_long_time(line));
        let plain = if has_times { Self::WordsAndTimes } else { Self::Words };
        // A header of R or pandas has no title for the row names.
        let fits_header = |spacing: &Self| {
            let short_by =
                |line: &&str| width(*spacing, body[0]).checked_sub(width(*spacing, line));
            header.is_none_or(|line| matches!(short_by(line), Some(0 | 1)))
        };
        let is_exact = |spacing: &Self| {
            header.is_some_and(|line| {
                let (own, cells) = (width(*spacing, line), spacing.split(body[0]));
                // pandas aligns to the right, and leaves the header blank above its index.
                let index_end = indent(body[0]) + cells[0].chars().count();
                if indent(line) > index_end + 1 && line.chars().count() == body[0].chars().count() {
                    return own < cells.len();
                }
                line.starts_with([' ', '"']) || own == cells.len()
            })
        };
        let ways =
            [plain, Self::Words, Self::Aligned, Self::Log].into_iter().filter(|&way| is_even(way));
        let best = ways.min_by_key(|way| (!fits_header(way), !is_exact(way)));
        Some(best.unwrap_or_else(|| if ends_aligned(lines) { Self::Aligned } else { plain }))
    }

    /// Whether the lines' commas stand inside numbers or times, and so are no delimiters.
    pub fn owns_commas(self, lines: &[&str]) -> bool {
        let rows = || lines.iter().map(|line| self.split(line));
        let cells = || lines.iter().flat_map(|line| self.cells(line));
        let has_fraction = |row: Vec<&str>| row[0].contains(',') && is_time(row[0]);
        let is_header = |row: Vec<&str>| {
            !row.iter().any(|cell| is_value(cell) || cell.contains(','))
                && rows().all(|other| (0..=1).contains(&other.len().wrapping_sub(row.len())))
        };
        rows().all(has_fraction)
            || (cells()
                .all(|cell| !cell.contains(',') || (is_number(cell) && !cell.ends_with(',')))
                && (rows().next().is_some_and(is_header) || cells().all(is_value)))
    }

    fn split(self, line: &str) -> Vec<&str> {
        self.cells(line).collect()
    }

    /// Splits a line into at least one cell. Quotes keep a cell together, and are dropped.
    pub fn cells(self, line: &str) -> impl Iterator<Item = &str> {
        let (mut rest, mut has_started) = (line.trim(), false);
        // If one quote is never closed, no later one is. Searching again would take quadratic time.
        let mut may_close = true;
        std::iter::from_fn(move || {
            (!rest.is_empty() || !has_started).then_some(())?;
            let in_quotes = may_close.then(|| quoted(rest)).flatten();
            may_close &= in_quotes.is_some() || !rest.starts_with('"');
            let length = match self {
                Self::Log if has_started => rest.len(),
                _ if let Some(length) = in_quotes => length,
                Self::Words => word(rest),
                Self::WordsAndTimes | Self::Log => time(rest).unwrap_or_else(|| word(rest)),
                Self::Aligned => rest.find("  ").unwrap_or(rest.len()),
            };
            let (cell, behind) = rest.split_at(length);
            (rest, has_started) = (behind.trim_start_matches([' ', '\t']), true);
            Some(if quoted(cell) == Some(length) { &cell[1..length - 1] } else { cell })
        })
    }
}

fn word(text: &str) -> usize {
    text.find([' ', '\t']).unwrap_or(text.len())
}

/// The length of the quoted cell that `text` starts with.
fn quoted(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('"')?;
    let is_end = |&(at, _): &(usize, &str)| {
        matches!(inside.as_bytes().get(at + 1), None | Some(b' ' | b'\t'))
            && !inside[..at].ends_with('\\')
    };
    inside.match_indices('"').find(is_end).map(|(at, _)| at + 2)
}

/// The length of the longest time that `text` starts with.
fn time(text: &str) -> Option<usize> {
    may_start_time(text.strip_prefix('[').unwrap_or(text)).then_some(())?;
    let ends = text.match_indices([' ', '\t']).map(|(at, _)| at).chain([text.len()]);
    // In `08:00 -5 7`, the -5 is a number and not a zone's offset.
    let is_whole = |&end: &usize| {
        let last = text[..end].rsplit(' ').next().unwrap_or_default();
        let is_short_offset = last.starts_with(['+', '-']) && last.len() < 5;
        let follows_offset = last.bytes().all(|byte| byte.is_ascii_uppercase())
            && !["AM", "PM", "UTC", "GMT", "Z"].contains(&last);
        // A zone's name stays with its time, so that it is never lost.
        let is_zone = follows_offset && ZONE_NAMES.split(' ').any(|zone| zone == last);
        let time = if is_zone { text[..end - last.len()].trim_end() } else { &text[..end] };
        !is_short_offset && (is_zone || !follows_offset) && is_time(time)
    };
    ends.take(LONGEST_TIME).filter(is_whole).last()
}

fn has_long_time(line: &str) -> bool {
    Spacing::WordsAndTimes.cells(line).count() < Spacing::Words.cells(line).count()
}

/// Whether the line has gaps of two or more spaces, and splitting at these gaps leaves no two
/// numbers in one cell.
fn is_aligned(line: &str) -> bool {
    let is_one =
        |cell: &str| is_time(cell) || cell.split(' ').filter(|word| is_number(word)).count() < 2;
    line.contains("  ") && Spacing::Aligned.cells(line).all(is_one)
}

/// Whether the lines end with an aligned table that has a header. Its titles, and any lines above
/// it, may have numbers among their words.
fn ends_aligned(lines: &[&str]) -> bool {
    let width = |line: &str| Spacing::Aligned.cells(line).count();
    let is_text = |line: &&str| !Spacing::Aligned.cells(line).any(is_value);
    let Some(at) = lines.iter().rposition(is_text) else { return false };
    let (columns, body) = (width(lines[at]), &lines[at + 1..]);
    !body.is_empty() && body.iter().all(|line| width(line) == columns && is_aligned(line))
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn is_bare_word(line: &str) -> bool {
    !line.starts_with([' ', '"']) && Spacing::Words.cells(line).count() == 1
}

/// Whether the line could be one number with spaces between its thousands.
fn is_grouped(line: &str) -> bool {
    let whole = line.trim().trim_start_matches('-').split(['.', ',']).next().unwrap_or_default();
    let mut groups = whole.split(' ');
    groups.next().is_some_and(|first| is_digits(first) && first.len() <= 3)
        && groups.all(|group| is_digits(group) && group.len() == 3)
}
