//! What a caller gets back.

use super::coordinate::{Coordinate, Sum};

/// An optimal answer. To [`verify`](crate::verify) one from elsewhere, start from `default()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution<T> {
    /// The least sum of distances: exact for `i64`, within 10⁻⁹ relative for `f64`.
    pub total_distance: T,
    /// How many mice stay out; 0 unless partial placement is allowed.
    pub unplaced: i64,
    /// Who goes where, if asked for.
    pub plan: Option<Plan>,
    /// The proof of optimality, if asked for.
    pub certificate: Option<Certificate<T>>,
}

impl<T: Coordinate> Solution<T> {
    pub(super) fn from_total(total: T::Sum, unplaced: i64) -> Result<Self, SolveError> {
        let total_distance = total.value().ok_or(SolveError::Overflow)?;
        Ok(Self { total_distance, unplaced, plan: None, certificate: None })
    }
}

/// Parallel arrays: `counts[k]` mice go from entry `mice[k]` to entry `holes[k]`.
///
/// Indices are from 0 in the caller's own order. Rows are sorted by mouse, then hole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// The index of each row's mouse entry.
    pub mice: Vec<i32>,
    /// The index of each row's hole.
    pub holes: Vec<i32>,
    /// How many mice each row moves; always positive.
    pub counts: Vec<i64>,
}

/// Dual potentials, in the caller's own order. [`verify`](crate::verify) states what they prove.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Certificate<T> {
    /// One for each mouse entry.
    pub mouse_potentials: Vec<T>,
    /// One for each hole. When all mice are placed, its negative is the hole's price: one more
    /// place there would save at most that much.
    pub hole_potentials: Vec<T>,
}

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// There are fewer places than mice.
    #[error("too few places: {shortfall} more needed")]
    Infeasible {
        /// How many places are missing.
        shortfall: i64,
    },
    /// The input breaks a rule; the text names the field and the index.
    #[error("{0}")]
    Invalid(String),
    /// The least total does not fit `i64`.
    #[error("the least total distance does not fit int64")]
    Overflow,
}
