//! Bytes to messages and back.
//!
//! 1. `headers.rs` reads a call's codec, compression and deadline.
//! 2. `request_body.rs` takes the request's bytes from hyper in chunks.
//! 3. `inbox.rs` cuts the chunks into messages.
//! 4. `gzip.rs` inflates a compressed message, once there is memory for the result.
//! 5. `outbox.rs` holds the encoded answers until the client reads them.
//! 6. `reply.rs` hands the answers to hyper one chunk at a time, and then the status.

pub(crate) mod gzip;
pub(crate) mod headers;
pub(super) mod inbox;
pub(super) mod outbox;
pub(crate) mod reply;
pub(crate) mod request_body;

/// The size of gRPC's header on each message: a byte that flags compression, and the length in four
/// bytes.
pub(crate) const MESSAGE_HEADER: usize = 5;

/// The header of an uncompressed message of this length.
pub(crate) fn message_header(length: u32) -> [u8; MESSAGE_HEADER] {
    let [a, b, c, d] = length.to_be_bytes();
    [0, a, b, c, d]
}
