//! `Solve` and `SolveBatch`.

mod batch;
mod lifecycle;
mod stream;

pub(super) use lifecycle::Calls;
