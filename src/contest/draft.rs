//! A case while its numbers are collected.

use super::lines::Line;
use super::{ParsedCase, TextError};
use crate::number::{Coordinates, Number};

/// Room is made for at most so many times the numbers that have arrived.
const GROWTH: usize = 8;

/// Grows only as numbers arrive, whatever its `n m` line announces.
pub(super) struct Draft {
    pub line: u64,
    pub mice: usize,
    pub holes: usize,
    coordinates: Coordinates,
    capacities: Vec<i64>,
    /// The first fault that spoils this case but leaves the next one in its place.
    fault: Option<TextError>,
}

impl Draft {
    /// Starts a case, if `n` and `m` are sizes.
    pub fn new(line: u64, n: Number, m: Number) -> Option<Self> {
        let (coordinates, capacities) = Default::default();
        Some(Self { line, mice: size(n)?, holes: size(m)?, coordinates, capacities, fault: None })
    }

    /// As many as its `n m` line announces.
    pub fn points(&self) -> usize {
        self.mice.saturating_add(self.holes)
    }

    pub fn spoil(&mut self, line: u64, cause: String) {
        self.fault.get_or_insert(TextError::new(line, cause));
    }

    /// Mice beyond the announced number are not kept. The caller counts and reports them.
    pub fn add_mice(&mut self, line: &Line, values: &[Number]) {
        self.check_words(line, values);
        let values = &values[..values.len().min(self.mice - self.coordinates.len())];
        let arrived = self.coordinates.len() + values.len();
        if arrived > self.coordinates.capacity() {
            let room = self.points().min(GROWTH * arrived);
            self.coordinates.reserve(room - self.coordinates.len());
        }
        values.iter().for_each(|&value| self.coordinates.push(value));
    }

    #[inline]
    pub fn add_holes(&mut self, line: &Line, values: &[Number]) {
        self.check_words(line, values);
        if self.capacities.is_empty() {
            self.capacities.reserve(self.holes.min(GROWTH * self.coordinates.len()));
        }
        for &[position, capacity] in values.as_chunks().0 {
            self.coordinates.push(position);
            match capacity.whole() {
                Some(capacity) => self.capacities.push(capacity),
                None => {
                    self.spoil(line.number, "a capacity is not a whole number within int64".into())
                }
            }
        }
    }

    #[inline(always)]
    pub fn add_hole(&mut self, position: i64, capacity: i64) {
        self.coordinates.push(Number::Integer(position));
        self.capacities.push(capacity);
    }

    #[inline]
    fn check_words(&mut self, line: &Line, values: &[Number]) {
        if let Some(word) = line.bad_word.as_ref().filter(|_| values.contains(&Number::Invalid)) {
            self.spoil(line.number, format!("{word:?} is not a number"));
        }
    }

    pub fn finish(self) -> Result<ParsedCase, TextError> {
        self.fault.map_or(Ok(()), Err)?;
        let out_of_range =
            |cause| TextError { is_out_of_range: true, ..TextError::new(self.line, cause) };
        let numbers = self.coordinates.split(self.mice).map_err(out_of_range)?;
        Ok(ParsedCase { line: self.line, numbers, capacities: self.capacities })
    }
}

pub(super) fn size(number: Number) -> Option<usize> {
    match number {
        Number::Integer(value) => value.try_into().ok(),
        _ => None,
    }
}
