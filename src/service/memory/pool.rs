//! The parts of the budget.
//!
//! There are several so that waiting cannot deadlock (a call that holds one of the first two waits
//! only for a later one) and so that large requests never hold up small ones.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pool {
    /// A seat for each open call.
    Calls,
    /// Messages that are too long for a seat, until they are admitted to one of the next two.
    Receiving,
    /// Quick work and its unread answers.
    Small,
    /// All other work and its unread answers.
    Large,
    /// The connections' backlogs. Nothing queues for this pool.
    Frames,
}

pub(super) const POOLS: usize = 5;

impl Pool {
    pub const ALL: [Self; POOLS] =
        [Self::Calls, Self::Receiving, Self::Small, Self::Large, Self::Frames];

    pub fn name(self) -> &'static str {
        ["calls", "receiving", "small", "large", "frames"][self as usize]
    }
}
