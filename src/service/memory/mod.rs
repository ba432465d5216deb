//! The memory budget, and which call has to give way when it runs out.
//!
//! 1. `machine.rs` finds how much memory the process may use.
//! 2. `budget.rs` divides the budget into the *pools* that `pool.rs` names.
//! 3. `caller.rs` notes which connection a new call belongs to.
//! 4. `account.rs` gives the call a *seat*: the memory for its HTTP/2 window and one short message.
//!    For anything more, the call takes a *lease* on bytes of another pool.
//! 5. `stalls.rs` notes when the call *stalls*, which means that its client stops sending or
//!    reading.
//! 6. `watchdog.rs` ends a stalled call, but only if other calls wait for its memory.

pub(super) mod account;
pub(crate) mod budget;
pub(crate) mod caller;
mod machine;
pub(crate) mod pool;
pub(crate) mod stalls;
mod watchdog;
