//! How one call borrows from the budget.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::budget::Budget;
use super::caller::Caller;
use super::pool::Pool;
use super::stalls::Progress;

/// A call takes no more requests while it has more bytes of unread answers than this. The size is
/// enough for some millions of totals, for clients that send everything before they read.
const MOST_UNREAD: usize = 64 << 20;

/// How long a new call waits for a free seat. A client that cancels a call opens the next one at
/// once, before the cancelled call has left its seat.
const SEAT_WAIT: Duration = Duration::from_millis(50);

pub(crate) struct Account {
    pub budget: Arc<Budget>,
    pub progress: Arc<Progress>,
    pub caller: Arc<Caller>,
}

impl Account {
    /// Takes a free seat, or else the seat of a stalled call. `None` if there is neither.
    pub async fn open(budget: Arc<Budget>, caller: Arc<Caller>) -> Option<Arc<Self>> {
        let seats = Arc::clone(&budget.stock(Pool::Calls).free);
        let freed = timeout(SEAT_WAIT, seats.acquire_many_owned(budget.seat_bytes() as u32));
        let free_seat = freed.await.ok().and_then(Result::ok);
        let seat = free_seat
            .or_else(|| budget.watchdog.end_one(Pool::Calls, |_, _| true)?.leave_seat())?;
        let progress = Arc::new(Progress::new(Arc::clone(&caller.peer), seat));
        budget.watchdog.watch(&progress);
        Some(Arc::new(Self { budget, progress, caller }))
    }

    pub fn try_lease(self: &Arc<Self>, pool: Pool, bytes: usize) -> Option<Lease> {
        self.budget.stock(pool).free.try_acquire_many(bytes.try_into().ok()?).ok()?.forget();
        Some(self.record(pool, bytes))
    }

    /// Borrows `bytes` from `pool`, waiting until they are free. They must not exceed the pool's
    /// size.
    pub async fn lease(self: &Arc<Self>, pool: Pool, bytes: usize) -> Lease {
        match self.try_lease(pool, bytes) {
            Some(lease) => lease,
            None => self.while_claiming(pool, self.gather(pool, bytes)).await,
        }
    }

    /// Waits while the call's unread answers exceed `MOST_UNREAD`, or half of the small pool's free
    /// bytes. So any number of clients that read late still leave room for others.
    pub async fn wait_for_reader(&self) {
        let free = || self.budget.stock(Pool::Small).free.available_permits();
        let is_behind = || self.progress.unread() > MOST_UNREAD.min(free() / 2);
        while is_behind() {
            // Memory that other calls give back is noticed at the next tick.
            tokio::select! {
                () = self.progress.unread_changed.notified() => {}
                () = sleep(self.budget.watchdog.tick()) => if is_behind() {
                    self.claim(Pool::Small);
                },
            }
        }
    }

    async fn while_claiming<T>(&self, pool: Pool, wait: impl Future<Output = T>) -> T {
        let mut wait = std::pin::pin!(wait);
        loop {
            tokio::select! {
                biased;
                outcome = &mut wait => return outcome,
                () = sleep(self.budget.watchdog.tick()) => self.claim(pool),
            }
        }
    }

    /// Ends another call that has stalled while it holds some of `pool`. Does nothing if this call
    /// has so many unread answers that it would have to wait even on an empty server.
    fn claim(&self, pool: Pool) {
        let (own, unread) = (&*self.progress, self.progress.unread());
        if unread > MOST_UNREAD.min(self.budget.size(Pool::Small) / 3) {
            return;
        }
        self.budget.watchdog.end_one(pool, |other, stalled| {
            // If a client pauses all its calls at once, they must not end each other.
            let paused_together = unread > 0 && other.peer == own.peer && stalled > own.opened;
            !std::ptr::eq(other, own) && !paused_together
        });
    }

    async fn gather(self: &Arc<Self>, pool: Pool, bytes: usize) -> Lease {
        let (stock, queue_places) =
            (self.budget.stock(pool), self.budget.queue_places(&self.caller.peer));
        let _turn = queue_places[pool as usize].lock().await;
        let _gathering = stock.gathering.lock().await;
        let mut lease = self.record(pool, 0);
        while lease.bytes < bytes {
            let part = u32::try_from(bytes - lease.bytes).unwrap_or(u32::MAX);
            stock.free.acquire_many(part).await.expect("the pool is never closed").forget();
            lease.absorb(self.record(pool, part as usize));
        }
        lease
    }

    fn record(self: &Arc<Self>, pool: Pool, bytes: usize) -> Lease {
        self.progress.held[pool as usize].fetch_add(bytes, Relaxed);
        Lease { account: Arc::clone(self), pool, bytes }
    }
}

/// Bytes borrowed from a pool. Dropping the lease gives them back.
pub(crate) struct Lease {
    account: Arc<Account>,
    pub pool: Pool,
    bytes: usize,
}

impl Lease {
    pub fn caller(&self) -> &Caller {
        &self.account.caller
    }

    /// Gives all but `bytes` back to the pool.
    pub fn keep(&mut self, bytes: usize) {
        let surplus = self.bytes.saturating_sub(bytes);
        self.bytes -= surplus;
        self.account.budget.stock(self.pool).free.add_permits(surplus);
        self.account.progress.held[self.pool as usize].fetch_sub(surplus, Relaxed);
    }

    pub fn split_off(&mut self, bytes: usize) -> Self {
        let bytes = bytes.min(self.bytes);
        self.bytes -= bytes;
        Self { account: Arc::clone(&self.account), pool: self.pool, bytes }
    }

    /// Takes over another lease on the same pool.
    pub fn absorb(&mut self, mut other: Self) {
        self.bytes += std::mem::take(&mut other.bytes);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.keep(0);
        }
    }
}
