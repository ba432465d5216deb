//! The two methods, `Solve` and `SolveBatch`.
//!
//! 1. `lifecycle.rs` reads a call's headers and finds the call a seat.
//! 2. `stream.rs` (for `Solve`) or `batch.rs` (for `SolveBatch`) turns the requests into jobs, and
//!    queues their answers in order.
//! 3. `lifecycle.rs` ends the call with a status, or with a reset.

mod batch;
mod lifecycle;
mod stream;

pub(super) use lifecycle::Calls;
