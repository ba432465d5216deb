//! What version 0.1.2 added to the promises of 0.1.1.

mod caller;
mod commands;
mod rules;
