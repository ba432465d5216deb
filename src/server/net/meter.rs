//! Watches a connection's input on its way to hyper, which would otherwise read without any bound.
//!
//! The meter reports each HTTP/2 frame to the connection's backlog, and holds the input back while
//! the backlog is full. It looks only at the frames' headers, and changes no bytes.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use tokio::io::{AsyncRead, ReadBuf};

use super::connections::Registration;
use super::handshake::PREFACE;
use super::listener::Io;

/// A frame's header is its length in three bytes, its kind, its flags, and its stream in four.
const HEADER_BYTES: usize = 9;
const DATA: u8 = 0;
const HEADERS: u8 = 1;
const CONTINUATION: u8 = 9;
const END_HEADERS: u8 = 4;

/// The most bytes in an HTTP/1 request's head. hyper alone would buffer 400 KiB.
const MOST_HEAD_BYTES: usize = 64 << 10;

/// The most bytes in one HTTP/1 read, because hyper's buffer grows to the size of the reads.
const HTTP1_READ_BYTES: usize = 16 << 10;

/// HTTP/1 has one request at a time, which the backlog tracks under this stream id.
const HTTP1_STREAM: u32 = 1;

/// Follows the boundaries of HTTP/2's frames.
#[derive(Default)]
struct Frames {
    header: [u8; HEADER_BYTES],
    header_filled: usize,
    rest_of_frame: usize,
    /// Set while the frame that completes this stream's headers is passing.
    ends_headers_of: Option<u32>,
    /// Set when a new stream's headers must wait until hyper has made a request of the previous
    /// one.
    must_yield: bool,
    /// Set when the backlog is full. Once the current frame has passed, reading waits for this
    /// future.
    pause: Option<BoxFuture<'static, ()>>,
}

impl Frames {
    /// Follows the frames in `bytes`, and returns how many of the bytes hyper may see now.
    fn advance(&mut self, bytes: &[u8], registration: &Registration) -> usize {
        let (mut rest, connection) = (bytes, &registration.connection);
        while !self.must_yield {
            let skipped = self.rest_of_frame.min(rest.len());
            self.rest_of_frame -= skipped;
            rest = &rest[skipped..];
            // Headers on a stream that is already tracked are its trailers.
            if let Some(stream) = self.ends_headers_of.take_if(|_| self.rest_of_frame == 0)
                && !connection.backlog.is_tracking(stream)
            {
                connection.offer(stream);
            }
            if rest.is_empty() || self.pause.is_some() {
                break;
            }
            let part;
            (part, rest) = rest.split_at(rest.len().min(HEADER_BYTES - self.header_filled));
            self.header[self.header_filled..][..part.len()].copy_from_slice(part);
            self.header_filled += part.len();
            if self.header_filled == HEADER_BYTES {
                self.start_frame(registration);
            }
        }
        bytes.len() - rest.len()
    }

    fn start_frame(&mut self, registration: &Registration) {
        let [a, b, c, kind, flags, stream @ ..] = self.header;
        let length = u32::from_be_bytes([0, a, b, c]) as usize;
        let stream = u32::from_be_bytes(stream) & i32::MAX as u32;
        (self.header_filled, self.rest_of_frame) = (0, length);
        self.must_yield = kind == HEADERS && registration.connection.has_offer();
        if matches!(kind, HEADERS | CONTINUATION) && flags & END_HEADERS != 0 {
            self.ends_headers_of = Some(stream);
        }
        let data_of = (kind == DATA && length > 0).then_some(stream);
        if !registration.connection.backlog.note_frame(data_of, length) {
            self.pause = Some(Box::pin(registration.room()));
        }
    }

    /// Ready when hyper may see more.
    fn poll_open(&mut self, context: &mut Context<'_>) -> Poll<()> {
        if std::mem::take(&mut self.must_yield) {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        if let Some(pause) = self.pause.as_mut().filter(|_| self.rest_of_frame == 0) {
            ready!(pause.as_mut().poll(context));
            self.pause = None;
        }
        Poll::Ready(())
    }
}

enum Protocol {
    Http2(Frames),
    /// Counts the bytes that have arrived of the next request's head.
    Http1(usize),
}

pub(super) struct Meter {
    pub registration: Registration,
    protocol: Protocol,
    /// Read from the socket, and not yet shown to hyper.
    held_back: Bytes,
    /// Whether the last read returned `Pending`.
    ran_dry: bool,
}

impl Meter {
    /// `start` is what the handshake has read: HTTP/2's preface, or else the start of HTTP/1.
    pub fn new(registration: Registration, start: Bytes) -> Self {
        let protocol = if start == PREFACE[..] {
            Protocol::Http2(Frames { rest_of_frame: start.len(), ..Frames::default() })
        } else {
            Protocol::Http1(0)
        };
        Self { registration, protocol, held_back: start, ran_dry: false }
    }

    /// Whether an HTTP/1 request has begun, and is not yet complete.
    pub fn expects_http1(&self) -> bool {
        matches!(self.protocol, Protocol::Http1(_))
            && self.registration.connection.backlog.is_tracking(HTTP1_STREAM)
    }

    pub fn poll_read(
        &mut self,
        io: &mut Io,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        // After a read returns `Pending`, hyper makes a request of the new stream. So an offer that
        // is still here belongs to a stream that h2 has refused, and is dropped.
        if self.ran_dry && matches!(self.protocol, Protocol::Http2(_)) {
            self.registration.connection.take_offer();
        }
        let read = self.poll_passing(io, context, buffer);
        self.ran_dry = read.is_pending();
        read
    }

    fn poll_passing(
        &mut self,
        io: &mut Io,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { registration, protocol, held_back, .. } = self;
        let frames = match protocol {
            Protocol::Http2(frames) => frames,
            Protocol::Http1(head_bytes) => {
                let length = ready!(poll_http1(io, held_back, context, buffer))?;
                return Poll::Ready(limit_head(head_bytes, length, registration));
            }
        };
        ready!(frames.poll_open(context));
        if held_back.is_empty() {
            let start = buffer.filled().len();
            ready!(Pin::new(io).poll_read(context, buffer))?;
            let end = start + frames.advance(&buffer.filled()[start..], registration);
            *held_back = Bytes::copy_from_slice(&buffer.filled()[end..]);
            buffer.set_filled(end);
        } else {
            let fitting = &held_back[..held_back.len().min(buffer.remaining())];
            buffer.put_slice(&held_back.split_to(frames.advance(fitting, registration)));
        }
        Poll::Ready(Ok(()))
    }
}

/// Makes one short read, and returns its length.
fn poll_http1(
    io: &mut Io,
    held_back: &mut Bytes,
    context: &mut Context<'_>,
    buffer: &mut ReadBuf<'_>,
) -> Poll<io::Result<usize>> {
    let most = buffer.remaining().min(HTTP1_READ_BYTES);
    let mut short = ReadBuf::new(buffer.initialize_unfilled_to(most));
    if held_back.is_empty() {
        ready!(Pin::new(io).poll_read(context, &mut short))?;
    } else {
        short.put_slice(&held_back.split_to(held_back.len().min(most)));
    }
    let length = short.filled().len();
    buffer.advance(length);
    Poll::Ready(Ok(length))
}

/// Fails if a request's head grows too long. Bytes that arrive while no request's body is being
/// read count as the next request's head.
fn limit_head(head_bytes: &mut usize, more: usize, registration: &Registration) -> io::Result<()> {
    let connection = &registration.connection;
    if connection.has_offer() {
        *head_bytes += more;
    } else if !connection.backlog.is_tracking(HTTP1_STREAM) {
        connection.offer(HTTP1_STREAM);
        *head_bytes = more;
    }
    if *head_bytes > MOST_HEAD_BYTES {
        return Err(io::Error::other("the request's head is too long"));
    }
    Ok(())
}
