//! The open connections: their limit, and which one is closed when their backlogs fill the pool.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use tokio_util::sync::CancellationToken;

use super::backlog::{Backlog, TrackedStream};
use crate::service::memory::budget::Budget;
use crate::service::metrics::Metrics;
use crate::wire::refusal::Refusal;

/// This many connections over the limit are kept for a moment, to be told why they are refused.
const REFUSALS_AT_ONCE: usize = 32;

/// A client *keeps up* if it has a call under way, and no call has waited this long for it to read
/// or to finish a message.
const PATIENCE: Duration = Duration::from_secs(1);

/// The least time between two searches for a connection to close, however many are paused.
const SEARCH_PAUSE: Duration = Duration::from_millis(10);

/// What a socket and its calls share.
pub(crate) struct Connection {
    pub name: Arc<str>,
    pub is_over_limit: bool,
    pub backlog: Arc<Backlog>,
    /// Fires when the socket has to close.
    pub(super) evicted: CancellationToken,
    /// The *offer*: the newest stream, until the request that hyper makes of it takes it.
    new_stream: Mutex<Option<TrackedStream>>,
}

impl Connection {
    /// Starts counting a stream's frames, and offers the stream to the next request.
    pub(super) fn offer(&self, stream: u32) {
        *self.new_stream.lock().unwrap() = Some(self.backlog.track(stream));
    }

    pub(super) fn has_offer(&self) -> bool {
        self.new_stream.lock().unwrap().is_some()
    }

    pub(super) fn take_offer(&self) -> Option<TrackedStream> {
        self.new_stream.lock().unwrap().take()
    }
}

/// What tonic attaches to each request: its connection, and the stream that counts its frames.
pub(crate) struct Arrival {
    pub connection: Arc<Connection>,
    pub stream: Option<Arc<TrackedStream>>,
}

/// Cloning takes the connection's offer, which is how a request finds its stream. hyper does not
/// tell a request's stream id. But tonic keeps the `Arrival` in the connection's service, which
/// hyper-util's `TowerToHyperService` clones at the moment when hyper makes a request. The meter
/// lets hyper see only one new stream at a time, so the offer is that request's stream.
///
/// tonic clones that copy again to attach it to the request, which keeps the stream. See
/// `docs/upgrading.md`.
impl Clone for Arrival {
    fn clone(&self) -> Self {
        let connection = Arc::clone(&self.connection);
        let stream = self.stream.clone().or_else(|| connection.take_offer().map(Arc::new));
        Self { connection, stream }
    }
}

#[derive(Default)]
struct Registry {
    admitted: Vec<Arc<Connection>>,
    over_limit: usize,
    last_search: Option<Instant>,
}

pub(crate) struct Connections {
    most: usize,
    budget: Arc<Budget>,
    metrics: Arc<Metrics>,
    registry: Mutex<Registry>,
}

impl Connections {
    pub fn new(most: usize, budget: Arc<Budget>, metrics: Arc<Metrics>) -> Arc<Self> {
        Arc::new(Self { most, budget, metrics, registry: Mutex::default() })
    }

    /// Registers a new connection. `None` in a flood, when there is no room even to refuse it.
    pub(super) fn register(self: &Arc<Self>, name: String) -> Option<Registration> {
        let mut registry = self.registry.lock().unwrap();
        let connection = Arc::new(Connection {
            name: name.into(),
            is_over_limit: registry.admitted.len() >= self.most,
            backlog: Backlog::new(&self.budget),
            evicted: CancellationToken::new(),
            new_stream: Mutex::default(),
        });
        if connection.is_over_limit {
            self.metrics.count_refusal(Refusal::Connections);
            if registry.over_limit == REFUSALS_AT_ONCE {
                return None;
            }
            registry.over_limit += 1;
        } else {
            registry.admitted.push(Arc::clone(&connection));
            self.metrics.open_connections.inc();
        }
        Some(Registration { connection, all: Arc::clone(self) })
    }

    /// Among the connections whose clients do not keep up, closes the one with the largest backlog.
    ///
    /// `paused` is the connection that needs memory. It may be closed even if it has borrowed
    /// nothing.
    fn close_largest(&self, paused: &Connection) {
        let mut registry = self.registry.lock().unwrap();
        let has_just_searched =
            registry.last_search.is_some_and(|last| last.elapsed() < SEARCH_PAUSE);
        // If a connection is already being closed, the memory that it gives back may be enough.
        if has_just_searched || registry.admitted.iter().any(|open| open.evicted.is_cancelled()) {
            return;
        }
        registry.last_search = Some(Instant::now());
        let mut holders: Vec<_> =
            registry.admitted.iter().map(|open| (open.backlog.borrowed(), open)).collect();
        holders.retain(|&(bytes, open)| bytes > 0 || open.name == paused.name);
        holders.sort_unstable_by_key(|&(bytes, _)| std::cmp::Reverse(bytes));
        let is_behind =
            |open: &Connection| !self.budget.watchdog.is_keeping_up(&open.name, PATIENCE);
        if let Some((bytes, largest)) = holders.into_iter().find(|(_, open)| is_behind(open)) {
            self.metrics.count_refusal(Refusal::Frames);
            tracing::warn!(
                peer = %largest.name,
                "closed a connection that held {} in waiting frames when their memory ran out (--memory-budget)",
                ByteSize(bytes as u64)
            );
            largest.evicted.cancel();
        }
    }
}

/// A connection counts as open until this is dropped.
pub(super) struct Registration {
    pub connection: Arc<Connection>,
    all: Arc<Connections>,
}

impl Registration {
    /// Resolves when the connection's backlog has room for more frames.
    pub fn room(&self) -> impl Future<Output = ()> + use<> {
        let (connection, all) = (Arc::clone(&self.connection), Arc::clone(&self.all));
        async move {
            let paused = Instant::now();
            while !connection.backlog.make_room().await {
                // A stall shows only after `PATIENCE`, so an earlier search would miss the stalled
                // connection that has used up the pool.
                if paused.elapsed() > PATIENCE {
                    all.close_largest(&connection);
                }
            }
        }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        self.connection.backlog.close();
        let mut registry = self.all.registry.lock().unwrap();
        if self.connection.is_over_limit {
            registry.over_limit -= 1;
        } else {
            registry.admitted.retain(|open| !Arc::ptr_eq(open, &self.connection));
            self.all.metrics.open_connections.dec();
        }
    }
}
