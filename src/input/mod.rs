//! Users' files to cases: test suites and requests, or tables.

pub(crate) mod case;
mod encoding;
pub(crate) mod suite;
pub(crate) mod table;
