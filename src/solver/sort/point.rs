//! What the sort and the sweeps need to know of a point.

use crate::solver::coordinate::Gridded;
use crate::solver::cpu::select;

/// A mouse entry or a hole on the line.
pub(crate) trait Point: Copy + Default + Send + Sync {
    type Position: Gridded;

    fn position(self) -> Self::Position;
    fn amount(self) -> i64;

    /// Swaps neighbours that are out of order, with no branch on the data. It is not a full sort.
    fn exchange_neighbours(points: &mut [Self]) {
        for start in [0, 1] {
            for pair in points[start..].as_chunks_mut::<2>().0 {
                let [left, right] = &*pair;
                let descends = left.position() > right.position();
                *pair = [*select(descends, right, left), *select(descends, left, right)];
            }
        }
    }
}
