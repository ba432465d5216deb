//! Bytes to messages and back.

pub(crate) mod gzip;
pub(crate) mod headers;
pub(super) mod inbox;
pub(super) mod outbox;
pub(crate) mod reply;
pub(crate) mod request_body;

/// What gRPC puts before each message: a flag for compression, and the length in four bytes.
pub(crate) const MESSAGE_HEADER: usize = 5;

/// What gRPC puts before an uncompressed message.
pub(crate) fn message_header(length: u32) -> [u8; MESSAGE_HEADER] {
    let [a, b, c, d] = length.to_be_bytes();
    [0, a, b, c, d]
}
