//! The socket that tonic gets. It can end a connection in ways that hyper lacks: by eviction, at a
//! deadline, or when the peer stops reading or sending.

use std::future::pending;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Fuse, FusedFuture};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, Sleep, sleep, sleep_until};
use tonic::transport::server::Connected;

use super::connections::Arrival;
use super::handshake;
use super::listener::Io;
use super::meter::Meter;

/// Limits how long one direction of a socket may wait for the peer.
struct Patience {
    most_wait: Duration,
    timer: Option<Pin<Box<Sleep>>>,
}

impl Patience {
    fn check(&mut self, is_waiting: bool, context: &mut Context<'_>) -> io::Result<()> {
        if !is_waiting {
            self.timer = None;
            return Ok(());
        }
        let timer = self.timer.get_or_insert_with(|| Box::pin(sleep(self.most_wait)));
        if timer.poll_unpin(context).is_ready() {
            Err(io::ErrorKind::TimedOut.into())
        } else {
            Ok(())
        }
    }
}

pub(crate) struct Socket {
    io: Io,
    meter: Meter,
    /// Resolves when the connection is evicted, or its time is up.
    cut_off: Fuse<BoxFuture<'static, ()>>,
    /// Limits how long a write may wait. hyper's keepalive cannot end a connection whose peer reads
    /// nothing, because hyper then waits for ever to write its last frame.
    writing: Patience,
    /// Limits how long an unfinished HTTP/1 request may be silent, since HTTP/1 has no pings.
    reading: Patience,
    closing: Option<BoxFuture<'static, ()>>,
}

impl Socket {
    pub(super) fn new(
        io: Io,
        meter: Meter,
        deadline: Option<Instant>,
        most_wait: Duration,
    ) -> Self {
        let evicted = meter.registration.connection.evicted.clone();
        let cut_off = async move {
            let expiry = async {
                match deadline {
                    Some(deadline) => sleep_until(deadline).await,
                    None => pending().await,
                }
            };
            evicted.run_until_cancelled(expiry).await;
        };
        let cut_off = cut_off.boxed().fuse();
        let [writing, reading] = [(); 2].map(|()| Patience { most_wait, timer: None });
        Self { io, meter, cut_off, writing, reading, closing: None }
    }

    /// Returns the outcome of a read or write, or an error once the connection is cut off. Only a
    /// step that has to wait checks for a new cut-off.
    fn unless_cut_off<T>(
        &mut self,
        step: Poll<io::Result<T>>,
        context: &mut Context<'_>,
    ) -> Poll<io::Result<T>> {
        if step.is_pending() && !self.cut_off.is_terminated() {
            ready!(self.cut_off.poll_unpin(context));
        }
        if self.cut_off.is_terminated() {
            return Poll::Ready(Err(io::ErrorKind::ConnectionAborted.into()));
        }
        step
    }

    fn unless_blocked<T>(
        &mut self,
        write: Poll<io::Result<T>>,
        context: &mut Context<'_>,
    ) -> Poll<io::Result<T>> {
        self.writing.check(write.is_pending(), context)?;
        self.unless_cut_off(write, context)
    }
}

impl Connected for Socket {
    type ConnectInfo = Arrival;

    fn connect_info(&self) -> Arrival {
        Arrival { connection: Arc::clone(&self.meter.registration.connection), stream: None }
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let socket = self.get_mut();
        let read = socket.meter.poll_read(&mut socket.io, context, buffer);
        if read.is_ready() {
            // A peer that sends is alive, however late it reads.
            socket.writing.timer = None;
        }
        socket.reading.check(read.is_pending() && socket.meter.expects_http1(), context)?;
        socket.unless_cut_off(read, context)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.io).poll_write(context, bytes);
        self.unless_blocked(write, context)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.io).poll_write_vectored(context, parts);
        self.unless_blocked(write, context)
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let flush = Pin::new(&mut self.io).poll_flush(context);
        self.unless_blocked(flush, context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { io, closing, .. } = self.get_mut();
        let closing = closing.get_or_insert_with(|| {
            handshake::close(std::mem::replace(io, Box::new(tokio::io::empty()))).boxed()
        });
        ready!(closing.poll_unpin(context));
        // A finished future must not be polled again.
        *closing = async {}.boxed();
        Poll::Ready(Ok(()))
    }
}
