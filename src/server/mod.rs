//! What `mousehole serve` puts around the solver's service: sockets, layers, health and reflection.
//!
//! 1. `net/` accepts a connection, and passes its bytes to tonic.
//! 2. `layers/` checks each request, and translates gRPC-Web.
//! 3. The request reaches the solver (`crate::service`), or health or reflection (`standard/`).
//!
//! This file joins the stages in a tonic server, as `settings.rs` says. `scrape.rs` serves the
//! metrics on a port of their own. Each part uses only those before it in this order: `net`,
//! `settings`, `standard`, `layers`, `scrape`.

mod layers;
mod net;
mod scrape;
mod settings;
mod standard;

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use bytesize::ByteSize;
use futures_util::FutureExt;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::{AbortOnDropHandle, TaskTracker};
use tonic::service::Routes;
use tower::layer::layer_fn;
use tower::util::option_layer;
use tower_http::validate_request::ValidateRequestHeaderLayer;

pub(crate) use layers::cors::origin;
pub(crate) use net::address::{Address, host_and_port};
pub(crate) use net::security::TlsFiles;
pub(crate) use settings::ServerSettings;

use crate::service::SolverServer;
use crate::service::metrics::VERSION;
use layers::checks::{IsCall, MayCall};
use layers::cors;
use layers::identify::Identify;
use layers::web::TranslateWeb;
use net::accept::Acceptor;
use net::connections::Connections;
use net::listener::Listener;
use net::security::{Tls, Tokens};
use standard::Health;

/// How long a shutdown waits for connections that have no call left.
const FAREWELL: Duration = Duration::from_secs(2);

/// Below this budget, the server turns transparent huge pages off. They speed up large problems,
/// but waste tens of MiB in partly filled pages.
#[cfg(target_os = "linux")]
const LEAST_BUDGET_FOR_HUGE_PAGES: usize = 256 << 20;

/// A server that has its ports and its credentials.
pub(crate) struct Server {
    settings: ServerSettings,
    solver: SolverServer,
    listener: Listener,
    tls: Option<Tls>,
    tokens: Tokens,
    _scraping: Option<AbortOnDropHandle<()>>,
}

impl Server {
    pub async fn bind(settings: ServerSettings) -> Result<Self> {
        let solver = SolverServer::new(settings.solver.clone())?;
        #[cfg(target_os = "linux")]
        if solver.budget().total < LEAST_BUDGET_FOR_HUGE_PAGES {
            // If the system refuses, the server only takes somewhat more memory.
            let _ = rustix::thread::disable_transparent_huge_pages(true);
        }
        let tokens = Tokens::new(settings.token_file.clone())?;
        let tls = settings.tls.clone().map(Tls::from_files).transpose()?;
        let listener = Listener::bind("--listen", &settings.listen).await?;
        let _scraping = serve_metrics(&settings, &solver).await?;
        tracing::info!(
            version = VERSION,
            workers = settings.solver.workers,
            memory_budget = ByteSize(solver.budget().total as u64).to_string(),
            tls = tls.is_some(),
            "listening on {}",
            listener.address()
        );
        warn_if_exposed(&settings, &listener);
        Ok(Self { settings, solver, listener, tls, tokens, _scraping })
    }

    /// Returns a function that reloads the certificates and the tokens.
    pub fn reloader(&self) -> impl Fn() + use<> {
        let (tls, tokens) = (self.tls.clone(), self.tokens.clone());
        move || {
            tls.iter().for_each(Tls::reload);
            tokens.reload();
        }
    }

    /// Serves until `shutdown` resolves, and then for at most the grace period.
    pub async fn run(self, shutdown: impl Future<Output = ()>) -> Result<()> {
        let (solver, grace) = (self.solver.clone(), self.settings.shutdown_grace);
        let (health, stop) = (Health::default(), CancellationToken::new());
        let routes =
            standard::routes(&health, &self.settings, &solver)?.add_service(solver.clone());
        let mut serving = AbortOnDropHandle::new(tokio::spawn(self.serve(routes, stop.clone())));
        tokio::select! {
            () = shutdown => {}
            failed = &mut serving => return failed?,
        }
        tracing::info!("shutting down");
        health.stop_serving();
        solver.drain();
        stop.cancel();
        // The rest of the grace period is for the process to exit in.
        let patience = grace - (grace / 10).min(Duration::from_millis(500));
        let draining = drain(solver.open_calls(), (&mut serving).map(drop), &health);
        if timeout(patience, draining).await.is_err() {
            tracing::warn!(
                open_calls = solver.open_calls().len(),
                "--shutdown-grace is over; closing what is still open"
            );
        }
        Ok(())
    }

    /// Runs the tonic server. After `stop` it sends GOAWAY, and ends with its last connection.
    async fn serve(self, routes: Routes, stop: CancellationToken) -> Result<()> {
        let Self { settings, solver, listener, tls, tokens, _scraping } = self;
        let ServerSettings { grpc_web, max_connections, handshake_timeout, keepalive, .. } =
            settings;
        let (budget, metrics) = (Arc::clone(solver.budget()), solver.counters());
        let acceptor = Acceptor {
            connections: Connections::new(max_connections, budget, Arc::clone(metrics)),
            tls,
            accepts_http1: grpc_web,
            handshake_timeout,
            keepalive,
            metrics: Arc::clone(metrics),
            last_hint: None.into(),
        };
        let (incoming, accepting) = acceptor.incoming(listener);
        let may_call = MayCall { tokens, max_connections, metrics: Arc::clone(metrics) };
        let serving = solver
            .tune(tonic::transport::Server::builder())
            .accept_http1(grpc_web)
            .http2_keepalive_interval(Some(keepalive))
            .http2_keepalive_timeout(Some(keepalive))
            .layer(layer_fn(Identify))
            .layer(option_layer(cors::layer(&settings.cors_origins)))
            .layer(ValidateRequestHeaderLayer::custom(IsCall { accepts_web: grpc_web }))
            .layer(layer_fn(TranslateWeb))
            .layer(ValidateRequestHeaderLayer::custom(may_call))
            .add_routes(routes)
            .serve_with_incoming_shutdown(incoming, stop.cancelled_owned());
        Ok(tokio::join!(serving, accepting).0?)
    }
}

async fn serve_metrics(
    settings: &ServerSettings,
    solver: &SolverServer,
) -> Result<Option<AbortOnDropHandle<()>>> {
    let Some(address) = settings.metrics_listen.clone() else { return Ok(None) };
    let listener = Listener::bind("--metrics-listen", &Address::Tcp(address)).await?;
    tracing::info!(version = VERSION, "metrics at http://{}/metrics", listener.address());
    let serving = scrape::serve(listener, settings.handshake_timeout, solver.clone());
    Ok(Some(AbortOnDropHandle::new(tokio::spawn(serving))))
}

fn warn_if_exposed(settings: &ServerSettings, listener: &Listener) {
    let checks_clients = settings.tls.as_ref().is_some_and(|tls| tls.client_authority.is_some());
    if listener.is_local() || checks_clients {
    } else if settings.token_file.is_none() {
        tracing::warn!(
            "other machines can reach this server, with no authentication; see --token-file and --tls-client-ca"
        );
    } else if settings.tls.is_none() {
        tracing::warn!("tokens cross the network unencrypted; see --tls-cert");
    }
}

async fn drain(calls: &TaskTracker, connections: impl Future<Output = ()>, health: &Health) {
    let mut connections = std::pin::pin!(connections);
    // A batch that was on its way when GOAWAY left can still arrive.
    loop {
        calls.wait().await;
        health.end_watches();
        if timeout(FAREWELL, &mut connections).await.is_ok() || calls.is_empty() {
            return;
        }
    }
}
