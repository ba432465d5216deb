//! The command line's own types for a problem and its result.
//!
//! A reader makes an [`Instance`]. [`Instance::under`] adds the rules from the flags and chooses
//! the number type. Solving gives an [`Outcome`], and the printers show it as an [`Answer`].

mod answer;
mod costs;
pub(crate) mod grid;
mod instance;
pub(crate) mod labels;
mod offsets;
mod outcome;
mod rules;
mod value;
mod verify;

pub(crate) use answer::{Answer, Move, Side};
pub(crate) use costs::TypedCosts;
pub(crate) use instance::Instance;
pub(crate) use outcome::{Failure, Outcome, Solved};
pub(crate) use rules::{Length, TypedRules};
pub(crate) use value::Value;
