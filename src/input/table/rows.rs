//! Chosen rows of a grid, which threads can work on in parts.

use anyhow::Result;

use crate::grid::{Grid, Row};
use crate::threads;

pub(super) const PART_ROWS: usize = 16 << 10;

#[derive(Clone)]
pub(super) struct Rows<'a> {
    pub grid: &'a Grid,
    pub indices: &'a [u32],
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Row<'a>> {
        Some(self.grid.row(*self.indices.split_off_first()? as usize))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.indices.len(), Some(self.indices.len()))
    }
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub fn at(&self, place: usize) -> Row<'a> {
        self.grid.row(self.indices[place] as usize)
    }

    pub fn parts(self) -> impl Iterator<Item = Self> + Send {
        self.indices
            .chunks(threads::part_len(PART_ROWS))
            .map(move |indices| Self { indices, ..self })
    }

    /// Runs `work` for each part on any thread. Passes the parts and their results to `take` in
    /// order, and stops when `take` fails. So the fault that is reported is the first in the table.
    pub fn in_parts<R: Send>(
        self,
        work: impl Fn(Self) -> R + Sync,
        mut take: impl FnMut(Self, R) -> Result<()>,
    ) -> Result<()> {
        let work = |part: Self| (part.clone(), work(part));
        threads::map_into(self.parts(), work, |(part, result)| take(part, result))
    }

    /// A value for each row, or the first fault.
    pub fn read<T: Send>(self, read: impl Fn(Row<'a>) -> Result<T> + Sync) -> Result<Vec<T>> {
        let mut values = Vec::with_capacity(self.indices.len());
        let work = |part: Self| part.map(&read).collect::<Result<Vec<T>>>();
        self.in_parts(work, |_, part| part.map(|part| values.extend(part)))?;
        Ok(values)
    }
}
