//! From a listening socket to the connections that tonic serves.
//!
//! 1. `listener.rs` listens where `address.rs` says, with `unix.rs` for Unix sockets.
//! 2. `accept.rs` takes each new socket, and `connections.rs` counts it against the limit.
//! 3. `handshake.rs` sets up TLS, and checks that the client speaks HTTP.
//! 4. `socket.rs` is the connection that tonic gets. It enforces the time limits.
//! 5. `meter.rs` reports each incoming frame to `backlog.rs`, which counts the memory of waiting
//!    frames, and pauses the input when the backlog is full.
//!
//! `security.rs` loads the certificates and tokens, and `reload.rs` keeps them up to date.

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
