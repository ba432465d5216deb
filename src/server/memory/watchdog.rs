//! Notices a client that has stalled while it holds memory that others wait for.
//!
//! A stall alone is no offence: on a server with room, a client may pause as long as it likes.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::time::{Instant, sleep};
use tonic::Status;

use crate::server::calls::call::Call;
use crate::server::memory::budget::Pool;

/// A client must move this fraction of what it owes in each stall timeout, so a trickle is a stall.
const LEAST_PROGRESS: usize = 32;

#[derive(Default)]
pub(in crate::server) struct Traffic {
    /// Running totals, which wrap.
    pub received: AtomicUsize,
    pub sent: AtomicUsize,
    /// The length of what the call is waiting to receive; 0 while it waits for the server.
    pub awaited: AtomicUsize,
}

struct Pace {
    since: Instant,
    mark: usize,
}

impl Pace {
    fn new() -> Self {
        Self { since: Instant::now(), mark: 0 }
    }

    fn has_stalled(&mut self, moved: usize, owed: usize, timeout: Duration) -> bool {
        if owed == 0 || moved.wrapping_sub(self.mark) > owed / LEAST_PROGRESS {
            (self.since, self.mark) = (Instant::now(), moved);
        }
        self.since.elapsed() >= timeout
    }
}

/// Returns when the call has to go, with the reason.
pub(in crate::server) async fn eviction(call: &Call) -> Status {
    let (account, traffic, timeout) =
        (&call.account, &call.traffic, call.shared.config.stall_timeout);
    let is_in_the_way = |pool| account.holds(pool) && account.budget.is_starved(pool);
    let (mut sending, mut reading) = (Pace::new(), Pace::new());
    let offence = loop {
        sleep(account.budget.tick).await;
        let is_not_sending = sending.has_stalled(
            traffic.received.load(Relaxed),
            traffic.awaited.load(Relaxed),
            timeout,
        );
        let is_not_reading =
            reading.has_stalled(traffic.sent.load(Relaxed), account.unread.load(Relaxed), timeout);
        let has_work = account.holds(Pool::Small) || account.holds(Pool::Large);
        if is_not_reading && Pool::ALL.into_iter().any(is_in_the_way) {
            break "left its answers unread";
        } else if is_not_sending && is_in_the_way(Pool::Receiving) {
            break "stalled in the middle of a message";
        } else if is_not_sending && !has_work && is_in_the_way(Pool::Calls) {
            break "was idle";
        }
    };
    call.shared.metrics.refuse("stalled");
    tracing::warn!(peer = %call.peer.address, "ended a call whose client {offence}");
    let timeout = humantime::format_duration(timeout);
    Status::resource_exhausted(format!(
        "the client {offence} for {timeout} while others waited for memory (--stall-timeout)"
    ))
}
