//! The messages and gRPC stubs of `mousehole.v1` without the rules. These types never change.
//!
//! [`v1`](crate::v1) has the whole schema.

// 1. `build.rs` generates these types from `frozen.binpb`, the schema of version 0.1.0.
// 2. `bridge.rs` converts a request to the current type in `v1.rs`, and its response back.
mod bridge;

pub use generated::*;

#[allow(missing_docs, clippy::all, reason = "generated code")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/frozen/mousehole.v1.rs"));
    include!(concat!(env!("OUT_DIR"), "/frozen/mousehole.v1.serde.rs"));
}
