//! `Solve` and `SolveBatch`.

pub(super) mod batch;
pub(super) mod call;
pub(super) mod service;
pub(super) mod stream;
