//! A connection's backlog: the memory that HTTP/2 holds for it beyond what its calls' seats cover.
//!
//! A seat covers the bytes in a call's window, but a frame that waits to be read costs more than
//! its bytes. The frame takes a *slot* in a table that h2 never shrinks, and keeps alive the whole
//! buffer that it was read into. A call that has ended can also leave a stream and unsent bytes.
//!
//! The socket reports the frames that come in, and each call reports the frames that it reads. When
//! the slots are used up, the socket pauses. The backlog borrows memory for more slots only if the
//! calls do not catch up, so a client that merely sends fast costs little.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::{Notify, Semaphore};
use tokio::time::timeout;

use crate::service::memory::budget::Budget;
use crate::service::memory::caller::{Leftover, Leftovers};
use crate::service::memory::pool::Pool;

/// The size of a slot in h2's table, plus our own record of the frame.
const SLOT_BYTES: usize = 288;

/// h2 reads into buffers of at least this size.
const BUFFER_BYTES: usize = 8 << 10;

/// The memory for the tasks and the stream of a call that has ended.
const LEFTOVER_BYTES: usize = 4 << 10;

/// Each connection has this many slots and bytes without borrowing, so that a health check gets
/// through even when the pool is used up.
const OWN_SLOTS: usize = 128;
const OWN_BYTES: usize = 64 << 10;

/// While half of the pool is free, a connection gets this many slots without a pause. With fewer,
/// a fast stream of tiny requests is solved in jobs that are too small.
const QUICK_SLOTS: usize = 1024;

/// A paused socket is read again when this many slots are free.
const SLOTS_TO_RESUME: usize = OWN_SLOTS / 2;

/// How long the calls have to catch up before more slots are borrowed.
const PAUSE: Duration = Duration::from_millis(10);

/// Stands for one of h2's buffers, and counts its bytes. Each frame that waits in the buffer holds
/// a clone.
type Buffer = Arc<AtomicUsize>;

#[derive(Default)]
struct Ledger {
    /// The frames that wait on each stream, with their lengths.
    streams: BTreeMap<u32, VecDeque<(Buffer, usize)>>,
    frames: usize,
    /// The lengths of the waiting frames, which the seats cover.
    frame_bytes: usize,
    /// The buffer that the next frame goes into.
    buffer: Buffer,
    buffer_bytes: usize,
    leftover_bytes: usize,
    slots: usize,
    borrowed: usize,
    is_closed: bool,
}

impl Ledger {
    fn remove_frame(&mut self, (buffer, length): (Buffer, usize)) {
        self.frames -= 1;
        self.frame_bytes -= length;
        self.release(buffer);
    }

    fn release(&mut self, buffer: Buffer) {
        self.buffer_bytes -= Arc::into_inner(buffer).map_or(0, AtomicUsize::into_inner);
    }

    /// Borrows from the pool or gives back, to match what the connection holds. False if the pool
    /// has too few bytes.
    fn settle(&mut self, pool: &Semaphore) -> bool {
        let held = self.slots * SLOT_BYTES
            + self.buffer_bytes.saturating_sub(self.frame_bytes)
            + self.leftover_bytes;
        let needed = if self.is_closed { 0 } else { held.saturating_sub(OWN_BYTES) };
        if needed > self.borrowed {
            let more = u32::try_from(needed - self.borrowed).unwrap_or(u32::MAX);
            let Ok(permits) = pool.try_acquire_many(more) else { return false };
            permits.forget();
            self.borrowed += more as usize;
        } else {
            pool.add_permits(self.borrowed - needed);
            self.borrowed = needed;
        }
        true
    }
}

pub(crate) struct Backlog {
    ledger: Mutex<Ledger>,
    pool: Arc<Semaphore>,
    pool_bytes: usize,
    caught_up: Notify,
}

impl Backlog {
    pub fn new(budget: &Budget) -> Arc<Self> {
        let ledger = Ledger { slots: OWN_SLOTS, ..Ledger::default() }.into();
        let pool = Arc::clone(&budget.stock(Pool::Frames).free);
        Arc::new(Self {
            ledger,
            pool,
            pool_bytes: budget.size(Pool::Frames),
            caught_up: Notify::new(),
        })
    }

    /// Starts counting a stream's frames. An untracked stream needs no count, because h2 drops its
    /// frames as they come.
    pub fn track(self: &Arc<Self>, id: u32) -> TrackedStream {
        self.ledger().streams.entry(id).or_default();
        TrackedStream { backlog: Arc::clone(self), id }
    }

    pub fn is_tracking(&self, id: u32) -> bool {
        self.ledger().streams.contains_key(&id)
    }

    /// Notes a frame from the socket. `stream` is set only for a DATA frame that is not empty.
    /// False if the socket must pause.
    pub fn note_frame(&self, stream: Option<u32>, length: usize) -> bool {
        let ledger = &mut *self.ledger();
        if let Some(waiting) = stream.and_then(|id| ledger.streams.get_mut(&id)) {
            waiting.push_back((Arc::clone(&ledger.buffer), length));
            ledger.frames += 1;
            ledger.frame_bytes += length;
        }
        ledger.buffer_bytes += length;
        if ledger.buffer.fetch_add(length, Relaxed) + length >= BUFFER_BYTES {
            let full = std::mem::take(&mut ledger.buffer);
            ledger.release(full);
        }
        if (ledger.slots..QUICK_SLOTS).contains(&ledger.frames)
            && self.pool.available_permits() > self.pool_bytes / 2
        {
            ledger.slots += OWN_SLOTS;
        }
        ledger.settle(&self.pool) && ledger.frames < ledger.slots
    }

    /// Waits a moment for the calls to catch up, and borrows more slots if they do not. False if
    /// there is still no room for another frame.
    pub async fn make_room(&self) -> bool {
        let catching_up = async {
            while !self.has_free_slots(SLOTS_TO_RESUME) {
                self.caught_up.notified().await;
            }
        };
        if timeout(PAUSE, catching_up).await.is_ok() {
            return true;
        }
        let mut ledger = self.ledger();
        if ledger.settle(&self.pool) && ledger.frames + SLOTS_TO_RESUME > ledger.slots {
            ledger.slots += (ledger.slots / 2).min(self.pool.available_permits() / SLOT_BYTES);
        }
        ledger.settle(&self.pool) && ledger.frames < ledger.slots
    }

    /// How much the connection has from the pool.
    pub fn borrowed(&self) -> usize {
        self.ledger().borrowed
    }

    /// Returns everything to the pool, once the socket is gone.
    pub fn close(&self) {
        self.change(|ledger| ledger.is_closed = true);
    }

    fn has_free_slots(&self, count: usize) -> bool {
        let mut ledger = self.ledger();
        ledger.settle(&self.pool) && ledger.frames + count <= ledger.slots
    }

    fn change(&self, change: impl FnOnce(&mut Ledger)) {
        let mut ledger = self.ledger();
        let was_full = ledger.frames + SLOTS_TO_RESUME > ledger.slots;
        change(&mut ledger);
        // If the pool is short, the socket finds out with its next frame.
        ledger.settle(&self.pool);
        if was_full && ledger.frames + SLOTS_TO_RESUME <= ledger.slots {
            self.caught_up.notify_one();
        }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap()
    }
}

/// A stream whose waiting frames count towards the backlog. It is dropped with the request's body,
/// at which point h2 drops the frames too.
pub(crate) struct TrackedStream {
    backlog: Arc<Backlog>,
    id: u32,
}

impl TrackedStream {
    /// Notes that the call has taken its oldest frames.
    pub fn take_frames(&self, count: usize) {
        self.backlog.change(|ledger| {
            let Some(slot) = ledger.streams.get_mut(&self.id) else { return };
            let mut waiting = std::mem::take(slot);
            waiting.drain(..count.min(waiting.len())).for_each(|frame| ledger.remove_frame(frame));
            ledger.streams.insert(self.id, waiting);
        });
    }
}

impl Drop for TrackedStream {
    fn drop(&mut self) {
        self.backlog.change(|ledger| {
            let waiting = ledger.streams.remove(&self.id).unwrap_or_default();
            waiting.into_iter().for_each(|frame| ledger.remove_frame(frame));
        });
    }
}

impl Leftovers for Backlog {
    fn charge(self: Arc<Self>, unsent: usize) -> Leftover {
        let bytes = LEFTOVER_BYTES + unsent;
        self.change(|ledger| ledger.leftover_bytes += bytes);
        Box::new(Charge { backlog: self, bytes })
    }

    fn are_covered(&self) -> bool {
        self.ledger().settle(&self.pool)
    }
}

/// What an ended call still holds, counted until this is dropped.
struct Charge {
    backlog: Arc<Backlog>,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.backlog.change(|ledger| ledger.leftover_bytes -= self.bytes);
    }
}
