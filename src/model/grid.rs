//! Rows of cells, packed into one string.

/// How a row's line starts, which helps to tell comments and headers from data.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    Plain,
    Quote,
    Space,
    Hash,
}

impl Start {
    pub fn of(line: &str) -> Self {
        match line.bytes().next() {
            _ if line.trim_start_matches(' ').starts_with('#') => Self::Hash,
            Some(b'"') => Self::Quote,
            Some(b' ') => Self::Space,
            _ => Self::Plain,
        }
    }
}

/// The rows of a table that are not empty.
#[derive(Default)]
pub(crate) struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    rows: Vec<RowEnd>,
    starts: Vec<Start>,
}

struct RowEnd {
    /// Where the row's cells end in `ends`.
    end: u32,
    number: u32,
}

impl Grid {
    /// The most text that a grid can be made of, since its offsets have 32 bits.
    pub const MOST_BYTES: usize = u32::MAX as usize;

    /// Reserves all memory at once, since growing step by step would need twice as much.
    pub fn with_room(bytes: usize, cells: usize, rows: usize) -> Self {
        let (text, ends) = (String::with_capacity(bytes), Vec::with_capacity(cells));
        Self { text, ends, rows: Vec::with_capacity(rows), starts: Vec::with_capacity(rows) }
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + self.ends.len()
    }

    /// Trims the cells, and passes over a row that has nothing in them.
    pub fn push<'a>(&mut self, number: u32, start: Start, cells: impl Iterator<Item = &'a str>) {
        let (first, length) = (self.ends.len(), self.text.len());
        for cell in cells {
            self.text.push_str(cell.trim());
            self.ends.push(self.text.len() as u32);
        }
        if self.text.len() == length {
            self.ends.truncate(first);
        } else {
            self.rows.push(RowEnd { end: self.ends.len() as u32, number });
            self.starts.push(start);
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { grid: self, index }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.row(index))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    grid: &'a Grid,
    pub index: usize,
}

impl<'a> Row<'a> {
    /// The row's number as a spreadsheet would show it.
    pub fn number(self) -> u32 {
        self.grid.rows[self.index].number
    }

    pub fn start(self) -> Start {
        self.grid.starts[self.index]
    }

    fn first_cell(self) -> usize {
        self.index.checked_sub(1).map_or(0, |above| self.grid.rows[above].end as usize)
    }

    /// The number of cells, including the empty ones at the row's end.
    pub fn len(self) -> usize {
        self.grid.rows[self.index].end as usize - self.first_cell()
    }

    /// The number of cells up to the last one that is not empty.
    pub fn width(self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell past the row's end is empty.
    #[inline(always)]
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.len() {
            return "";
        }
        let (Grid { text, ends, .. }, cell) = (self.grid, self.first_cell() + column);
        &text[cell.checked_sub(1).map_or(0, |before| ends[before]) as usize..ends[cell] as usize]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.len()).map(move |column| self.cell(column))
    }
}
