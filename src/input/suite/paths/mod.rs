//! What the paths of files say about them.

pub(super) mod file_kind;
pub(super) mod filter;
pub(super) mod names;
pub(super) mod nearby;
pub(super) mod pairing;
