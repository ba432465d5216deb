//! From a listening socket to the connections that tonic serves.

pub(super) mod accept;
pub(super) mod address;
pub(super) mod backlog;
pub(super) mod connections;
mod handshake;
pub(super) mod listener;
mod meter;
mod reload;
pub(super) mod security;
mod socket;
#[cfg(unix)]
mod unix;

/// The answer to a request that is not gRPC, such as a browser's.
pub(super) const NOT_GRPC: &str = "This port speaks gRPC: mousehole, a solver for Mice and Holes. Call it with grpcurl or `mousehole solve --server`; a browser needs `serve --grpc-web`.\n";
