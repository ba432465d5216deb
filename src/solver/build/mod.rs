//! Builds the details of a solution, once a sweep has decided the loads.
//!
//! 1. `pairing` says who goes where within one section.
//! 2. `plan` collects those rows from all sections, in the caller's order.
//! 3. `certificate` does the same for the potentials.

pub(super) mod certificate;
pub(super) mod pairing;
pub(super) mod plan;
