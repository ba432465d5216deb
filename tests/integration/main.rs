//! The real binary, as a server on loopback and as a command.

mod archives;
mod backlog;
#[cfg(target_os = "linux")]
mod bombs;
mod budget;
mod check;
mod client;
mod commands;
mod conversation;
mod edge_cases;
mod fuzz;
mod lifecycle;
mod limits;
mod listening;
mod mounted;
mod neighbours;
mod observability;
mod plot;
mod protocol;
mod rules;
mod scenarios;
mod security;
mod side_calls;
mod soak;
mod solve;
mod streams;
#[cfg(unix)]
mod stress;
mod support;
mod tables;
mod web;
