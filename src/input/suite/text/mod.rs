//! Cases in plain text.
//!
//! 1. `sniff.rs` guesses whether a text holds a case.
//! 2. `pasted.rs` separates inputs from outputs, if the text was copied from a judge's page.
//! 3. `contest.rs` parses the cases with `crate::contest`, and gives each its expected answer.

pub(super) mod contest;
mod pasted;
pub(super) mod sniff;
