//! The messages and gRPC stubs of `mousehole.v1`. With serde, the messages are protobuf JSON.
//!
//! Build messages with `..Default::default()` and match enums with a `_` arm: the schema may grow.
#![allow(missing_docs, clippy::all, reason = "generated code")]

include!(concat!(env!("OUT_DIR"), "/mousehole.v1.rs"));
include!(concat!(env!("OUT_DIR"), "/mousehole.v1.serde.rs"));

/// The schema with its comments, for reflection.
pub(crate) const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
