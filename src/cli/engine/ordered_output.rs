//! Lets threads solve batches side by side but write them in order, and bounds their memory.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::{Error, Result, anyhow};

#[derive(Default)]
pub(super) struct Turns {
    state: Mutex<TurnOrder>,
    changed: Condvar,
}

#[derive(Default)]
struct TurnOrder {
    given: u64,
    /// The number of the turn that may write.
    current: u64,
    points: usize,
    has_failed: bool,
    failure: Option<Error>,
}

/// A batch's turn to write. Dropping it waits until the turn has come, and then lets the next batch
/// write.
pub(super) struct Turn<'a> {
    turns: &'a Turns,
    number: u64,
    points: usize,
}

impl Turns {
    /// Hands out the next turn, to a batch with this many `points`. First waits until the batch and
    /// all unfinished ones have at most `most` points together, or until none is unfinished.
    pub fn take(&self, points: usize, most: usize) -> Result<Turn<'_>> {
        let mut state =
            self.wait_until(|state| state.current == state.given || state.points + points <= most);
        state.check()?;
        (state.given, state.points) = (state.given + 1, state.points + points);
        Ok(Turn { turns: self, number: state.given - 1, points })
    }

    /// Waits for all turns, and gives the first failure.
    pub fn finish(&self) -> Result<()> {
        self.wait_until(|state| state.current == state.given).check()
    }

    fn wait_until(&self, is_met: impl Fn(&TurnOrder) -> bool) -> MutexGuard<'_, TurnOrder> {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        self.changed
            .wait_while(state, |state| !is_met(state))
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl TurnOrder {
    fn check(&mut self) -> Result<()> {
        if !self.has_failed {
            return Ok(());
        }
        Err(self.failure.take().unwrap_or_else(|| anyhow!("the output has stopped")))
    }
}

impl Turn<'_> {
    fn wait(&self) -> MutexGuard<'_, TurnOrder> {
        self.turns.wait_until(|state| state.current == self.number)
    }

    /// Waits until the turn has come. False if an earlier batch has failed.
    pub fn may_write(&self) -> bool {
        !self.wait().has_failed
    }

    pub fn fail(&self, failure: Error) {
        let mut state = self.wait();
        if !std::mem::replace(&mut state.has_failed, true) {
            state.failure = Some(failure);
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut state = self.wait();
        state.has_failed |= std::thread::panicking();
        (state.current, state.points) = (state.current + 1, state.points - self.points);
        self.turns.changed.notify_all();
    }
}
