//! `Solve` and `SolveBatch`.

mod batch;
pub(crate) mod headers;
pub(crate) mod solver;
mod stream;
