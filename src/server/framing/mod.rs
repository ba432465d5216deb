//! Bytes to messages and back.

pub(super) mod inbox;
pub(super) mod intake;
pub(super) mod outbox;
pub(super) mod reply;
