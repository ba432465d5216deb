//! Reads records that follow each other into a block of rows.

use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::syntax::{Scanned, Scanner, Token};
use crate::grid::{Block, BlockBuilder, Start};

/// Each row has a cell for every key up to its last one. Records with ever new keys would so fill
/// the memory, and are refused beyond this many cells for each byte, plus `FREE_CELLS`.
const MOST_CELLS_PER_BYTE: usize = 16;
const FREE_CELLS: usize = 1 << 22;

/// The title of each column.
pub(super) type Keys = IndexSet<String, RandomState>;

/// A text of records, and how they are laid out.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub text: &'a str,
    /// Whether the records stand in brackets, with commas between them.
    pub is_list: bool,
    /// Whether a row's number is its line. Otherwise it is the record's place among the records.
    pub is_numbered_by_line: bool,
}

pub(super) struct Part {
    /// From the first record to the first record of the next part.
    pub bytes: Range<usize>,
    /// The rows are numbered from 1.
    pub block: Block,
    /// How far the numbers of the next part's rows are ahead of this part's.
    pub numbers: u32,
    pub keys: Keys,
}

pub(super) struct Fault {
    /// The offset of the record that is broken, or `None` if the fault is between records.
    pub record: Option<usize>,
    pub at: usize,
    pub cause: String,
}

impl Records<'_> {
    /// Reads from the record at `start` until `is_enough`, which gets the offset of the next record
    /// and the count so far. The columns are `keys`, and then any new keys.
    pub fn read(
        self,
        start: usize,
        mut keys: Keys,
        is_enough: impl Fn(usize, u32) -> bool,
    ) -> Result<Part, Fault> {
        let (mut scanner, mut block) = (Scanner::new(self.text, start), BlockBuilder::default());
        let (mut cells, mut count, mut numbers) = (Vec::new(), 0, 0);
        loop {
            let record = (scanner.peek() == Some(b'{')).then_some(scanner.at);
            let fault = |record, at, cause: &str| Fault { record, at, cause: cause.into() };
            read_record(&mut scanner, &mut keys, &mut cells)
                .map_err(|cause| fault(record, scanner.at, &cause))?;
            push_row(&mut block, numbers + 1, &cells);
            if block.bytes() > FREE_CELLS + MOST_CELLS_PER_BYTE * (scanner.at - start) {
                let cause = "the records have too many different keys for a table";
                return Err(fault(None, record.unwrap_or(start), cause));
            }
            let has_next =
                self.pass_gap(&mut scanner).map_err(|it| fault(None, scanner.at, &it))?;
            count += 1;
            numbers = if self.is_numbered_by_line { scanner.lines } else { count };
            if !has_next || is_enough(scanner.at, count) {
                return Ok(Part { bytes: start..scanner.at, block: block.finish(), numbers, keys });
            }
        }
    }

    /// Passes what stands behind a record, and returns whether another record must follow.
    #[inline(always)]
    fn pass_gap(self, scanner: &mut Scanner<'_>) -> Scanned<bool> {
        if !self.is_list {
            return Ok(scanner.peek().is_some());
        }
        if scanner.take(b',') {
            return scanner.peek().map(|_| true).ok_or("the list is not closed".into());
        }
        scanner.expect(b']', "expected , or ]")?;
        scanner.peek().map_or(Ok(false), |_| Err("expected nothing behind the list".into()))
    }
}

/// Puts each value of a record into its key's place in `cells`.
#[inline(always)]
fn read_record<'a>(
    scanner: &mut Scanner<'a>,
    keys: &mut Keys,
    cells: &mut Vec<Option<Token<'a>>>,
) -> Scanned<()> {
    cells.clear();
    scanner.object(0, |key, value| {
        let key = key.unescaped();
        // Most records have their keys in one order, which saves the search.
        if keys.get_index(cells.len()).is_some_and(|next| *next == key) {
            cells.push(Some(value));
            return Ok(());
        }
        let column = keys.get_index_of(&*key).unwrap_or_else(|| keys.insert_full((*key).into()).0);
        cells.resize(cells.len().max(column + 1), None);
        match cells[column].replace(value) {
            Some(_) => Err(format!("the key {key:?} is given twice").into()),
            None => Ok(()),
        }
    })
}

#[inline(always)]
fn push_row(block: &mut BlockBuilder, number: u32, cells: &[Option<Token<'_>>]) {
    let bytes_with_empty_cells = block.bytes() + cells.len();
    for cell in cells {
        match cell {
            Some(token) if token.has_escapes => block.push_cell((*token.unescaped()).into()),
            Some(token) => block.push_cell(token.typed),
            None => block.push_cell("".into()),
        }
    }
    // A block drops a row of empty cells, but such a record is a row whose position is missing.
    if block.bytes() == bytes_with_empty_cells {
        block.end_row(number, Start::Plain);
        block.push_cell("null".into());
    }
    block.end_row(number, Start::Plain);
}
