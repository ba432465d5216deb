//! The gRPC server.
//!
//! A request goes `accept` → `security` → `service` → `call` → `inbox` → `limits` → `stream` or
//! `batch` → `workers` → `job` → `outbox`, and holds a lease from `budget` all the way.

mod calls;
mod config;
mod framing;
mod memory;
mod metrics;
mod net;
#[cfg(test)]
mod tests;
mod work;

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use bytesize::ByteSize;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tokio_util::task::{AbortOnDropHandle, TaskTracker};
use tonic::service::Routes;
use tonic::service::interceptor::InterceptedService;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};

pub(crate) use config::Config;

use crate::proto::solve_response::Outcome;
use crate::proto::solver_service_server::SERVICE_NAME;
use crate::proto::{DESCRIPTORS, SolveRequest};
use calls::service;
use memory::budget::Budget;
use metrics::scrape;
use net::security::Gate;
use net::{accept, security};
use work::{limits, workers};

/// How much a client may send on a stream ahead of the server's reading.
const STREAM_WINDOW: u32 = 256 << 10;

/// Streams allowed beyond `--max-streams`, for health, reflection and refusals.
const SPARE_STREAMS: u32 = 16;

/// The limit on a health or reflection request, which the budget does not count.
const SIDE_MESSAGE_BYTES: usize = 16 << 10;

/// The whole server, and the solver by its name.
const HEALTH_NAMES: [&str; 2] = ["", SERVICE_NAME];

/// What all calls use.
struct Shared {
    config: Config,
    budget: Arc<Budget>,
    limits: limits::Limits,
    workers: workers::Workers,
    metrics: metrics::Metrics,
    solve: Solve,
    connections: Arc<Semaphore>,
    calls: TaskTracker,
    /// Fires when no more requests are taken.
    draining: CancellationToken,
    /// Fires when all calls are over, and the connections may go.
    stopping: CancellationToken,
}

/// `api::solve`, but for tests that need a solver that panics.
type Solve = fn(&SolveRequest, &dyn Fn() -> bool) -> Option<Outcome>;

/// A server that has its ports and its credentials.
pub(crate) struct Server {
    shared: Arc<Shared>,
    gate: Gate,
    tls: Option<TlsAcceptor>,
    listener: TcpListener,
    address: SocketAddr,
    metrics_listener: Option<TcpListener>,
}

impl Server {
    pub async fn bind(config: Config, solve: Solve) -> Result<Self> {
        let memory = config
            .memory_budget()
            .context("cannot tell how much memory this machine has; give --memory-budget")?;
        let budget = Arc::new(Budget::new(memory, config.stall_timeout));
        let shared = Arc::new(Shared {
            limits: limits::Limits::new(&config, &budget),
            workers: workers::Workers::new(config.workers())?,
            metrics: metrics::Metrics::new()?,
            connections: Arc::new(Semaphore::new(config.max_connections)),
            calls: TaskTracker::new(),
            draining: CancellationToken::new(),
            stopping: CancellationToken::new(),
            config,
            budget,
            solve,
        });
        let config = &shared.config;
        let (gate, tls) = (Gate::new(Arc::clone(&shared))?, security::tls_acceptor(config)?);
        let listener = listen("--listen", &config.listen).await?;
        let mut metrics_listener = None;
        if let Some(address) = &config.metrics_listen {
            let address =
                metrics_listener.insert(listen("--metrics-listen", address).await?).local_addr()?;
            tracing::info!("metrics at http://{address}/metrics");
        }
        let address = listener.local_addr()?;
        let (workers, memory_budget) = (shared.workers.count, ByteSize(memory as u64).to_string());
        tracing::info!(workers, memory_budget, tls = tls.is_some(), "listening on {address}");
        Ok(Self { shared, gate, tls, listener, address, metrics_listener })
    }

    /// Serves until `shutdown` resolves, and then for at most the grace period.
    pub async fn run(self, shutdown: impl Future<Output = ()>) -> Result<()> {
        self.warn_if_exposed();
        let Self { shared, gate, tls, listener, metrics_listener, .. } = self;
        let _scraping = metrics_listener.map(|listener| {
            AbortOnDropHandle::new(tokio::spawn(scrape::serve(listener, Arc::clone(&shared))))
        });
        let mut health = HealthReporter::new();
        for name in HEALTH_NAMES {
            health.set_service_status(name, ServingStatus::Serving).await;
        }
        let connections = accept::connections(listener, tls, Arc::clone(&shared));
        let router = transport(&shared.config).add_routes(routes(&shared, gate, &health)?);
        let mut serving =
            pin!(router.serve_with_incoming_shutdown(connections, shared.stopping.cancelled()));
        tokio::select! {
            ended = &mut serving => return Ok(ended?),
            () = shutdown => tracing::info!("shutting down"),
        }
        // The rest of the grace period is for the process to exit in.
        let grace = shared.config.shutdown_grace;
        let patience = grace - (grace / 10).min(Duration::from_millis(500));
        match tokio::time::timeout(patience, async {
            tokio::join!(serving, drain(&shared, &mut health))
        })
        .await
        {
            Ok((ended, ())) => ended?,
            Err(_) => tracing::warn!(
                open_calls = shared.calls.len(),
                "--shutdown-grace is over; closing what is still open"
            ),
        }
        Ok(())
    }

    fn warn_if_exposed(&self) {
        let config = &self.shared.config;
        if self.address.ip().to_canonical().is_loopback() || config.tls_client_ca.is_some() {
        } else if config.token_file.is_none() {
            tracing::warn!(
                "other machines can reach this server, with no authentication; see --token-file and --tls-client-ca"
            );
        } else if self.tls.is_none() {
            tracing::warn!("tokens cross the network unencrypted; see --tls-cert");
        }
    }
}

async fn listen(flag: &str, address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address} ({flag})"))
}

fn transport(config: &Config) -> tonic::transport::Server {
    let streams = config.max_streams as u32 + SPARE_STREAMS;
    // h2 closes a connection whose unread tiny frames, charged 256 bytes each, pass half of its
    // window. A stream's window full of the tiniest requests is charged just over 50 times itself.
    let connection_window = (101 * STREAM_WINDOW).saturating_mul(streams).min(i32::MAX as u32);
    tonic::transport::Server::builder()
        .initial_stream_window_size(STREAM_WINDOW)
        .initial_connection_window_size(connection_window)
        .max_concurrent_streams(streams)
        .max_frame_size(STREAM_WINDOW / 2)
        .http2_keepalive_interval(Some(config.keepalive))
        .http2_keepalive_timeout(Some(config.keepalive))
}

fn routes(shared: &Arc<Shared>, gate: Gate, health: &HealthReporter) -> Result<Routes> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let v1 = reflection().build_v1()?.max_decoding_message_size(SIDE_MESSAGE_BYTES);
    let v1alpha = reflection().build_v1alpha()?.max_decoding_message_size(SIDE_MESSAGE_BYTES);
    let health = HealthServer::new(HealthService::from_health_reporter(health.clone()));
    Ok(Routes::new(InterceptedService::new(service::Solver(Arc::clone(shared)), gate.clone()))
        .add_service(InterceptedService::new(v1, gate.clone()))
        .add_service(InterceptedService::new(v1alpha, gate))
        .add_service(health.max_decoding_message_size(SIDE_MESSAGE_BYTES)))
}

async fn drain(shared: &Shared, health: &mut HealthReporter) {
    for name in HEALTH_NAMES {
        health.set_service_status(name, ServingStatus::NotServing).await;
    }
    shared.draining.cancel();
    shared.calls.close();
    shared.calls.wait().await;
    // This ends every health Watch, which would keep its connection open.
    for name in HEALTH_NAMES {
        health.clear_service_status(name).await;
    }
    shared.stopping.cancel();
}
