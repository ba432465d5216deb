//! Picks the stalled call that has to give way to one that waits.
//!
//! A stall alone is no fault: on a server with room, a client may pause as long as it likes.

use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use super::pool::Pool;
use super::stalls::Progress;

pub(crate) struct Watchdog {
    stall_timeout: Duration,
    calls: Mutex<Vec<Weak<Progress>>>,
}

impl Watchdog {
    pub fn new(stall_timeout: Duration) -> Self {
        Self { stall_timeout, calls: Mutex::default() }
    }

    /// How often a waiting call looks for a stalled call that holds the memory it needs.
    pub fn tick(&self) -> Duration {
        (self.stall_timeout / 4).min(Duration::from_millis(250))
    }

    pub fn watch(&self, call: &Arc<Progress>) {
        let mut calls = self.calls.lock().unwrap();
        if calls.len() == calls.capacity() {
            calls.retain(|call| call.strong_count() > 0);
            let open = calls.len();
            calls.reserve(open);
        }
        calls.push(Arc::downgrade(call));
    }

    /// Whether a connection has a call under way, and none whose client has stopped reading or
    /// sending for `patience`. Idle calls count neither way.
    #[cfg(feature = "cli")]
    pub fn is_keeping_up(&self, peer: &str, patience: Duration) -> bool {
        let calls = self.calls.lock().unwrap();
        let seated = calls.iter().filter_map(Weak::upgrade).filter(|call| call.holds(Pool::Calls));
        let mut is_busy = false;
        for call in seated.filter(|call| *call.peer == *peer) {
            match call.stall().filter(|(since, _)| since.elapsed() >= patience) {
                None => is_busy = true,
                Some((_, super::stalls::Stall::Idle)) => {}
                Some(_) => return false,
            }
        }
        is_busy
    }

    /// Ends the call that holds some of `pool` and has stalled the longest. Only calls that
    /// `may_end` accepts, and that have stalled for `stall_timeout`, are considered.
    pub fn end_one(
        &self,
        pool: Pool,
        may_end: impl Fn(&Progress, Instant) -> bool,
    ) -> Option<Arc<Progress>> {
        let calls = self.calls.lock().unwrap();
        let holders = || calls.iter().filter_map(Weak::upgrade).filter(|call| call.holds(pool));
        // A call is already being ended, and the memory that it gives back may be enough.
        if pool != Pool::Calls && holders().any(|call| call.eviction.initialized()) {
            return None;
        }
        let ((_, stall), call) = holders()
            .filter_map(|call| Some((call.blocks(pool)?, call)))
            .filter(|((since, _), call)| {
                since.elapsed() >= self.stall_timeout && may_end(call, *since)
            })
            .min_by_key(|((since, _), _)| *since)?;
        let _ = call.eviction.set(stall);
        Some(call)
    }
}
