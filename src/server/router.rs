//! Checks who calls, and passes the call to its service.

use std::sync::Arc;

use http::{Method, StatusCode};
use tonic::Status;

use super::side::SideServices;
use crate::server::net::NOT_GRPC;
use crate::server::net::connection::{Exchange, Peer};
use crate::server::net::security::Tokens;
use crate::service::calls::headers;
use crate::service::calls::solver::Solver;
use crate::service::metrics::Metrics;
use crate::v1::SERVICE_NAME;

pub(crate) struct Router {
    pub solver: Arc<Solver>,
    pub side: SideServices,
    pub tokens: Tokens,
    pub max_connections: usize,
    pub metrics: Arc<Metrics>,
}

impl Router {
    pub fn start(&self, peer: &Peer, mut call: Exchange) {
        if !headers::is_grpc(&call.head.headers) {
            let text = if call.head.method == Method::HEAD { "" } else { NOT_GRPC };
            return call.reply.plain_text(StatusCode::UNSUPPORTED_MEDIA_TYPE, text);
        }
        let service = call.head.uri.path().split('/').nth(1).unwrap_or_default();
        // Probes bring no token, and a full server is still a healthy one.
        if service != tonic_health::pb::health_server::SERVICE_NAME
            && let Err(refusal) = self.check(peer, &call.head.headers)
        {
            return call.reply.finish(&refusal);
        }
        if service == SERVICE_NAME { self.solver.start(peer, call) } else { self.side.start(call) }
    }

    fn check(&self, peer: &Peer, headers: &http::HeaderMap) -> Result<(), Status> {
        if peer.is_over_limit {
            let most = self.max_connections;
            return Err(Status::resource_exhausted(format!(
                "the server has its limit of {most} connections (--max-connections)"
            )));
        }
        if !self.tokens.admit(headers) {
            self.metrics.refuse("token");
            return Err(Status::unauthenticated(
                "a valid `authorization: Bearer TOKEN` header is required",
            ));
        }
        Ok(())
    }
}
