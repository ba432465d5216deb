//! The messages and the gRPC client of `mousehole.v1`. With serde, the messages are protobuf JSON.
//!
//! The schema may grow, so start from `default()` or from a [`Problem`](crate::Problem):
//!
//! ```
//! use mousehole::{Problem, v1};
//!
//! let mut request = v1::SolveRequest::from(Problem::new(&[0.3], &[0.25, 0.9]).max_distance(0.1));
//! request.want_plan = true;
//! ```
#![allow(missing_docs, clippy::all, reason = "generated code")]

// `build.rs` generates two files from `proto/mousehole/v1/solver.proto`:
//
// 1. The messages and the gRPC client.
// 2. The messages' JSON form.
include!(concat!(env!("OUT_DIR"), "/mousehole.v1.rs"));
include!(concat!(env!("OUT_DIR"), "/mousehole.v1.serde.rs"));

/// `Problem` was `Eq` and `Hash` before it had a field of type double, and callers may rely on
/// both. Only a problem whose `max_relative_distance` is NaN, which no server accepts, does not
/// equal itself.
impl Eq for Problem {}

impl std::hash::Hash for Problem {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        // Equal problems must have equal hashes, but different ones may too, so the rules are left
        // out.
        (&self.mice, &self.holes, &self.capacities, &self.mouse_counts).hash(state);
    }
}

#[cfg(feature = "server")]
pub(crate) const SERVICE_NAME: &str = "mousehole.v1.SolverService";

/// The schema with its comments, for reflection.
#[cfg(feature = "cli")]
pub(crate) const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
