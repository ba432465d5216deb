//! From a listening socket to the connections that tonic serves.

pub(super) mod accept;
pub(super) mod address;
pub(super) mod connections;
mod handshake;
pub(super) mod listener;
mod meter;
mod reload;
pub(super) mod security;
mod socket;
#[cfg(unix)]
mod unix;

/// For whoever knocks with something else.
pub(super) const NOT_GRPC: &str = "This port speaks gRPC: mousehole, a solver for Mice and Holes. Call it with grpcurl or `mousehole solve --server`; a browser needs `serve --grpc-web`.\n";
