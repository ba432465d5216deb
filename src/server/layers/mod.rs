//! The tower layers that each request passes on its way to a service.
//!
//! 1. `identify.rs` attaches the caller to the request, and reports the frames that the call reads.
//! 2. `cors.rs` lets pages of other origins call, if `--cors-origin` names them.
//! 3. `IsCall` in `checks.rs` turns away what is not a gRPC or gRPC-Web call.
//! 4. `web.rs` translates gRPC-Web to gRPC, and the response back.
//! 5. `MayCall` in `checks.rs` checks the limit on connections, and the token.

pub(super) mod checks;
pub(super) mod cors;
pub(super) mod identify;
pub(super) mod web;
