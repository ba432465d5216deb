//! The standard services, health and reflection.
//!
//! 1. `call.rs` starts a call, and later ends it with a status.
//! 2. `quota.rs` gives the call a permit, which bounds the number of open calls.
//! 3. `conversation.rs` cuts the request's body into messages.
//! 4. `health.rs` or `reflection.rs` answers each message, and `conversation.rs` sends the answer.
//!
//! tonic's own services are not used, because they depart from the specifications: they end a call
//! at an unknown symbol or service, lack `List`, and let a stream outlive its deadline.

mod call;
mod conversation;
mod health;
mod quota;
mod reflection;

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use anyhow::Result;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http::{Request, Response};
use tonic::body::Body;
use tonic::server::NamedService;
use tonic::service::Routes;
use tonic_reflection::pb::{v1, v1alpha};
use tower::Service;

pub(super) use call::HEALTH;
pub(super) use health::Health;

use super::settings::ServerSettings;
use crate::service::SolverServer;
use call::{SERVICE_NAMES, StandardCalls};
use conversation::Manners;
use quota::Quota;
use reflection::Reflection;

/// The bytes of the budget for each reflection call that may be open. A call holds up to about 200
/// KiB.
const BUDGET_PER_REFLECTION: usize = 8 << 20;
const LEAST_REFLECTIONS: usize = 32;

/// A health check holds far less memory, so this many are allowed for each reflection call.
const CHECKS_PER_REFLECTION: usize = 4;

pub(super) fn routes(
    health: &Health,
    settings: &ServerSettings,
    solver: &SolverServer,
) -> Result<Routes> {
    let reflections = (solver.budget().total / BUDGET_PER_REFLECTION).max(LEAST_REFLECTIONS);
    let checks = CHECKS_PER_REFLECTION * reflections;
    let calls = Arc::new(StandardCalls {
        health: health.clone(),
        reflection: Reflection::new(&[
            crate::v1::DESCRIPTORS,
            health::DESCRIPTORS,
            v1::FILE_DESCRIPTOR_SET,
            v1alpha::FILE_DESCRIPTOR_SET,
        ])?,
        manners: Manners {
            stall_timeout: settings.solver.stall_timeout,
            metrics: Arc::clone(solver.counters()),
        },
        reflections: Quota::new(reflections),
        checks: Quota::new(checks),
        // A client that balances its calls by health keeps one `Watch` on each connection.
        watches: Quota::new(settings.max_connections.max(checks)),
    });
    Ok(Routes::new(Standard::<0>(Arc::clone(&calls)))
        .add_service(Standard::<1>(Arc::clone(&calls)))
        .add_service(Standard::<2>(calls)))
}

/// The service with this index in `SERVICE_NAMES`. tonic wants a type for each name.
#[derive(Clone)]
struct Standard<const INDEX: usize>(Arc<StandardCalls>);

impl<const INDEX: usize> NamedService for Standard<INDEX> {
    const NAME: &'static str = SERVICE_NAMES[INDEX];
}

impl<const INDEX: usize> Service<Request<Body>> for Standard<INDEX> {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        Arc::clone(&self.0).start(request).map(Ok).boxed()
    }
}
