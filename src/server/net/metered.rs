//! A socket that gives h2 only a few frames at a time.
//!
//! h2 reads for as long as there is input, and keeps each frame in a slot that it never frees. With
//! a pause after every few frames, the calls' pumps empty the slots, and they are used again.

use std::io;
use std::pin::Pin;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, sleep_until};

use super::handshake::{PREFACE, Socket};

const FRAMES_PER_TURN: usize = 64;

/// A frame's header is its length in three bytes, and six bytes more.
const LENGTH_BYTES: usize = 3;
const REST_OF_HEADER: usize = 6;

pub(super) struct Meter {
    frames_left: AtomicUsize,
    last_heard: Mutex<Instant>,
}

impl Meter {
    pub fn new() -> Self {
        Self { frames_left: FRAMES_PER_TURN.into(), last_heard: Instant::now().into() }
    }

    pub fn start_turn(&self) {
        self.frames_left.store(FRAMES_PER_TURN, Relaxed);
    }

    /// Returns when the peer has sent nothing for this long.
    pub async fn silence(&self, length: Duration) {
        let end = || *self.last_heard.lock().unwrap() + length;
        while end() > Instant::now() {
            sleep_until(end()).await;
        }
    }
}

/// Follows the boundaries of frames.
#[derive(Default)]
struct Cursor {
    rest_of_frame: usize,
    length: usize,
    length_bytes: usize,
}

impl Cursor {
    /// Moves over as much of `bytes` as this turn allows, and returns how much that is.
    fn advance(&mut self, bytes: &[u8], meter: &Meter) -> usize {
        let mut passed = 0;
        loop {
            let skipped = self.rest_of_frame.min(bytes.len() - passed);
            self.rest_of_frame -= skipped;
            passed += skipped;
            if passed == bytes.len() || meter.frames_left.load(Relaxed) == 0 {
                return passed;
            }
            self.length = self.length << 8 | usize::from(bytes[passed]);
            self.length_bytes += 1;
            passed += 1;
            if self.length_bytes == LENGTH_BYTES {
                *self = Self { rest_of_frame: REST_OF_HEADER + self.length, ..Self::default() };
                meter.frames_left.fetch_sub(1, Relaxed);
            }
        }
    }
}

pub(super) struct Metered<'a> {
    socket: &'a mut Socket,
    meter: &'a Meter,
    cursor: Cursor,
    /// Read from the socket, and kept for a later turn.
    held_back: Bytes,
}

impl<'a> Metered<'a> {
    /// For a socket whose preface is read.
    pub fn new(socket: &'a mut Socket, meter: &'a Meter) -> Self {
        let cursor = Cursor { rest_of_frame: PREFACE.len(), ..Cursor::default() };
        Self { socket, meter, cursor, held_back: Bytes::from_static(PREFACE) }
    }
}

impl AsyncRead for Metered<'_> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { socket, meter, cursor, held_back } = self.get_mut();
        if meter.frames_left.load(Relaxed) == 0 {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        if held_back.is_empty() {
            let start = buffer.filled().len();
            ready!(Pin::new(socket).poll_read(context, buffer))?;
            *meter.last_heard.lock().unwrap() = Instant::now();
            let end = start + cursor.advance(&buffer.filled()[start..], meter);
            *held_back = Bytes::copy_from_slice(&buffer.filled()[end..]);
            buffer.set_filled(end);
        } else {
            let fitting = &held_back[..held_back.len().min(buffer.remaining())];
            buffer.put_slice(&held_back.split_to(cursor.advance(fitting, meter)));
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Metered<'_> {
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
