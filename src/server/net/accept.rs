//! New connections: their limit, and their handshake up to the first bytes of HTTP/2.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{Sleep, sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::either::Either;

use crate::server::Shared;
use crate::server::memory::budget::Turns;

const PREFACE: &[u8; 24] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/// This many connections over the limit are kept for a moment, to be told why they are refused.
const REFUSALS_AT_ONCE: usize = 32;
const REFUSAL_TIME: Duration = Duration::from_secs(2);

/// The pause after a failed accept, which mostly means that file descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(250);

/// What the calls of one connection share.
pub(in crate::server) struct Peer {
    pub address: SocketAddr,
    pub is_over_limit: bool,
    pub streams: Arc<Semaphore>,
    pub turns: Arc<Turns>,
}

impl Peer {
    pub fn of(extensions: &http::Extensions) -> &Arc<Self> {
        extensions.get().expect("tonic attaches the connection's info to each request")
    }
}

/// Accepts without spinning or giving up on errors.
pub(in crate::server) async fn next_socket(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    let mut has_warned = false;
    loop {
        match listener.accept().await {
            Ok(accepted) => return accepted,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
            Err(_) if has_warned => {}
            Err(error) => tracing::warn!("cannot accept connections for now: {error}"),
        }
        has_warned = true;
        sleep(ACCEPT_PAUSE).await;
    }
}

/// The connections that complete their handshake. The listener closes when the server stops.
pub(in crate::server) fn connections(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    shared: Arc<Shared>,
) -> ReceiverStream<Result<Connection, Infallible>> {
    let (ready, connections) = mpsc::channel(1);
    let refusals = Arc::new(Semaphore::new(REFUSALS_AT_ONCE));
    tokio::spawn(async move {
        while let Some((socket, address)) =
            shared.stopping.run_until_cancelled(next_socket(&listener)).await
        {
            let slot = Arc::clone(&shared.connections).try_acquire_owned();
            let is_over_limit = slot.is_err();
            if is_over_limit {
                shared.metrics.refuse("connections");
            }
            let Ok(slot) = slot.or_else(|_| Arc::clone(&refusals).try_acquire_owned()) else {
                continue;
            };
            let streams = Arc::new(Semaphore::new(shared.config.max_streams));
            let peer = Peer { address, is_over_limit, streams, turns: Arc::default() };
            let time = if is_over_limit { REFUSAL_TIME } else { shared.config.handshake_timeout };
            let opening = timeout(time, Connection::open(socket, tls.clone(), peer, slot));
            let (ready, shared) = (ready.clone(), Arc::clone(&shared));
            tokio::spawn(async move {
                match opening.await.unwrap_or_else(|late| Err(late.into())) {
                    Ok(connection) => drop(ready.send(Ok(connection)).await),
                    Err(error) => {
                        shared.metrics.refuse("handshake");
                        tracing::debug!(peer = %address, "a handshake failed: {error}");
                    }
                }
            });
        }
    });
    ReceiverStream::new(connections)
}

pub(in crate::server) struct Connection {
    socket: Either<TcpStream, Box<tokio_rustls::server::TlsStream<TcpStream>>>,
    /// What was read during the handshake, and hyper has yet to see.
    replay: &'static [u8],
    peer: Arc<Peer>,
    expiry: Option<Pin<Box<Sleep>>>,
    _slot: OwnedSemaphorePermit,
}

impl Connection {
    async fn open(
        socket: TcpStream,
        tls: Option<TlsAcceptor>,
        peer: Peer,
        slot: OwnedSemaphorePermit,
    ) -> io::Result<Self> {
        socket.set_nodelay(true)?;
        let mut socket = match tls {
            Some(tls) => Either::Right(Box::new(tls.accept(socket).await?)),
            None => Either::Left(socket),
        };
        // Keepalive starts only after the preface, so the handshake's timeout has to cover it.
        let mut start = [0; PREFACE.len()];
        socket.read_exact(&mut start).await?;
        if start != *PREFACE {
            return Err(io::Error::other("the peer does not speak HTTP/2"));
        }
        let expiry = peer.is_over_limit.then(|| Box::pin(sleep(REFUSAL_TIME)));
        Ok(Self { socket, replay: PREFACE, peer: peer.into(), expiry, _slot: slot })
    }
}

impl tonic::transport::server::Connected for Connection {
    type ConnectInfo = Arc<Peer>;

    fn connect_info(&self) -> Arc<Peer> {
        Arc::clone(&self.peer)
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.expiry.as_mut().is_some_and(|expiry| expiry.as_mut().poll(context).is_ready()) {
            Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
        } else if self.replay.is_empty() {
            Pin::new(&mut self.socket).poll_read(context, buffer)
        } else {
            Pin::new(&mut self.replay).poll_read(context, buffer)
        }
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.socket).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}
