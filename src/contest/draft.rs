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
    mouse_positions: Coordinates,
    hole_positions: Coordinates,
    capacities: Vec<i64>,
    /// The first fault that spoils this case but leaves the next one in its place.
    fault: Option<TextError>,
}

impl Draft {
    /// Starts a case, if `n` and `m` are sizes.
    pub fn new(line: u64, n: Number, m: Number) -> Option<Self> {
        let (mice, holes) = (size(n)?, size(m)?);
        let (mouse_positions, hole_positions, capacities, fault) = Default::default();
        Some(Self { line, mice, holes, mouse_positions, hole_positions, capacities, fault })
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
        let values = &values[..values.len().min(self.mice - self.mouse_positions.len())];
        self.make_room_for_mice(values.len());
        values.iter().for_each(|&value| self.mouse_positions.push(value));
    }

    pub fn add_plain_mice(&mut self, positions: &[i64]) {
        self.make_room_for_mice(positions.len());
        self.mouse_positions.extend(positions.iter().copied());
    }

    #[inline]
    pub fn add_holes(&mut self, line: &Line, values: &[Number]) {
        self.check_words(line, values);
        self.make_room_for_holes(values.len() / 2);
        for &[position, capacity] in values.as_chunks().0 {
            self.hole_positions.push(position);
            match capacity.whole() {
                Some(capacity) => self.capacities.push(capacity),
                None => {
                    self.spoil(line.number, "a capacity is not a whole number within int64".into())
                }
            }
        }
    }

    pub fn add_plain_holes(&mut self, holes: &[[i64; 2]]) {
        self.make_room_for_holes(holes.len());
        self.hole_positions.extend(holes.iter().map(|&[position, _]| position));
        self.capacities.extend(holes.iter().map(|&[_, capacity]| capacity));
    }

    fn make_room_for_mice(&mut self, more: usize) {
        let had = self.mouse_positions.len();
        if had + more > self.mouse_positions.capacity() {
            self.mouse_positions.reserve(self.mice.min(GROWTH * (had + more)) - had);
        }
    }

    fn make_room_for_holes(&mut self, more: usize) {
        let had = self.hole_positions.len();
        if had + more > self.hole_positions.capacity() {
            let room = self.holes.min(GROWTH * (self.mouse_positions.len() + had + more));
            self.hole_positions.reserve(room - had);
            self.capacities.reserve_exact(room - had);
        }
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
        let numbers =
            Coordinates::sides(self.mouse_positions, self.hole_positions).map_err(out_of_range)?;
        Ok(ParsedCase { line: self.line, numbers, capacities: self.capacities })
    }
}

pub(super) fn size(number: Number) -> Option<usize> {
    match number {
        Number::Integer(value) => value.try_into().ok(),
        _ => None,
    }
}
