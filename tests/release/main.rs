//! What each released version promised. Later versions pass these tests with no change to them.
//!
//! This folder holds the promises of 0.1.0, and each folder in it what a later version added. They
//! share no code with the other tests, which move with the product.

mod caller;
mod commands;
mod inputs;
mod recording;
mod responses;
#[path = "0.1.1/mod.rs"]
mod v0_1_1;
#[path = "0.1.2/mod.rs"]
mod v0_1_2;
