//! Reads the positions and the groups from the chosen columns of both sides.
//!
//! 1. `groups.rs` gives each group a number that both sides share (`Groups`). `spellings.rs` finds
//!    the groups that the two tables spell differently.
//! 2. `times.rs` reads the positions if they are times, and `numbers.rs` reads them otherwise.
//! 3. `units.rs` finds units in the headers. While numbers are read, `conversion.rs` brings the
//!    holes into the mice's unit, and applies their scale and their shift (`Conversion`).
//! 4. `time_doubts.rs` raises doubts about times that may mean something else, and about numbers
//!    that may be times.
//! 5. `positions.rs` holds the result (`Positions`), and counts large values from an origin.
//! 6. `shift/` estimates a shift that is not known. `alignment.rs`, which calls stages 2 to 6, then
//!    takes the positions again with that shift (`Aligned`).
//!
//! `amounts.rs` reads the counts, capacities or weights, and `covariates.rs` the variables of
//! `--balance`.

pub(super) mod alignment;
pub(super) mod amounts;
mod conversion;
pub(super) mod covariates;
pub(super) mod groups;
mod numbers;
mod positions;
mod shift;
mod spellings;
mod time_doubts;
mod times;
pub(super) mod units;
