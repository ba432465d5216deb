//! When a broken stream is opened again, and when to give up.

use std::time::{Duration, Instant};

pub(super) const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// By default, a server that was never reached is tried again this many times.
const FIRST_CONTACT_RETRIES: u32 = 6;

/// By default, a server that was reached is waited for this long: twice its default grace period.
const RESTART_TIME: Duration = Duration::from_secs(60);

/// What is known of a failure.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outlook {
    /// The server may not be up yet.
    NeverReached,
    /// The server may be restarting.
    Reached,
    /// Somebody has to change a setting.
    WrongSetup,
}

/// The retries of one stream since its last answer.
#[derive(Clone, Copy)]
pub(super) struct Retries {
    /// The user's limit on retries. If it is set, the outlook makes no difference.
    most: Option<u32>,
    pub count: u32,
    first: Option<Instant>,
}

impl Retries {
    pub fn new(most: Option<u32>) -> Self {
        Self { most, count: 0, first: None }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.most);
    }

    pub fn has_more(&self, outlook: Outlook, now: Instant) -> bool {
        match (self.most, outlook) {
            (Some(most), _) => self.count < most,
            (None, Outlook::NeverReached) => self.count < FIRST_CONTACT_RETRIES,
            (None, Outlook::Reached) => self.first.is_none_or(|first| now - first < RESTART_TIME),
            (None, Outlook::WrongSetup) => false,
        }
    }

    /// Counts a retry, and returns the pause before it.
    pub fn take(&mut self, now: Instant) -> Duration {
        self.first.get_or_insert(now);
        self.count += 1;
        LONGEST_PAUSE.min(FIRST_PAUSE * (1 << (self.count - 1).min(8)))
    }
}

#[test]
fn the_retries_last_as_long_as_the_outlook_warrants() {
    let run = |most, outlook| {
        let (mut retries, start) = (Retries::new(most), Instant::now());
        let mut now = start;
        while retries.has_more(outlook, now) {
            now += retries.take(now);
        }
        (retries.count, (now - start).as_millis())
    };
    assert_eq!(run(None, Outlook::NeverReached), (6, 6300));
    assert_eq!(run(None, Outlook::Reached), (17, 61_300));
    assert_eq!(run(None, Outlook::WrongSetup), (0, 0));
    assert_eq!(run(Some(2), Outlook::WrongSetup), (2, 300));
    assert_eq!(run(Some(0), Outlook::Reached), (0, 0));
}
