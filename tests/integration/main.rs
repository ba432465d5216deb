//! The real binary, as a server on loopback and as a command.

mod budget;
mod check;
mod client;
mod commands;
mod edge_cases;
mod fuzz;
mod lifecycle;
mod limits;
mod neighbours;
mod observability;
mod plot;
mod protocol;
mod rules;
mod security;
mod soak;
mod solve;
mod streams;
mod support;
mod tables;
