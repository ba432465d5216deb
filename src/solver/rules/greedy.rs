//! From the left, each mouse takes the leftmost free place that it reaches. That places the most.
//!
//! `crowd.rs` makes the same plan faster, from ranks. But the search for the least longest walk
//! changes the window in every round, and needs to see each pair that is looked at.

use super::sides::SidePoint;
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::{min, select};

/// One look at a mouse entry and a hole, by their indices in the sides.
pub(super) struct Look {
    pub mouse: usize,
    pub hole: usize,
    /// How many of the entry's mice go to the hole.
    pub moved: i64,
}

/// Shows `visit` each look, and returns how many mice stay out. O(N).
///
/// It may stop early once more than `enough` stay out, and then returns a number above `enough`.
#[inline(always)]
pub(super) fn place<T: Coordinate>(
    mice: &[SidePoint<T>],
    holes: &[SidePoint<T>],
    window: Window<T>,
    enough: i64,
    mut visit: impl FnMut(Look),
) -> i64 {
    window.specialized(
        #[inline(always)]
        |window| {
            let (mut mouse, mut hole, mut gone, mut taken, mut left_out) = (0, 0, 0, 0, 0);
            while let (Some(from), Some(to)) = (mice.get(mouse), holes.get(hole)) {
                if left_out > enough {
                    return left_out;
                }
                let (is_behind, is_ahead) = (window.is_behind(from, to), window.is_ahead(from, to));
                let (waiting, room) = (from.amount - gone, to.amount - taken);
                let moved = select(is_behind | is_ahead, 0, min(waiting, room));
                visit(Look { mouse, hole, moved });
                left_out += select(is_ahead, waiting, 0);
                let is_mouse_done = is_ahead | (!is_behind & (waiting <= room));
                let is_hole_done = is_behind | (!is_ahead & (room <= waiting));
                gone = select(is_mouse_done, 0, gone + moved);
                taken = select(is_hole_done, 0, taken + moved);
                mouse += usize::from(is_mouse_done);
                hole += usize::from(is_hole_done);
            }
            left_out + mice[mouse..].iter().map(|mouse| mouse.amount).sum::<i64>() - gone
        },
    )
}
