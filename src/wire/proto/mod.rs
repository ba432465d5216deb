//! The messages and gRPC stubs of `mousehole.v1` without the rules. These types never change.
//!
//! [`v1`](crate::v1) has the whole schema.

mod bridge;

pub use generated::*;

#[allow(missing_docs, clippy::all, reason = "generated code")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/frozen/mousehole.v1.rs"));
    include!(concat!(env!("OUT_DIR"), "/frozen/mousehole.v1.serde.rs"));
}
