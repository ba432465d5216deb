//! New connections: their limit, and the time for their handshake.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::connection::{self, Exchange, Peer, Settings};
use super::handshake::{self, Failure};
use super::security::Tls;
use crate::server::listener::next_socket;
use crate::service::metrics::Metrics;

/// This many connections over the limit are kept for a moment, to be told why they are refused.
const REFUSALS_AT_ONCE: usize = 32;
const REFUSAL_TIME: Duration = Duration::from_secs(2);

/// The least time between two hints about TLS, since a client that is set up wrongly keeps trying.
const HINT_PAUSE: Duration = Duration::from_secs(60);

pub(crate) struct Acceptor {
    pub tls: Option<Tls>,
    pub settings: Settings,
    pub max_connections: usize,
    pub handshake_timeout: Duration,
    pub metrics: Arc<Metrics>,
    pub last_hint: Mutex<Option<Instant>>,
}

impl Acceptor {
    /// Accepts until the drain starts, and returns the connections that are still open.
    pub async fn run(
        self,
        listener: TcpListener,
        draining: CancellationToken,
        start: impl Fn(&Peer, Exchange) + Clone + Send + Sync + 'static,
    ) -> TaskTracker {
        let [places, refusals] =
            [self.max_connections, REFUSALS_AT_ONCE].map(|count| Arc::new(Semaphore::new(count)));
        let (acceptor, connections) = (Arc::new(self), TaskTracker::new());
        while let Some((socket, address)) =
            draining.run_until_cancelled(next_socket(&listener)).await
        {
            let place = Arc::clone(&places).try_acquire_owned();
            let peer = Peer { address, is_over_limit: place.is_err(), turns: Arc::default() };
            if peer.is_over_limit {
                acceptor.metrics.refuse("connections");
            }
            let Ok(place) = place.or_else(|_| Arc::clone(&refusals).try_acquire_owned()) else {
                continue;
            };
            let (acceptor, draining, start) =
                (Arc::clone(&acceptor), draining.clone(), start.clone());
            connections.spawn(async move {
                let serving = acceptor.serve(socket, address, &draining, |call| start(&peer, call));
                if peer.is_over_limit {
                    let _ = timeout(REFUSAL_TIME, serving).await;
                } else {
                    acceptor.metrics.open_connections.inc();
                    serving.await;
                    acceptor.metrics.open_connections.dec();
                }
                drop(place);
            });
        }
        connections.close();
        connections
    }

    async fn serve(
        &self,
        socket: TcpStream,
        peer: SocketAddr,
        draining: &CancellationToken,
        start: impl Fn(Exchange),
    ) {
        let opening = timeout(
            self.handshake_timeout,
            handshake::open(socket, self.tls.as_ref().map(Tls::get)),
        );
        match opening.await.unwrap_or_else(|late| Err(Failure::Io(late.into()))) {
            Ok(socket) => connection::serve(socket, self.settings, draining, start).await,
            Err(failure) => self.report(peer, &failure),
        }
    }

    fn report(&self, peer: SocketAddr, failure: &Failure) {
        self.metrics.refuse("handshake");
        let mut last_hint = self.last_hint.lock().unwrap();
        if matches!(failure, Failure::UnexpectedTls | Failure::UnexpectedPlaintext)
            && last_hint.is_none_or(|last| last.elapsed() >= HINT_PAUSE)
        {
            *last_hint = Some(Instant::now());
            tracing::warn!(%peer, "{failure}");
        } else {
            tracing::debug!(%peer, "a handshake failed: {failure}");
        }
    }
}
