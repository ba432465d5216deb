//! The budget, and who has to give way when it runs out.

pub(super) mod account;
pub(super) mod budget;
pub(super) mod conduct;
mod machine;
pub(super) mod pool;
mod watchdog;
