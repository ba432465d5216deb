//! Bytes to messages and back.

pub(super) mod inbox;
pub(super) mod outbox;
pub(crate) mod reply;
pub(crate) mod request_body;

/// What gRPC puts before each message: a flag for compression, and the length in four bytes.
pub(crate) const MESSAGE_HEADER: usize = 5;
