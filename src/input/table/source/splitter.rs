//! Splits text with a known delimiter into rows of cells, many parts of it at once.
//!
//! A quote opens only at the start of a cell, and two quotes inside it stand for one. The `csv`
//! crate splits in the same way, but is slower, and does not tell whether it ended inside quotes.

use std::ops::Range;

use memchr::memchr;

use super::spaces::Spacing;
use crate::grid::snippet::Snippet;
use crate::grid::{BlockBuilder, Grid, Start};
use crate::threads;

pub(super) const PART_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Splitter {
    pub delimiter: u8,
    /// Used only if the delimiter is a space.
    pub spacing: Spacing,
}

/// How much of a text has been read, and what was seen in it.
#[derive(Default)]
struct ReadSoFar {
    bytes: usize,
    /// The number of rows, including empty ones.
    rows: u32,
    /// Whether a cell runs over the end of a line.
    has_line_break: bool,
    /// Whether the text ended inside quotes.
    is_quote_open: bool,
    /// A buffer in which a quoted cell is pieced together.
    pieces: String,
}

impl Splitter {
    /// All rows, and whether a cell has a line break. Lines end with `\n`.
    ///
    /// Each part of the text is read on the guess that a row starts there. If a quoted cell runs
    /// over a cut, the guess was wrong, and the parts on both sides of the cut are read again.
    pub fn split(self, text: &str) -> (Grid, bool) {
        let guesses = threads::map_with(parts(text), BlockBuilder::default, |block, part| {
            let read = self.read(&text[part.clone()], block, |_| true);
            (part, block.finish(), read)
        });
        let (mut grid, mut all) = (Grid::default(), ReadSoFar::default());
        for (part, mut block, mut read) in guesses {
            if part.start != all.bytes || read.is_quote_open {
                let mut builder = BlockBuilder::default();
                let is_inside = |read: &ReadSoFar| all.bytes + read.bytes < part.end;
                read = self.read(&text[all.bytes..], &mut builder, is_inside);
                block = builder.finish();
            }
            grid.append(block, all.rows);
            (all.bytes, all.rows) = (all.bytes + read.bytes, all.rows + read.rows);
            all.has_line_break |= read.has_line_break;
        }
        (grid, all.has_line_break)
    }

    /// Stops after `most` rows that are not blank and do not start with `#`.
    pub fn sample(self, text: &str, most: usize) -> Grid {
        let (mut block, mut seen) = (BlockBuilder::default(), 0);
        self.read(text, &mut block, |read| {
            let goes_on = seen < most;
            seen += usize::from(!text[read.bytes..].starts_with(['\n', '#']));
            goes_on
        });
        block.finish().into()
    }

    /// Reads rows into `block`. Calls `goes_on` before each row, and stops if it returns false.
    fn read(
        self,
        text: &str,
        block: &mut BlockBuilder,
        mut goes_on: impl FnMut(&ReadSoFar) -> bool,
    ) -> ReadSoFar {
        let mut read = ReadSoFar::default();
        while read.bytes < text.len() && goes_on(&read) {
            let rest = &text[read.bytes..];
            let len = if self.delimiter == b' ' || rest.as_bytes()[0] == b'#' {
                let line = rest.lines().next().unwrap_or_default();
                self.read_line(line, block);
                line.len()
            } else {
                self.read_row(rest, block, &mut read)
            };
            (read.bytes, read.rows) = (text.len().min(read.bytes + len + 1), read.rows + 1);
            block.end_row(read.rows, Start::of(rest));
        }
        read
    }

    /// Reads a comment, or a line that is split at spaces. In such a line, an open quote must not
    /// take in the rows below.
    fn read_line(self, line: &str, block: &mut BlockBuilder) {
        if self.delimiter == b' ' {
            self.spacing.cells(line).for_each(|cell| block.push_cell(cell.into()));
        } else {
            self.read_row(line, block, &mut ReadSoFar::default());
        }
    }

    /// Adds the cells of the first row, and returns its length without its line end.
    #[inline(always)]
    fn read_row(self, text: &str, block: &mut BlockBuilder, read: &mut ReadSoFar) -> usize {
        let mut rest = text;
        loop {
            let len = if rest.as_bytes().first() == Some(&b'"') {
                self.read_quoted(rest, block, read)
            } else {
                let len = find(rest, [self.delimiter, b'\n']);
                block.push_cell(Snippet { text: rest, len });
                len
            };
            if rest.as_bytes().get(len).is_none_or(|&end| end == b'\n') {
                return text.len() - rest.len() + len;
            }
            rest = &rest[len + 1..];
        }
    }

    /// Adds the first cell, which starts with a quote, and returns its length in `text`.
    fn read_quoted(self, text: &str, block: &mut BlockBuilder, read: &mut ReadSoFar) -> usize {
        let mut rest = &text[1..];
        // Most cells are whole between their quotes, and need not be pieced together.
        let len = find(rest, [b'"', b'\n']);
        if let [b'"', end, ..] = rest.as_bytes()[len..]
            && (end == self.delimiter || end == b'\n')
            && end != b'"'
        {
            block.push_cell(Snippet { text: rest, len });
            return len + 2;
        }
        read.pieces.clear();
        loop {
            let (piece, behind) = rest.split_once('"').unwrap_or((rest, ""));
            read.is_quote_open = piece.len() == rest.len();
            read.pieces.push_str(piece);
            rest = behind;
            let Some(behind_second) = rest.strip_prefix('"') else { break };
            read.pieces.push('"');
            rest = behind_second;
        }
        let tail = find(rest, [self.delimiter, b'\n']);
        read.pieces.push_str(&rest[..tail]);
        read.has_line_break |= read.pieces.contains('\n');
        block.push_cell(read.pieces.as_str().into());
        text.len() - rest.len() + tail
    }
}

/// Cuts the text into parts for the threads. Each part consists of whole lines.
fn parts(text: &str) -> Vec<Range<usize>> {
    let (mut parts, mut start, len) = (Vec::new(), 0, threads::part_len(PART_BYTES));
    while start < text.len() {
        let cut = text.len().min(start + len);
        let end = memchr(b'\n', &text.as_bytes()[cut..]).map_or(text.len(), |at| cut + at + 1);
        parts.push(start..end);
        start = end;
    }
    parts
}

/// The index of the first byte that is one of `stops`, or else the text's length. Cells are too
/// short for a call of `memchr2` to pay off, so this function compares eight bytes at a time.
#[inline(always)]
pub(super) fn find<const N: usize>(text: &str, stops: [u8; N]) -> usize {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let (words, last) = text.as_bytes().as_chunks();
    for (index, &word) in words.iter().enumerate() {
        // The lowest byte that gets its top bit set is the first that equals `stop`.
        let zeros = |stop: u8| {
            let differences = u64::from_le_bytes(word) ^ (EACH * u64::from(stop));
            differences.wrapping_sub(EACH) & !differences
        };
        let found = stops.iter().fold(0, |found, &stop| found | zeros(stop)) & (EACH * 0x80);
        if found != 0 {
            return 8 * index + found.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + last.iter().take_while(|byte| !stops.contains(byte)).count()
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::threads::Cores;

    /// The number and the cells of each row that is not empty.
    fn rows_by_the_csv_crate(mut text: &str, delimiter: u8) -> Vec<(u32, Vec<String>)> {
        let (mut format, mut rows) = (csv::ReaderBuilder::new(), Vec::new());
        format.has_headers(false).delimiter(delimiter).buffer_capacity(256);
        while let Some(line) = text.split_inclusive('\n').next() {
            let is_alone = line.starts_with(['#', '\n']);
            let source = if is_alone { line.trim_end_matches('\n') } else { text };
            let mut reader = format.from_reader(source.as_bytes());
            let cells = reader.records().next().map(Result::unwrap).unwrap_or_default();
            rows.push(cells.iter().map(|cell| cell.trim().to_owned()).collect::<Vec<_>>());
            text = &text[if is_alone { line.len() } else { reader.position().byte() as usize }..];
        }
        (1..).zip(rows).filter(|(_, cells)| !cells.concat().is_empty()).collect()
    }

    #[test]
    fn any_parts_on_any_threads_are_split_as_by_the_csv_crate() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let long = "a cell that is too long for the fast copy";
        let words =
            [",", ",", "\n", "\n", "\"", "\"", ",\"", "#", " ", "a", "-1.5", "é", "\u{a0}", long];
        for _ in 0..3000 {
            let len = random.random_range(0..40);
            let text: String = (0..len).map(|_| *words.choose(random).unwrap()).collect();
            let delimiter = *b",,,,\0#\"".choose(random).unwrap();
            let expected = rows_by_the_csv_crate(&text, delimiter);
            for (threads, part) in [(1, usize::MAX), (1, 1), (2, 3), (7, 20)] {
                let split = || Splitter { delimiter, spacing: Spacing::Words }.split(&text);
                let (grid, has_line_break) = Cores::new(threads).with_parts_of(part).run(split);
                let rows =
                    grid.rows().map(|it| (it.number(), it.cells().map(Into::into).collect()));
                assert_eq!(rows.collect::<Vec<_>>(), expected, "{text:?} in parts of {part}");
                assert!(
                    has_line_break || !grid.rows().any(|it| it.cells().any(|it| it.contains('\n')))
                );
            }
        }
    }
}
