//! `Solve` and `SolveBatch`, and the services beside them.

mod batch;
mod headers;
pub(super) mod router;
pub(super) mod side;
pub(super) mod solver;
mod stream;
