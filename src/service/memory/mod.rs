//! The budget, and who has to give way when it runs out.

pub(crate) mod account;
pub(crate) mod budget;
mod machine;
pub(crate) mod pool;
pub(crate) mod stalls;
mod watchdog;
