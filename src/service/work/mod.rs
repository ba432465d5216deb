//! Limits, jobs and workers.

pub(crate) mod admit;
pub(crate) mod job;
pub(crate) mod limits;
mod reserved_core;
pub(crate) mod workers;
