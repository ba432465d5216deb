//! One HTTP/2 connection: its settings, its new streams, keepalive and GOAWAY.
//!
//! This is h2 without hyper, which can neither hold back a stream's credit nor reset a stream whose
//! client has stopped reading.

use std::future::{pending, poll_fn};
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use h2::{Ping, PingPong};
use tokio_util::sync::CancellationToken;

use super::handshake::{self, Socket};
use super::metered::{Meter, Metered};
use crate::service::framing::intake::Intake;
use crate::service::framing::reply::Reply;
use crate::service::memory::account::Turns;

/// A call's headers, with 32 bytes counted for each beside its name and value.
const MOST_METADATA: u32 = 16 << 10;

const MOST_FRAME_BYTES: u32 = 128 << 10;

/// What the calls of one connection share.
#[derive(Clone)]
pub(crate) struct Peer {
    pub address: SocketAddr,
    pub is_over_limit: bool,
    pub turns: Arc<Turns>,
}

/// A call that has just begun.
pub(crate) struct Exchange {
    pub head: http::request::Parts,
    pub intake: Intake,
    pub reply: Reply,
}

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub window: u32,
    pub streams: u32,
    pub keepalive: Duration,
}

impl Settings {
    fn builder(self) -> h2::server::Builder {
        let mut builder = h2::server::Builder::new();
        builder
            .max_concurrent_streams(self.streams)
            .initial_window_size(self.window)
            // The streams' windows bound the memory; a stalled stream must not block the others.
            .initial_connection_window_size(i32::MAX as u32)
            .max_frame_size((self.window / 4).min(MOST_FRAME_BYTES))
            .max_header_list_size(MOST_METADATA)
            // `Metered` bounds the frames that wait, so these two would only hit honest bursts.
            .data_frame_budget(usize::MAX / 2)
            .max_pending_accept_reset_streams(1024);
        builder
    }
}

/// Hands each call to `start`, until the peer leaves or falls silent, or the drain is complete.
pub(super) async fn serve(
    mut socket: Socket,
    settings: Settings,
    draining: &CancellationToken,
    start: impl Fn(Exchange),
) {
    if let Err(error) = exchange(&mut socket, settings, draining, start).await {
        tracing::debug!("a connection failed: {error}");
    }
    handshake::close(&mut socket).await;
}

async fn exchange(
    socket: &mut Socket,
    settings: Settings,
    draining: &CancellationToken,
    start: impl Fn(Exchange),
) -> Result<(), h2::Error> {
    let meter = Meter::new();
    let mut connection =
        settings.builder().handshake::<_, Bytes>(Metered::new(socket, &meter)).await?;
    let pings = connection.ping_pong().expect("this is the first call");
    let (mut drain, mut is_draining) = (pin!(draining.cancelled()), false);
    let mut pumps = FuturesUnordered::new();
    let serving = poll_fn(|context| {
        if !is_draining && drain.as_mut().poll(context).is_ready() {
            is_draining = true;
            connection.graceful_shutdown();
        }
        meter.start_turn();
        while let Poll::Ready(next) = connection.poll_accept(context) {
            let Some((request, respond)) = next.transpose()? else { return Poll::Ready(Ok(())) };
            let (head, body) = request.into_parts();
            let (intake, pump) = Intake::new(body);
            pumps.push(pump);
            start(Exchange { head, intake, reply: Reply::new(respond) });
        }
        while let Poll::Ready(Some(())) = pumps.poll_next_unpin(context) {}
        Poll::Pending
    });
    tokio::select! {
        biased;
        ended = serving => ended,
        () = keep_alive(pings, &meter, settings.keepalive) => Ok(()),
    }
}

/// Returns when the peer is taken for dead.
async fn keep_alive(mut pings: PingPong, meter: &Meter, interval: Duration) {
    let pinging = async {
        meter.silence(interval).await;
        while pings.ping(Ping::opaque()).await.is_ok() {
            meter.silence(interval).await;
        }
        pending().await
    };
    tokio::select! {
        () = pinging => {}
        () = meter.silence(2 * interval) => {}
    }
}
