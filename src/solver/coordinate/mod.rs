//! The two number types, and what the solver and the verifier need of them.
//!
//! 1. `arithmetic` has the basic operations, which all stages of the solver use.
//! 2. `grid` maps positions to cells, for the sort.
//! 3. `exact` has numbers with twice the digits, for the cost sweep and the potentials under rules.
//! 4. `sum` adds up the total.
//! 5. `wide` is the verifier's own arithmetic.

mod arithmetic;
mod exact;
mod grid;
mod sum;
mod wide;

pub(super) use arithmetic::Arithmetic;
pub(super) use exact::Exact;
pub(super) use grid::{Gridded, SAMPLES};
pub(super) use sum::Sum;
pub(super) use wide::{Wide, Widen};

/// A coordinate type: `i64` within ±4·10¹⁸, or `f64` within ±10¹⁵⁰. The trait is sealed.
pub trait Coordinate: Arithmetic + Gridded + Widen {}

impl Coordinate for i64 {}
impl Coordinate for f64 {}
