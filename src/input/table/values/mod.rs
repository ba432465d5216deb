//! The values in both sides' chosen columns.

pub(super) mod groups;
pub(super) mod numbers;
mod positions;
mod time_doubts;
pub(super) mod times;
pub(super) mod units;
