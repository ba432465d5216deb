//! Accepting, TLS and tokens.

pub(super) mod accept;
pub(super) mod security;
