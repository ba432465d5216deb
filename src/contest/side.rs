//! The mice or the holes of a case, while they are collected.

use crate::number::Coordinates;

/// A side reserves room for at most this many times the entries that have arrived.
const GROWTH: usize = 8;

#[derive(Default)]
pub(super) struct DraftSide {
    pub positions: Coordinates,
    /// Empty for the mice.
    pub capacities: Vec<i64>,
    pub has_capacities: bool,
    /// How many entries the `n m` line announces.
    pub announced: usize,
    /// How many entries of the other side have arrived.
    pub arrived_before: usize,
}

impl DraftSide {
    /// Makes room for at least `more` entries, and returns how many more now fit.
    #[inline]
    pub fn make_room(&mut self, more: usize) -> usize {
        let len = self.positions.len();
        if len + more > self.positions.capacity() {
            let room = self.announced.min(GROWTH * (self.arrived_before + len + more));
            let more = more.max(room.saturating_sub(len));
            self.positions.reserve(more);
            self.capacities.reserve_exact(if self.has_capacities { more } else { 0 });
        }
        self.positions.capacity() - len
    }

    pub fn append(&mut self, other: Self) {
        self.make_room(other.positions.len());
        self.positions.append(other.positions);
        self.capacities.extend(other.capacities);
    }
}
