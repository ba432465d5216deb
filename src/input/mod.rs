//! Users' files to cases: test suites and requests, or tables.
//!
//! 1. `expansion.rs` limits what a compressed file may expand to.
//! 2. `encoding.rs` recognizes UTF-16.
//! 3. `suite/` finds the cases in contest text and JSON, or `table/` makes one case of tables.
//! 4. `case.rs` has the resulting `Case`, and the `Sink` that takes it.
//!
//! `suite/` and `table/` open the files themselves, and call the first two stages as they read.

pub(crate) mod case;
mod encoding;
mod expansion;
pub(crate) mod suite;
pub(crate) mod table;

/// The path that stands for standard input.
pub(crate) const STANDARD_INPUT: &str = "-";

/// Whether version control or a file manager has left this file or folder behind. Other hidden
/// files are read, since the editor extension CPH keeps its tests in them.
fn is_clutter(name: &std::ffi::OsStr) -> bool {
    [".git", ".hg", ".svn", "__MACOSX", ".DS_Store", "Thumbs.db"].iter().any(|&known| name == known)
        || name.as_encoded_bytes().starts_with(b"._")
}
