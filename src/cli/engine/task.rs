//! What a command does with each case, before and after it is solved.

use anyhow::Result;

use crate::console::Results;
use crate::input::case::Case;
use crate::v1::solve_response::Outcome;

/// Its methods run on any thread, for many cases at once. Only the output is in order.
pub(in crate::cli) trait Task: Send + Sync + 'static {
    fn prepare(&self, index: u64, case: &mut Case);
    fn report(
        &self,
        index: u64,
        case: &Case,
        outcome: Outcome,
        out: &mut Results<'_>,
    ) -> Result<()>;
}
