//! Bytes to messages and back.

pub(super) mod inbox;
pub(super) mod outbox;
