//! Limits, jobs and workers.

pub(super) mod admit;
mod gzip;
pub(super) mod job;
pub(super) mod limits;
pub(super) mod workers;
