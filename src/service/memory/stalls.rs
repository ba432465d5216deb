//! What one call holds, and whether its client keeps up.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tokio::sync::{Notify, OwnedSemaphorePermit, SetOnce};

use super::pool::{POOLS, Pool};

/// A client makes progress when it has moved 1/32 of the bytes that the server waits for. So a
/// client that only trickles has stalled.
const LEAST_PROGRESS: usize = 32;

/// The ways in which a client can keep a call waiting.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stall {
    NotReading,
    NotSending,
    Idle,
}

impl Stall {
    pub fn describe(self) -> &'static str {
        match self {
            Self::NotReading => "left its answers unread",
            Self::NotSending => "stalled in the middle of a message",
            Self::Idle => "was idle",
        }
    }
}

/// How fast the client moves bytes in one direction: sending a message, or reading answers.
struct Pace {
    owed: usize,
    moved: usize,
    last_progress: Instant,
}

impl Pace {
    fn owing(owed: usize) -> Self {
        Self { owed, moved: 0, last_progress: Instant::now() }
    }

    fn advance(&mut self, bytes: usize) {
        self.moved += bytes;
        if self.moved > self.owed / LEAST_PROGRESS {
            *self = Self::owing(self.owed);
        }
    }

    fn waiting_since(&self) -> Option<Instant> {
        (self.owed > 0).then_some(self.last_progress)
    }
}

pub(crate) struct Progress {
    /// Names the connection.
    pub peer: Arc<str>,
    pub opened: Instant,
    /// Set when the watchdog ends the call, with the kind of stall as the reason.
    pub eviction: SetOnce<Stall>,
    pub(super) unread_changed: Notify,
    pub(super) seat: Mutex<Option<OwnedSemaphorePermit>>,
    pub(super) held: [AtomicUsize; POOLS],
    sending: Mutex<Pace>,
    reading: Mutex<Pace>,
}

impl Progress {
    pub(super) fn new(peer: Arc<str>, seat: OwnedSemaphorePermit) -> Self {
        Self {
            peer,
            opened: Instant::now(),
            eviction: SetOnce::new(),
            unread_changed: Notify::new(),
            seat: Mutex::new(Some(seat)),
            held: Default::default(),
            sending: Mutex::new(Pace::owing(0)),
            reading: Mutex::new(Pace::owing(0)),
        }
    }

    /// Notes that the server now waits for `length` bytes from the client. The length is 0 when the
    /// server stops waiting, and 1 between messages.
    pub fn expect(&self, length: usize) {
        *self.sending.lock().unwrap() = Pace::owing(length);
    }

    pub fn note_received(&self, bytes: usize) {
        self.sending.lock().unwrap().advance(bytes);
    }

    pub fn note_answered(&self, bytes: usize) {
        match &mut *self.reading.lock().unwrap() {
            reading if reading.owed == 0 => *reading = Pace::owing(bytes),
            reading => reading.owed += bytes,
        }
        self.unread_changed.notify_one();
    }

    pub fn note_read(&self, bytes: usize) {
        let mut reading = self.reading.lock().unwrap();
        reading.owed -= bytes;
        reading.advance(bytes);
        self.unread_changed.notify_one();
    }

    /// The bytes of answers that have not left the server.
    pub fn unread(&self) -> usize {
        self.reading.lock().unwrap().owed
    }

    pub fn not_sending_since(&self) -> Option<Instant> {
        self.sending.lock().unwrap().waiting_since()
    }

    pub fn leave_seat(&self) -> Option<OwnedSemaphorePermit> {
        self.seat.lock().unwrap().take()
    }

    pub(super) fn holds(&self, pool: Pool) -> bool {
        match pool {
            Pool::Calls => self.seat.lock().unwrap().is_some(),
            _ => self.held[pool as usize].load(Relaxed) > 0,
        }
    }

    /// If the client is keeping this call waiting: since when, and how.
    pub(super) fn stall(&self) -> Option<(Instant, Stall)> {
        let unread = self.reading.lock().unwrap().waiting_since();
        unread.map(|since| (since, Stall::NotReading)).or_else(|| {
            let sending = self.sending.lock().unwrap();
            let stall = if sending.owed > 1 { Stall::NotSending } else { Stall::Idle };
            Some((sending.waiting_since()?, stall))
        })
    }

    /// If the client is keeping this call from returning its memory to `pool`: since when, and how.
    pub(super) fn blocks(&self, pool: Pool) -> Option<(Instant, Stall)> {
        let (since, stall) = self.stall()?;
        let has_work = self.holds(Pool::Small) || self.holds(Pool::Large);
        let stall = match pool {
            _ if stall == Stall::NotReading => stall,
            Pool::Receiving => Stall::NotSending,
            Pool::Calls if !has_work => Stall::Idle,
            _ => return None,
        };
        Some((since, stall))
    }
}
