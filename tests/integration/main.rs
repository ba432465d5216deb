//! The real binary, as a server on loopback and as a command.

mod commands;
mod readings;
mod scenarios;
mod server;
#[cfg(unix)]
mod stress;
mod support;
mod tables;
