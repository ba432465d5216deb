//! A case while its numbers are collected.

use super::lines::Line;
use super::side::DraftSide;
use super::{ParsedCase, TextError};
use crate::number::{Coordinates, Number};

/// A draft grows only as numbers arrive, whatever its `n m` line announces.
pub(super) struct Draft {
    pub line: u64,
    pub mice: DraftSide,
    pub holes: DraftSide,
    /// The first fault that spoils this case, but does not hide where the next case starts.
    fault: Option<TextError>,
}

impl Draft {
    /// Starts a case, if `n` and `m` are sizes.
    pub fn new(line: u64, n: Number, m: Number) -> Option<Self> {
        let mice = DraftSide { announced: size(n)?, ..DraftSide::default() };
        let holes = DraftSide { announced: size(m)?, has_capacities: true, ..DraftSide::default() };
        Some(Self { line, mice, holes, fault: None })
    }

    /// The number of points that the `n m` line announces.
    pub fn points(&self) -> usize {
        self.mice.announced.saturating_add(self.holes.announced)
    }

    pub fn spoil(&mut self, line: u64, cause: String) {
        self.fault.get_or_insert(TextError::new(line, cause));
    }

    /// Mice beyond the announced number are not kept. The caller counts and reports them.
    pub fn add_mice(&mut self, line: &Line, values: &[Number]) {
        self.check_words(line, values);
        let values = &values[..values.len().min(self.mice.announced - self.mice.positions.len())];
        self.mice.make_room(values.len());
        values.iter().for_each(|&value| self.mice.positions.push(value));
    }

    #[inline]
    pub fn add_holes(&mut self, line: &Line, values: &[Number]) {
        self.check_words(line, values);
        self.holes.make_room(values.len() / 2);
        for &[position, capacity] in values.as_chunks().0 {
            self.holes.positions.push(position);
            match capacity.whole() {
                Some(capacity) => self.holes.capacities.push(capacity),
                None => {
                    self.spoil(line.number, "a capacity is not a whole number within int64".into())
                }
            }
        }
    }

    #[inline]
    fn check_words(&mut self, line: &Line, values: &[Number]) {
        if let Some(word) = line.bad_word.as_ref().filter(|_| values.contains(&Number::Invalid)) {
            self.spoil(line.number, format!("{word:?} is not a number"));
        }
    }

    #[inline]
    pub fn finish(self) -> Result<ParsedCase, TextError> {
        self.fault.map_or(Ok(()), Err)?;
        let out_of_range =
            |cause| TextError { is_out_of_range: true, ..TextError::new(self.line, cause) };
        let numbers =
            Coordinates::sides(self.mice.positions, self.holes.positions).map_err(out_of_range)?;
        Ok(ParsedCase { line: self.line, numbers, capacities: self.holes.capacities })
    }
}

pub(super) fn size(number: Number) -> Option<usize> {
    match number {
        Number::Integer(value) => value.try_into().ok(),
        _ => None,
    }
}
