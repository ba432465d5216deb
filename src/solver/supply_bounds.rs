//! What a sweep needs to know of the rules: how much supply is used up to each supply point.
//!
//! ```text
//! mice that can use     only earlier holes  |  this hole  |  only later holes
//!                     0 ................. floor ...... ceiling ............. all
//! ```

/// The bounds at one supply point, in units of supply counted from the left end of the line.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    /// The earlier supply points must give at least this much.
    pub floor: i64,
    /// This supply point and the earlier ones may give at most this much.
    pub ceiling: i64,
}

/// Gives the bounds of the supply point at an index on the line, or `None` without rules. Some plan
/// must keep all of them. What it gives for a demand point is ignored.
pub(super) trait BoundsOf: Fn(usize) -> Option<Bounds> {}

impl<F: Fn(usize) -> Option<Bounds>> BoundsOf for F {}
