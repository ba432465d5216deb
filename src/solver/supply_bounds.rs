//! What a sweep needs to know of the rules.

/// How much supply must and may be used around one supply point, counted from the left.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    /// The demand that can use neither this point nor a later one.
    pub floor: i64,
    /// The demand that can use this point or an earlier one.
    pub ceiling: i64,
}

/// Gives the bounds of a point by its index on the line, or `None` for all if there are no rules.
///
/// For demand they may be any, and some plan must keep all those of the supply.
pub(super) trait BoundsOf: Fn(usize) -> Option<Bounds> {}

impl<F: Fn(usize) -> Option<Bounds>> BoundsOf for F {}
