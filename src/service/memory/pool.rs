//! The parts of the budget.
//!
//! The budget is divided for two reasons. Waiting cannot deadlock, because a call that holds memory
//! of `Calls` or `Receiving` waits only for a pool later in the list. And large requests never hold
//! up small ones.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pool {
    /// A seat for each open call.
    Calls,
    /// Messages that are too long for a seat, until they are admitted to `Small` or `Large`.
    Receiving,
    /// Quick work and its unread answers.
    Small,
    /// All other work and its unread answers.
    Large,
    /// The connections' backlogs, which `server/net/backlog.rs` counts. Nothing queues for this
    /// pool.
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
