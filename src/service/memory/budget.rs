//! The server's memory, and how it is divided.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bytesize::ByteSize;
use tokio::sync::{Mutex, Semaphore};

use super::machine;
use super::pool::Pool;
use super::watchdog::Watchdog;
use crate::server::config::{Config, LEAST_BUDGET};
use crate::v1::{Error, ErrorCode};
use crate::wire::error;

/// What a call buffers beside its window: a chunk or two coming in, and frames on their way out.
const CALL_BUFFERS: usize = 256 << 10;

/// With the default window, even the least budget seats this many calls.
const LEAST_CALLS: usize = 64;

const LEAST_DEFAULT_WINDOW: usize = 256 << 10;
const MOST_DEFAULT_WINDOW: usize = 1 << 20;

pub(super) struct Stock {
    size: usize,
    pub free: Arc<Semaphore>,
    /// Lets one waiter at a time gather its bytes.
    pub gathering: Mutex<()>,
}

pub(crate) struct Budget {
    pub total: usize,
    /// How much a client may send on a call ahead of the server.
    pub window: usize,
    pub(super) watchdog: Watchdog,
    stocks: [Stock; 4],
}

impl Budget {
    pub fn new(config: &Config) -> Result<Self> {
        let total = config
            .memory_budget
            .or_else(|| Some((machine::memory()? / 2).max(LEAST_BUDGET)))
            .context("cannot tell how much memory this machine has; give --memory-budget")?;
        let calls = (total / 8).max(LEAST_CALLS * (LEAST_DEFAULT_WINDOW + CALL_BUFFERS));
        let fitting = (calls / LEAST_CALLS - CALL_BUFFERS).min(MOST_DEFAULT_WINDOW);
        let window = config.stream_window.unwrap_or(fitting);
        ensure!(
            window + CALL_BUFFERS <= calls,
            "no call with a --stream-window of {} fits in the {} that --memory-budget has for calls",
            ByteSize(window as u64),
            ByteSize(calls as u64)
        );
        let stocks = [calls, total / 4, total / 8, total / 2].map(|size| {
            let size = size.min(Semaphore::MAX_PERMITS);
            Stock { size, free: Semaphore::new(size).into(), gathering: Mutex::default() }
        });
        Ok(Self { total, window, watchdog: Watchdog::new(config.stall_timeout), stocks })
    }

    pub fn size(&self, pool: Pool) -> usize {
        self.stock(pool).size
    }

    pub fn in_use(&self, pool: Pool) -> usize {
        self.size(pool) - self.stock(pool).free.available_permits()
    }

    /// The most that one job takes from the small pool.
    pub fn most_small(&self) -> usize {
        self.size(Pool::Small) / 4
    }

    pub fn seats(&self) -> usize {
        self.size(Pool::Calls) / self.seat_bytes()
    }

    pub fn seats_taken(&self) -> usize {
        self.in_use(Pool::Calls) / self.seat_bytes()
    }

    pub(super) fn seat_bytes(&self) -> usize {
        self.window + CALL_BUFFERS
    }

    pub(super) fn stock(&self, pool: Pool) -> &Stock {
        &self.stocks[pool as usize]
    }
}

pub(crate) fn check_memory(task: &str, needed: usize, available: usize) -> Result<(), Error> {
    if needed <= available {
        return Ok(());
    }
    let (needed, available) = (ByteSize(needed as u64), ByteSize(available as u64));
    let cause = format!(
        "{task} takes up to {needed}, but the server has {available} for that (--memory-budget)"
    );
    Err(error(ErrorCode::TooLarge, cause))
}
