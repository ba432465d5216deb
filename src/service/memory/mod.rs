//! The budget, and who has to give way when it runs out.
//!
//! The budget is divided into *pools*. An open call has a *seat*: the memory for its HTTP/2 window
//! and one short message. For anything more, it takes a *lease* on bytes of another pool. A call
//! *stalls* when its client stops sending or reading, and is ended only if others wait for its memory.

pub(super) mod account;
pub(crate) mod budget;
pub(crate) mod caller;
mod machine;
pub(crate) mod pool;
pub(crate) mod stalls;
mod watchdog;
