//! What a command does with each case, before and after it is solved.

use anyhow::Result;

use crate::Options;
use crate::console::Results;
use crate::input::case::Case;
use crate::model::{Failure, Outcome, TypedRules};

/// The methods run on any thread, for many cases at once. Only the output is in order.
pub(in crate::cli) trait Task: Send + Sync + 'static {
    fn rules(&self) -> &TypedRules;
    fn options(&self, index: u64, case: &Case) -> Options;
    fn report(
        &self,
        index: u64,
        case: &Case,
        outcome: &Outcome,
        out: &mut Results<'_>,
    ) -> Result<()>;
}

/// After an overflow, the engines answer with the instance's fallback if it has one.
pub(super) fn has_overflowed(outcome: &Outcome) -> bool {
    matches!(outcome, Err(Failure::Overflow(_)))
}
