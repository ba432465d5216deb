//! New connections, each with a task and a time limit for its handshake.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};
use tokio_stream::Stream;
use tokio_stream::wrappers::UnboundedReceiverStream;

use super::connections::{Connections, Registration};
use super::handshake::{self, HandshakeError};
use super::listener::{Io, Listener};
use super::meter::Meter;
use super::security::Tls;
use super::socket::Socket;
use crate::service::metrics::Metrics;
use crate::wire::refusal::Refusal;

/// How long a connection over the limit is kept, to be told why it is refused.
const REFUSAL_TIME: Duration = Duration::from_secs(2);

/// The least time between two hints about TLS, since a client that is set up wrongly keeps trying.
const HINT_PAUSE: Duration = Duration::from_secs(60);

pub(crate) struct Acceptor {
    pub connections: Arc<Connections>,
    pub tls: Option<Tls>,
    pub accepts_http1: bool,
    pub handshake_timeout: Duration,
    pub keepalive: Duration,
    pub metrics: Arc<Metrics>,
    pub last_hint: Mutex<Option<Instant>>,
}

impl Acceptor {
    /// Returns a stream of the connections whose handshake has succeeded, and the loop that accepts
    /// them. Dropping the stream ends the loop and closes the port.
    pub fn incoming(
        self,
        mut listener: Listener,
    ) -> (impl Stream<Item = Result<Socket, Infallible>>, impl Future<Output = ()>) {
        let ((opened, sockets), acceptor) = (mpsc::unbounded_channel(), Arc::new(self));
        let accepting = async move {
            loop {
                let (io, name) = tokio::select! {
                    biased;
                    () = opened.closed() => return,
                    accepted = listener.accept() => accepted,
                };
                let Some(registration) = acceptor.connections.register(name) else { continue };
                let (acceptor, opened) = (Arc::clone(&acceptor), opened.clone());
                tokio::spawn(async move {
                    opened.send(Ok(acceptor.open(io, registration).await?)).ok()
                });
            }
        };
        (UnboundedReceiverStream::new(sockets), accepting)
    }

    async fn open(&self, io: Io, registration: Registration) -> Option<Socket> {
        let now = Instant::now();
        let end = registration.connection.is_over_limit.then(|| now + REFUSAL_TIME);
        let opening = handshake::open(io, self.tls.as_ref().map(Tls::get), self.accepts_http1);
        let opened = timeout_at(end.unwrap_or(now + self.handshake_timeout), opening).await;
        match opened.unwrap_or_else(|late| Err(HandshakeError::Io(late.into()))) {
            Ok((io, start)) => {
                Some(Socket::new(io, Meter::new(registration, start), end, 2 * self.keepalive))
            }
            Err(failure) => {
                self.report(&registration.connection.name, &failure);
                None
            }
        }
    }

    fn report(&self, peer: &str, failure: &HandshakeError) {
        self.metrics.count_refusal(Refusal::Handshake);
        let mut last_hint = self.last_hint.lock().unwrap();
        if matches!(failure, HandshakeError::UnexpectedTls | HandshakeError::UnexpectedPlaintext)
            && last_hint.is_none_or(|last| last.elapsed() >= HINT_PAUSE)
        {
            *last_hint = Some(Instant::now());
            tracing::warn!(%peer, "{failure}");
        } else {
            tracing::debug!(%peer, "a handshake failed: {failure}");
        }
    }
}
