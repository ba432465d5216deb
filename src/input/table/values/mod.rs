//! Reads the positions and the groups from the chosen columns of both sides.
//!
//! 1. `times.rs` reads the positions if they are times, and `numbers.rs` reads them otherwise.
//! 2. `units.rs` finds units in the headers. While numbers are read, it converts the holes' unit of
//!    time to the mice's (`Conversion`).
//! 3. `time_doubts.rs` raises doubts about times that may mean something else, and about numbers
//!    that may be times.
//! 4. `positions.rs` holds the result (`Positions`), and shifts large values to fit into integers.
//! 5. `groups.rs` gives each group a number that both sides share (`Groups`).
//! 6. `spellings.rs` finds the groups that the two tables spell differently.

pub(super) mod groups;
pub(super) mod numbers;
mod positions;
mod spellings;
mod time_doubts;
pub(super) mod times;
pub(super) mod units;
