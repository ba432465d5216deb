//! The budget, and who has to give way when it runs out.

pub(super) mod budget;
pub(super) mod machine;
pub(super) mod watchdog;
