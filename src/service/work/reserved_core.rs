//! While quick jobs keep arriving, stops large jobs from borrowing one of the cores.
//!
//! A large job's helper threads give way to any job that has started. But a request also needs a
//! core before its job starts, to be read, and afterwards, to be answered. With every core busy,
//! those steps would wait for the system's scheduler.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::Duration;

use crate::threads::Cores;

/// The core is given back at the second tick after the last quick job.
const TICK: Duration = Duration::from_millis(50);
const TICKS: u8 = 2;

pub(super) struct ReservedCore {
    cores: Cores,
    /// This is 0 while no core is held.
    ticks_left: Arc<AtomicU8>,
}

impl ReservedCore {
    pub fn new(cores: Cores) -> Self {
        Self { cores, ticks_left: Arc::default() }
    }

    /// Takes a core, or keeps it for longer.
    pub fn renew(&self) {
        if self.ticks_left.swap(TICKS, Relaxed) > 0 {
            return;
        }
        let (core, ticks_left) = (self.cores.take(), Arc::clone(&self.ticks_left));
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(TICK).await;
                if ticks_left.fetch_sub(1, Relaxed) == 1 {
                    return drop(core);
                }
            }
        });
    }
}

#[tokio::test]
async fn any_number_of_quick_jobs_hold_one_core_for_a_while() {
    let cores = Cores::new(3);
    let reserved = ReservedCore::new(cores.clone());
    for _ in 0..2 {
        (0..10).for_each(|_| reserved.renew());
        assert_eq!(cores.idle_count(), 2);
        let given_back = async {
            while cores.idle_count() < 3 {
                tokio::time::sleep(TICK / 10).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(120), given_back).await.unwrap();
    }
}
