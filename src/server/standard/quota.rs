//! How many health or reflection calls of one kind may be open on the server. Each holds a permit.
//!
//! A new call is never refused, so that a health probe gets its answer during a flood. If the quota
//! is used up, the connection with the most permits loses its oldest one.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use tokio_util::sync::CancellationToken;

#[derive(Default)]
struct Holders {
    /// Each connection's permits, by their numbers, which rise with time.
    by_peer: HashMap<Arc<str>, BTreeMap<u64, CancellationToken>>,
    count: usize,
    next_number: u64,
}

impl Holders {
    fn remove(&mut self, peer: &str, number: u64) -> Option<CancellationToken> {
        let held = self.by_peer.get_mut(peer)?;
        let lost = held.remove(&number)?;
        if held.is_empty() {
            self.by_peer.remove(peer);
        }
        self.count -= 1;
        Some(lost)
    }

    fn evict(&mut self) -> Option<CancellationToken> {
        let oldest = self.by_peer.iter().filter_map(|(peer, held)| {
            Some((held.len(), std::cmp::Reverse(*held.first_key_value()?.0), peer))
        });
        let (_, number, peer) = oldest.max()?;
        self.remove(&Arc::clone(peer), number.0)
    }
}

pub(super) struct Quota {
    pub most: usize,
    holders: Mutex<Holders>,
}

impl Quota {
    pub fn new(most: usize) -> Arc<Self> {
        Arc::new(Self { most, holders: Mutex::default() })
    }

    pub fn take(self: &Arc<Self>, peer: &Arc<str>) -> Permit {
        let mut holders = self.holders.lock().unwrap();
        if holders.count >= self.most
            && let Some(lost) = holders.evict()
        {
            lost.cancel();
        }
        let (number, lost) = (holders.next_number, CancellationToken::new());
        holders.by_peer.entry(Arc::clone(peer)).or_default().insert(number, lost.clone());
        holders.next_number += 1;
        holders.count += 1;
        Permit { quota: Arc::clone(self), peer: Arc::clone(peer), number, lost }
    }
}

/// A call's right to be open. `lost` fires if a newer call takes the permit away.
pub(super) struct Permit {
    pub quota: Arc<Quota>,
    pub peer: Arc<str>,
    number: u64,
    pub lost: CancellationToken,
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.quota.holders.lock().unwrap().remove(&self.peer, self.number);
    }
}
