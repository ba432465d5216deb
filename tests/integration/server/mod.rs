//! `mousehole serve` on loopback, and its clients.

mod backlog;
mod budget;
mod client;
mod lifecycle;
mod limits;
mod listening;
mod mounted;
mod neighbours;
mod observability;
mod protocol;
mod security;
mod side_calls;
mod soak;
mod streams;
mod web;
