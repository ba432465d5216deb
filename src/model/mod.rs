//! The command line's own types for a problem and its result.
//!
//! 1. A reader makes an [`Instance`] (`instance.rs`). Tables also give `Labels` (`labels.rs`).
//! 2. [`Instance::under`] (`rules.rs`) adds the rules from the flags. `length.rs` converts each
//!    [`Length`] to the unit of the positions, and `exactness.rs` chooses the number type.
//! 3. Solving, here or on a server, gives an [`Outcome`] (`outcome.rs`). `verify.rs` can check it.
//! 4. `answer.rs` joins the outcome with its instance into an [`Answer`] for the printers. Each of
//!    its numbers is a [`Value`] (`value.rs`). `counting.rs` turns the counts back into weights, or
//!    into the sets of a full matching.
//!
//! `number_type.rs` lets all stages be written once for integers and doubles.

mod answer;
mod counting;
mod exactness;
mod instance;
pub(crate) mod labels;
mod length;
mod number_type;
mod outcome;
mod rules;
mod value;
mod verify;

pub(crate) use answer::{Answer, Move, Side};
pub(crate) use counting::Counting;
pub(crate) use instance::{Instance, ShownRules};
pub(crate) use length::{Length, LengthUnit};
pub(crate) use number_type::with_measures;
pub(crate) use outcome::{Failure, Outcome, Solved};
pub(crate) use rules::TypedRules;
pub(crate) use value::Value;
