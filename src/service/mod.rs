//! The solver's calls, apart from the process that listens for them.

pub(crate) mod calls;
pub(crate) mod framing;
pub(crate) mod memory;
pub(crate) mod metrics;
pub(crate) mod work;
