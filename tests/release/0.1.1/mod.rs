//! What version 0.1.1 added to the promises of 0.1.0.

mod caller;
mod commands;
mod rules;
