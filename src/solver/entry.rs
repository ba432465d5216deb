//! What the sort and the sweeps need to know of a point.

use super::coordinate::Gridded;

/// A mouse entry or a hole on the line.
pub(super) trait Entry: Copy + Default {
    type Position: Gridded;

    fn position(self) -> Self::Position;
    fn amount(self) -> i64;

    /// Notes the trimmed amount, in entries whose amounts are read after the sweep.
    fn keep_trimmed(&mut self, _amount: i64) {}
}
