//! What the sort and the sweeps need to know of a point.

use super::coordinate::Gridded;

/// A mouse point or a hole on the line.
pub(super) trait Point: Copy + Default + Send + Sync {
    type Position: Gridded;

    fn position(self) -> Self::Position;
    fn amount(self) -> i64;
}
