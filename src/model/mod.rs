//! The command line's own types for a problem and its result.
//!
//! A reader makes an [`Instance`]. [`Instance::under`] adds the rules from the flags and chooses
//! the number type. Solving gives an [`Outcome`], and the printers show it as an [`Answer`].

mod answer;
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
pub(crate) use instance::{Instance, ShownRules};
pub(crate) use length::{Length, LengthUnit};
pub(crate) use number_type::with_measures;
pub(crate) use outcome::{Failure, Outcome, Solved};
pub(crate) use rules::TypedRules;
pub(crate) use value::Value;
