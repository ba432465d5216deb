//! Bytes to messages and back.

pub(crate) mod inbox;
pub(crate) mod intake;
pub(crate) mod outbox;
pub(crate) mod reply;
