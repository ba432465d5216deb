//! `Solve` and `SolveBatch`.

mod batch;
mod headers;
mod lifecycle;
mod stream;

pub(super) use lifecycle::Calls;
