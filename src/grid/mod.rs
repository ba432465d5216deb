//! Rows of cells, packed into blocks that threads can fill side by side.
//!
//! 1. A reader hands over each cell as a `Snippet` (`snippet.rs`), which is quick to copy.
//! 2. A `BlockBuilder` packs the cells of consecutive rows into a `Block`.
//! 3. A `Grid` joins the blocks in order.
//! 4. A `Row` is a view of one row of the grid.
//!
//! A row's *index* counts from 0 and skips empty rows. Its *number* is what a spreadsheet shows.

pub(crate) mod snippet;

use std::mem::take;
use std::ops::Range;

use crate::solver::prefetch;
use snippet::Snippet;

/// How a row's line starts, which helps to tell comments and headers from data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    Plain,
    Quote,
    Space,
    Hash,
}

impl Start {
    #[inline]
    pub fn of(line: &str) -> Self {
        match line.bytes().next() {
            Some(b'#' | b' ') if line.trim_start_matches(' ').starts_with('#') => Self::Hash,
            Some(b'"') => Self::Quote,
            Some(b' ') => Self::Space,
            _ => Self::Plain,
        }
    }
}

/// Rows that follow each other. Their trimmed cells are packed into one string.
pub(crate) struct Block {
    text: String,
    /// Where each cell starts in `text`, and where the last one ends.
    cells: Vec<u32>,
    widths: Widths,
    starts: Vec<Start>,
    /// The index in the block and the number of the first row, and of each row after a gap in the
    /// numbers. The numbers of all other rows follow by counting.
    jumps: Vec<(u32, u32)>,
    /// The indices that the block's rows have in the grid.
    indices: Range<usize>,
}

/// How many cells each row of a block has.
enum Widths {
    Same(usize),
    /// Where each row starts among the cells, and where the last one ends.
    Mixed(Vec<u32>),
}

/// Collects the rows of a [`Block`].
pub(crate) struct BlockBuilder {
    text: Vec<u8>,
    cells: Vec<u32>,
    rows: Vec<u32>,
    starts: Vec<Start>,
    jumps: Vec<(u32, u32)>,
}

impl Default for BlockBuilder {
    fn default() -> Self {
        let (text, starts, jumps) = Default::default();
        Self { text, cells: vec![0], rows: vec![0], starts, jumps }
    }
}

impl BlockBuilder {
    /// The most bytes of text in a block, since its offsets have 32 bits.
    pub const MOST_BYTES: usize = u32::MAX as usize;

    pub fn bytes(&self) -> usize {
        self.text.len() + self.cells.len()
    }

    /// Copies the rows into a block of their exact size, and keeps the buffers for the next block.
    pub fn finish(&mut self) -> Block {
        let is_shared = |&&width: &&u32| self.rows.array_windows().all(|[a, b]| b - a == width);
        let block = Block {
            text: str::from_utf8(&self.text).expect("cells are whole characters").into(),
            cells: self.cells.clone(),
            widths: match self.rows.get(1).filter(is_shared) {
                Some(&width) => Widths::Same(width as usize),
                None => Widths::Mixed(self.rows.clone()),
            },
            starts: self.starts.clone(),
            jumps: take(&mut self.jumps),
            indices: 0..self.starts.len(),
        };
        self.text.clear();
        self.cells.truncate(1);
        self.rows.truncate(1);
        self.starts.clear();
        block
    }

    pub fn push<'a>(&mut self, number: u32, start: Start, cells: impl Iterator<Item = &'a str>) {
        cells.for_each(|cell| self.push_cell(cell.into()));
        self.end_row(number, start);
    }

    #[inline(always)]
    pub fn push_cell(&mut self, cell: Snippet<'_>) {
        cell.trim().push_to_bytes(&mut self.text);
        self.cells.push(self.text.len() as u32);
    }

    /// Ends the current row, or drops it if all its cells are empty.
    #[inline(always)]
    pub fn end_row(&mut self, number: u32, start: Start) {
        let index = self.starts.len();
        let first_cell = self.rows[index] as usize;
        if self.cells[first_cell] as usize == self.text.len() {
            return self.cells.truncate(first_cell + 1);
        }
        let is_next = |&(at, own): &(u32, u32)| own.checked_add(index as u32 - at) == Some(number);
        if !self.jumps.last().is_some_and(is_next) {
            self.jumps.push((index as u32, number));
        }
        self.rows.push(self.cells.len() as u32 - 1);
        self.starts.push(start);
    }
}

/// The rows of a table that are not empty.
#[derive(Default)]
pub(crate) struct Grid {
    blocks: Vec<Block>,
    /// For every `STRIDE`th row, the index of its block. The search for a row starts there.
    directory: Vec<u32>,
}

const STRIDE: usize = 256;

impl From<Block> for Grid {
    fn from(block: Block) -> Self {
        let mut grid = Self::default();
        grid.append(block, 0);
        grid
    }
}

impl Grid {
    /// Adds `rows_above` to the numbers of the block's rows.
    pub fn append(&mut self, mut block: Block, rows_above: u32) {
        block.indices = self.len()..self.len() + block.indices.len();
        block.jumps.iter_mut().for_each(|(_, number)| *number += rows_above);
        self.directory.resize(block.indices.end.div_ceil(STRIDE), self.blocks.len() as u32);
        self.blocks.push(block);
    }

    pub fn len(&self) -> usize {
        self.blocks.last().map_or(0, |last| last.indices.end)
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> Row<'_> {
        let mut at = self.directory[index / STRIDE] as usize;
        while index >= self.blocks[at].indices.end {
            at += 1;
        }
        let block = &self.blocks[at];
        let own = index - block.indices.start;
        let (first, end) = match &block.widths {
            Widths::Same(width) => (own * width, (own + 1) * width),
            Widths::Mixed(rows) => (rows[own] as usize, rows[own + 1] as usize),
        };
        Row { block, bounds: &block.cells[first..end + 1], index }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.row(index))
    }

    /// Brings these rows into the processor's cache.
    pub fn fetch(&self, indices: impl Iterator<Item = usize>) {
        let rows: Vec<Row<'_>> = indices.map(|index| self.row(index)).collect();
        rows.iter().for_each(|row| prefetch_ends(row.bounds));
        let span = |row: &Row<'_>| row.bounds[0] as usize..row.bounds[row.len()] as usize;
        rows.iter().for_each(|row| prefetch_ends(&row.block.text.as_bytes()[span(row)]));
    }

    /// The rows that start with [`Start::Hash`].
    pub fn hash_rows(&self) -> impl Iterator<Item = Row<'_>> {
        let blocks = self.blocks.iter().filter(|block| block.starts.contains(&Start::Hash));
        let rows = blocks.flat_map(|block| block.indices.clone()).map(|index| self.row(index));
        rows.filter(|row| row.start() == Start::Hash)
    }
}

fn prefetch_ends<T>(slice: &[T]) {
    slice.first().into_iter().chain(slice.last()).for_each(prefetch);
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    block: &'a Block,
    /// Where each cell starts in the block's text, and where the last one ends.
    bounds: &'a [u32],
    pub index: usize,
}

impl<'a> Row<'a> {
    /// The row's number as a spreadsheet would show it.
    #[inline]
    pub fn number(self) -> u32 {
        let (jumps, index) = (&self.block.jumps, (self.index - self.block.indices.start) as u32);
        let (at, number) = jumps[jumps.partition_point(|&(at, _)| at <= index) - 1];
        number + (index - at)
    }

    pub fn start(self) -> Start {
        self.block.starts[self.index - self.block.indices.start]
    }

    /// The number of cells, including the empty ones at the row's end.
    #[inline]
    pub fn len(self) -> usize {
        self.bounds.len() - 1
    }

    /// The number of cells up to the last one that is not empty.
    pub fn width(self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell past the row's end is empty.
    #[inline(always)]
    pub fn cell(self, column: usize) -> &'a str {
        match self.bounds.get(column..) {
            Some(&[start, end, ..]) => &self.block.text[start as usize..end as usize],
            _ => "",
        }
    }

    /// The same as [`Self::cell`], for copying.
    #[inline(always)]
    pub fn snippet(self, column: usize) -> Snippet<'a> {
        match self.bounds.get(column..) {
            Some(&[start, end, ..]) => {
                Snippet { text: &self.block.text[start as usize..], len: (end - start) as usize }
            }
            _ => "".into(),
        }
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.len()).map(move |column| self.cell(column))
    }
}
