//! The commands that read and write cases.

pub mod archives;
#[cfg(target_os = "linux")]
mod bombs;
mod check;
mod conversation;
mod edge_cases;
mod exactness;
mod files;
mod fuzz;
mod plot;
mod rules;
mod solve;
mod usage;
