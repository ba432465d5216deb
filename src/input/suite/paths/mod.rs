//! What the paths of files say about them.
//!
//! 1. `names.rs` finds the marks in a name, which are words such as `in` and `expected`.
//!    `answer_extensions.rs` first puts a known mark in place of the user's own.
//! 2. `file_kind.rs` guesses from its name whether a file is a test, an archive or a document.
//! 3. `filter.rs` applies `--include` and `--exclude`.
//! 4. `nearby.rs` finds the files beside the user's paths that may hold their answers.
//! 5. `pairing.rs` gives each input its answer files.

pub(super) mod answer_extensions;
pub(super) mod file_kind;
pub(super) mod filter;
pub(super) mod names;
pub(super) mod nearby;
pub(super) mod pairing;
