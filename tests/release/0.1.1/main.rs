//! What version 0.1.1 added to the promises of 0.1.0. Later versions pass these tests unchanged.

mod caller;
mod commands;
#[path = "../inputs.rs"]
mod inputs;
#[path = "../recording.rs"]
mod recording;
mod rules;
