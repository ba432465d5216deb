//! Cases in plain text.

pub(super) mod contest;
mod pasted;
pub(super) mod sniff;
