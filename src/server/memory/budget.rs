//! The server's memory, lent to calls.
//!
//! It is split into pools so that waiting cannot deadlock (a call that holds one pool waits only
//! for a later one) and so that large requests never hold up small ones.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep};

/// What an open call may buffer outside any other pool: its HTTP/2 window, a short message and
/// the frames on their way out.
pub(in crate::server) const CALL_BYTES: usize = 512 << 10;

/// Even the least budget admits this many calls.
const LEAST_CALLS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::server) enum Pool {
    /// `CALL_BYTES` for each open call.
    Calls,
    /// Long messages, until they are admitted to one of the next two.
    Receiving,
    /// Quick work and its unread answers.
    Small,
    /// All other work and its unread answers.
    Large,
}

impl Pool {
    pub const ALL: [Self; 4] = [Self::Calls, Self::Receiving, Self::Small, Self::Large];
}

struct Stock {
    size: usize,
    free: Semaphore,
    /// Lets one waiter at a time gather its bytes.
    gathering: tokio::sync::Mutex<()>,
    last_starved: Mutex<Option<Instant>>,
}

pub(in crate::server) struct Budget {
    stocks: [Stock; 4],
    /// How often waiters complain, and stalled holders listen.
    pub tick: Duration,
}

impl Budget {
    pub fn new(bytes: usize, stall_timeout: Duration) -> Self {
        let sizes = [(bytes / 8).max(LEAST_CALLS * CALL_BYTES), bytes / 4, bytes / 8, bytes / 2];
        let stocks = sizes.map(|size| {
            let size = size.min(Semaphore::MAX_PERMITS);
            Stock {
                size,
                free: Semaphore::new(size),
                gathering: Default::default(),
                last_starved: Mutex::default(),
            }
        });
        Self { stocks, tick: stall_timeout / 4 }
    }

    pub fn size(&self, pool: Pool) -> usize {
        self.stock(pool).size
    }

    pub fn in_use(&self, pool: Pool) -> usize {
        self.size(pool) - self.stock(pool).free.available_permits()
    }

    /// Whether a well-behaved call has just been kept waiting for this pool.
    pub fn is_starved(&self, pool: Pool) -> bool {
        self.stock(pool)
            .last_starved
            .lock()
            .unwrap()
            .is_some_and(|at| at.elapsed() <= 2 * self.tick)
    }

    pub fn note_starved(&self, pool: Pool) {
        *self.stock(pool).last_starved.lock().unwrap() = Some(Instant::now());
    }

    fn stock(&self, pool: Pool) -> &Stock {
        &self.stocks[pool as usize]
    }
}

/// One place in each pool's queue. A connection's calls share it, so many calls buy no priority.
pub(in crate::server) type Turns = [tokio::sync::Mutex<()>; 4];

/// What one call has borrowed.
pub(in crate::server) struct Account {
    pub budget: Arc<Budget>,
    /// The bytes of answers that wait for the client.
    pub unread: AtomicUsize,
    turns: Arc<Turns>,
    held: [AtomicUsize; 4],
}

impl Account {
    pub fn new(budget: Arc<Budget>, turns: Arc<Turns>) -> Arc<Self> {
        Arc::new(Self { budget, turns, unread: AtomicUsize::new(0), held: Default::default() })
    }

    pub fn holds(&self, pool: Pool) -> bool {
        self.held[pool as usize].load(Relaxed) > 0
    }

    pub fn try_lease(self: &Arc<Self>, pool: Pool, bytes: usize) -> Option<Lease> {
        self.budget.stock(pool).free.try_acquire_many(bytes.try_into().ok()?).ok()?.forget();
        Some(self.record(pool, bytes))
    }

    /// Waits until `bytes`, at most the pool's size, are free.
    pub async fn lease(self: &Arc<Self>, pool: Pool, bytes: usize) -> Lease {
        if let Some(lease) = self.try_lease(pool, bytes) {
            return lease;
        }
        let mut gather = std::pin::pin!(self.gather(pool, bytes));
        loop {
            tokio::select! {
                lease = &mut gather => return lease,
                // A call that leaves its own answers unread has no claim against the others.
                () = sleep(self.budget.tick) => if self.unread.load(Relaxed) == 0 {
                    self.budget.note_starved(pool);
                },
            }
        }
    }

    async fn gather(self: &Arc<Self>, pool: Pool, bytes: usize) -> Lease {
        let stock = self.budget.stock(pool);
        let _turn = self.turns[pool as usize].lock().await;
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
        self.held[pool as usize].fetch_add(bytes, Relaxed);
        Lease { account: Arc::clone(self), pool, bytes }
    }
}

/// Borrowed bytes, which go back when it is dropped.
pub(in crate::server) struct Lease {
    account: Arc<Account>,
    pub pool: Pool,
    bytes: usize,
}

impl Lease {
    /// Returns all but `bytes`.
    pub fn keep(&mut self, bytes: usize) {
        let surplus = self.bytes.saturating_sub(bytes);
        self.bytes -= surplus;
        self.account.held[self.pool as usize].fetch_sub(surplus, Relaxed);
        self.account.budget.stock(self.pool).free.add_permits(surplus);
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
