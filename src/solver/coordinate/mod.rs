//! The two number types, and what the solver and the checker need of them.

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
