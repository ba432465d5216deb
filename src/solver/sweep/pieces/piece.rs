//! One straight piece of a convex function, and the two ends of a list of them.

use std::cmp::Ordering;

use crate::solver::coordinate::Exact;

/// `length` units of one supply point, each of which costs `slope`.
#[derive(Clone, Copy)]
pub(in crate::solver::sweep) struct Piece<S> {
    pub slope: S,
    pub length: i64,
    /// The index of that supply point.
    pub origin: u32,
}

impl<S: Exact> Piece<S> {
    pub(super) fn shifted(self, by: S) -> Self {
        Self { slope: self.slope + by, ..self }
    }

    /// Orders by slope and then by origin, so that the plan does not depend on how a sort breaks
    /// ties.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        // Without `&&` and `||`, the standard sorts need no branch on the result.
        let is_less = |a: &Self, b: &Self| {
            (a.slope < b.slope) | ((a.slope == b.slope) & (a.origin < b.origin))
        };
        if is_less(self, other) { Ordering::Less } else { is_less(other, self).cmp(&false) }
    }
}

/// An end of a list: the one with the lowest slopes, or the one with the highest.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::solver::sweep) enum End {
    Low,
    High,
}

impl End {
    pub fn opposite(self) -> Self {
        if self == Self::Low { Self::High } else { Self::Low }
    }

    /// Whether `slope` is strictly nearer to this end than `other`.
    pub(super) fn is_nearer<S: Exact>(self, slope: S, other: S) -> bool {
        if self == Self::Low { slope < other } else { slope > other }
    }

    /// Turns `[low, high]` into `[nearer, farther]` as seen from this end, and back again.
    pub(super) fn orient<X>(self, [first, second]: [X; 2]) -> [X; 2] {
        if self == Self::Low { [first, second] } else { [second, first] }
    }
}
