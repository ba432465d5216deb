//! From a received message to its encoded answer.
//!
//! 1. `limits.rs` checks a request against the limits, and estimates its time and memory.
//! 2. `admit.rs` waits for that memory. It inflates a gzip message first, to learn its cost.
//! 3. `job.rs` joins consecutive requests into a job, which decodes, solves and encodes them.
//! 4. `workers.rs` runs the job on a thread, and `reserved_core.rs` keeps a core free for quick
//!    jobs.

pub(crate) mod admit;
pub(crate) mod job;
pub(crate) mod limits;
mod reserved_core;
pub(crate) mod workers;
