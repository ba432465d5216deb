//! Numbers the different values of a column, in the order in which they first appear.

use std::convert::Infallible;
use std::hash::Hash;
use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::rows::{PART_ROWS, Rows};
use crate::threads;

pub(super) struct Distinct<T> {
    pub values: IndexSet<T, RandomState>,
    /// For each row, the index of its value.
    pub numbers: Vec<i32>,
}

impl<'a> Distinct<&'a str> {
    pub fn cells(rows: Rows<'a>, column: usize) -> Self {
        Self::new(rows.indices.len(), |place| rows.at(place).cell(column))
    }
}

impl<T: Hash + Eq + Send> Distinct<T> {
    pub fn new(rows: usize, value: impl Fn(usize) -> T + Sync) -> Self {
        let mut all = Self { values: IndexSet::default(), numbers: Vec::with_capacity(rows) };
        let parts = threads::ranges(0..rows, threads::part_len(PART_ROWS));
        let number_part = |rows: Range<usize>| {
            let mut values = IndexSet::default();
            let number = |row| values.insert_full(value(row)).0 as i32;
            Self { numbers: rows.map(number).collect(), values }
        };
        let Ok::<(), Infallible>(()) = threads::map_into(parts, number_part, |part| {
            let numbers = all.include(part.values, part.numbers);
            all.numbers.extend(numbers);
            Ok(())
        });
        all
    }

    /// Merges in the `values` of another `Distinct`, and translates its `numbers` into indices of
    /// `self.values`.
    pub fn include(
        &mut self,
        values: impl IntoIterator<Item = T>,
        mut numbers: Vec<i32>,
    ) -> Vec<i32> {
        let here: Vec<i32> =
            values.into_iter().map(|value| self.values.insert_full(value).0 as i32).collect();
        numbers.iter_mut().for_each(|number| *number = here[*number as usize]);
        numbers
    }
}
