//! Accepting, TLS and tokens, and HTTP/2 up to the start of a call.

pub(super) mod accept;
pub(crate) mod connection;
mod handshake;
mod metered;
mod reload;
pub(super) mod security;

/// For whoever knocks with something else.
pub(super) const NOT_GRPC: &str = "This port speaks gRPC: mousehole, a solver for Mice and Holes. Call it with grpcurl or `mousehole solve --server`.\n";
