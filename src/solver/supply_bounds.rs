//! What a sweep needs to know of the rules.

/// How much supply must and may be used around one supply entry, counted from the left.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    /// The demand that can use neither this entry nor a later one.
    pub floor: i64,
    /// The demand that can use this entry or an earlier one.
    pub wall: i64,
}

/// Gives the bounds of an entry by its index on the line, or `None` for all if there are no rules.
///
/// For demand they may be any, and some plan must keep all those of the supply.
pub(super) trait Fence: Fn(usize) -> Option<Bounds> {}

impl<F: Fn(usize) -> Option<Bounds>> Fence for F {}
