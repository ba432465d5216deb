//! The standard services, health and reflection, which tonic provides.

mod guard;
mod quota;

use std::sync::Arc;

use anyhow::Result;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};

use super::settings::ServerSettings;
use crate::service::SolverServer;
use crate::v1::{DESCRIPTORS, SERVICE_NAME};
use guard::{Guard, Guarded, MOST_MESSAGE_BYTES};
use quota::Quota;

/// The budget divided by this is how many reflection calls may be open. Each holds up to about
/// 200 KiB.
const BUDGET_PER_REFLECTION: usize = 8 << 20;
const LEAST_REFLECTIONS: usize = 32;

/// A health check holds far less memory, so this many are allowed for each reflection call.
const CHECKS_PER_REFLECTION: usize = 4;

/// The whole server, and the solver by its name.
const HEALTH_NAMES: [&str; 2] = ["", SERVICE_NAME];

pub(crate) struct Health(HealthReporter);

impl Health {
    pub async fn serving() -> Self {
        let health = Self(HealthReporter::new());
        health.set(ServingStatus::Serving).await;
        health
    }

    pub async fn set(&self, status: ServingStatus) {
        for name in HEALTH_NAMES {
            self.0.set_service_status(name, status).await;
        }
    }

    /// A `Watch` would keep its connection open for ever.
    pub async fn end_watches(&mut self) {
        for name in HEALTH_NAMES {
            self.0.clear_service_status(name).await;
        }
    }
}

pub(crate) fn routes(
    health: &Health,
    settings: &ServerSettings,
    solver: &SolverServer,
) -> Result<Routes> {
    let guard = |most, watches| {
        let (stall_timeout, metrics) = (settings.solver.stall_timeout, solver.counters().clone());
        Arc::new(Guard { quota: Quota::new(most), watches, stall_timeout, metrics })
    };
    let reflections = (solver.budget().total / BUDGET_PER_REFLECTION).max(LEAST_REFLECTIONS);
    let checks = CHECKS_PER_REFLECTION * reflections;
    // A client that balances its calls by health keeps one `Watch` on each connection.
    let watches = Quota::new(settings.max_connections.max(checks));
    let (health_guard, reflection_guard) = (guard(checks, Some(watches)), guard(reflections, None));

    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let health = HealthServer::new(HealthService::from_health_reporter(health.0.clone()));
    let (v1, v1alpha) = (reflection().build_v1()?, reflection().build_v1alpha()?);
    // The guard sees a message's size only before it is inflated.
    let health = health.accept_compressed(Gzip).max_decoding_message_size(MOST_MESSAGE_BYTES);
    let v1 = v1.accept_compressed(Gzip).max_decoding_message_size(MOST_MESSAGE_BYTES);
    let v1alpha = v1alpha.accept_compressed(Gzip).max_decoding_message_size(MOST_MESSAGE_BYTES);
    Ok(Routes::new(Guarded(health_guard, health))
        .add_service(Guarded(Arc::clone(&reflection_guard), v1))
        .add_service(Guarded(reflection_guard, v1alpha)))
}
