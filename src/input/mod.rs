//! Users' files to cases: test suites and requests, or tables.

pub(crate) mod case;
mod encoding;
mod expansion;
pub(crate) mod suite;
pub(crate) mod table;

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

/// What version control and file managers leave. Other hidden files are read: CPH keeps its tests
/// in them.
fn is_clutter(name: &std::ffi::OsStr) -> bool {
    [".git", ".hg", ".svn", "__MACOSX", ".DS_Store", "Thumbs.db"].iter().any(|&known| name == known)
        || name.as_encoded_bytes().starts_with(b"._")
}
