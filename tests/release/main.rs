//! What version 0.1.0 promised. Later versions pass these tests with no change to them.
//!
//! They share no code with the other tests, which move with the product.

mod caller;
mod commands;
mod inputs;
mod recording;
mod responses;
