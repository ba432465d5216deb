//! Users' files to cases: test suites and requests, or tables.

pub(crate) mod case;
mod encoding;
mod expansion;
pub(crate) mod suite;
pub(crate) mod table;

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";
