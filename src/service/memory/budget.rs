//! The server's memory, and how it is divided.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bytesize::ByteSize;
use tokio::sync::{Mutex, Semaphore};

use super::machine;
use super::pool::{POOLS, Pool};
use super::watchdog::Watchdog;
use crate::service::config::{Config, ConfigError, LEAST_BUDGET};
use crate::v1::{Error, ErrorCode};
use crate::wire::error;

/// With the default window, every budget has at least this many seats. Some clients open this many
/// calls before they have read the server's settings.
const LEAST_CALLS: usize = 100;

const LEAST_DEFAULT_WINDOW: usize = 64 << 10;
const MOST_DEFAULT_WINDOW: usize = 1 << 20;

/// Every budget seats one call with a window up to this size.
const WINDOW_OF_ANY_BUDGET: usize = 32 << 20;

/// A seat covers a message as long as the window, but no longer than this.
const MOST_SEATED_MESSAGE: usize = 2 << 20;

/// The memory for a call's tasks, and for the chunk of answers that is being sent.
const CALL_BYTES: usize = 80 << 10;

const LEAST_FOR_FRAMES: usize = 16 << 20;

/// A connection's right to wait in each pool's queue. Only one of its calls can use that right at a
/// time, so a client gains nothing by opening many calls.
pub(super) type QueuePlaces = [Mutex<()>; POOLS];

/// The bytes of one pool.
pub(crate) struct Stock {
    size: usize,
    pub free: Arc<Semaphore>,
    /// Lets one waiter at a time gather its bytes.
    pub gathering: Mutex<()>,
}

pub(crate) struct Budget {
    #[cfg(feature = "cli")]
    pub total: usize,
    /// How much a client may send on a call ahead of the server.
    pub window: usize,
    pub watchdog: Watchdog,
    stocks: [Stock; POOLS],
    /// Has an item for each connection on which a call waits for memory, by the connection's name.
    queue_places: std::sync::Mutex<HashMap<Arc<str>, Weak<QueuePlaces>>>,
}

impl Budget {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let total = config
            .memory_budget
            .or_else(|| Some((machine::memory()? / 2).max(LEAST_BUDGET)))
            .ok_or(ConfigError::UnknownMemory)?;
        let default_window = (total / 1024).clamp(LEAST_DEFAULT_WINDOW, MOST_DEFAULT_WINDOW);
        let window = config.stream_window.unwrap_or(default_window);
        let calls = (total / 8).max(LEAST_CALLS * seat_bytes(default_window));
        let room = calls.max(WINDOW_OF_ANY_BUDGET);
        if window > room {
            return Err(ConfigError::WindowTooLarge { window, room });
        }
        let stocks = Pool::ALL.map(|pool| {
            let size = match pool {
                Pool::Calls => calls.max(seat_bytes(window)),
                Pool::Receiving => total / 4,
                Pool::Small => total / 8,
                Pool::Large => total / 2,
                Pool::Frames => (total / 16).max(LEAST_FOR_FRAMES),
            };
            let size = size.min(Semaphore::MAX_PERMITS);
            Stock { size, free: Semaphore::new(size).into(), gathering: Mutex::default() }
        });
        let watchdog = Watchdog::new(config.stall_timeout);
        Ok(Self {
            #[cfg(feature = "cli")]
            total,
            window,
            watchdog,
            stocks,
            queue_places: Default::default(),
        })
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

    /// The longest frame that a client may send.
    pub fn frame_bytes(&self) -> usize {
        frame_bytes(self.window)
    }

    /// A message under this length needs no memory but its call's seat.
    pub fn seated_message_bytes(&self) -> usize {
        self.window.min(MOST_SEATED_MESSAGE)
    }

    pub(super) fn seat_bytes(&self) -> usize {
        seat_bytes(self.window)
    }

    pub fn stock(&self, pool: Pool) -> &Stock {
        &self.stocks[pool as usize]
    }

    pub(super) fn queue_places(&self, peer: &Arc<str>) -> Arc<QueuePlaces> {
        let mut all = self.queue_places.lock().unwrap();
        all.get(peer).and_then(Weak::upgrade).unwrap_or_else(|| {
            all.retain(|_, queue_places| queue_places.strong_count() > 0);
            let queue_places = Arc::default();
            all.insert(Arc::clone(peer), Arc::downgrade(&queue_places));
            queue_places
        })
    }
}

fn frame_bytes(window: usize) -> usize {
    (window / 4).min(128 << 10)
}

/// The size of a seat. The window reopens for whatever the call has read, so a seat must hold three
/// things at once: the message that is being put together, the rest of that message's last frame,
/// and a full window behind them.
fn seat_bytes(window: usize) -> usize {
    window + window.min(MOST_SEATED_MESSAGE) + frame_bytes(window) + CALL_BYTES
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
