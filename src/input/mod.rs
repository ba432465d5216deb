//! Users' files to cases: test suites and requests, or tables.

pub(crate) mod case;
mod encoding;
pub(crate) mod rules;
pub(crate) mod suite;
pub(crate) mod table;
mod threshold;
