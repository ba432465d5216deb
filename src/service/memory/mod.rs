//! The budget, and who has to give way when it runs out.

pub(super) mod account;
pub(crate) mod backlog;
pub(crate) mod budget;
pub(crate) mod caller;
mod machine;
pub(crate) mod pool;
pub(crate) mod stalls;
mod watchdog;
