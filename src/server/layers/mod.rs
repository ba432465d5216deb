//! The tower layers that each request passes on its way to a service.

pub(super) mod checks;
pub(super) mod cors;
pub(super) mod identify;
pub(super) mod web;
