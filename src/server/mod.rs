//! The gRPC server's process.

pub(crate) mod config;
mod listener;
pub(crate) mod net;
mod router;
mod scrape;
mod side;
#[cfg(test)]
mod tests;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use bytesize::ByteSize;
use tokio::net::TcpListener;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::{AbortOnDropHandle, TaskTracker};
use tonic_health::ServingStatus;

pub(crate) use config::Config;

use crate::service::calls::solver::Solver;
use crate::service::memory::budget::Budget;
use crate::service::memory::pool::Pool;
use crate::service::metrics::Metrics;
use crate::service::work::job::{Solve, Tools};
use crate::service::work::limits::Limits;
use crate::service::work::workers::Workers;
use listener::listen;
use net::accept::Acceptor;
use net::connection::{Exchange, Peer, Settings};
use net::security::{self, Tokens};
use router::Router;
use side::{Health, SideServices};

/// How long a drain waits for connections that have no call left.
const FAREWELL: Duration = Duration::from_secs(2);

/// A server that has its ports and its credentials.
pub(crate) struct Server {
    config: Config,
    address: SocketAddr,
    listener: TcpListener,
    acceptor: Acceptor,
    router: Router,
    health: Health,
    _scraping: Option<AbortOnDropHandle<()>>,
}

impl Server {
    pub async fn bind(config: Config, solve: Solve) -> Result<Self> {
        let (budget, metrics) = (Arc::new(Budget::new(&config)?), Arc::new(Metrics::new()?));
        let health = Health::serving().await;
        let router = Router {
            solver: solver(&config, &budget, &metrics, solve)?.into(),
            side: SideServices::new(&health)?,
            tokens: Tokens::new(&config)?,
            max_connections: config.max_connections,
            metrics: Arc::clone(&metrics),
        };
        let acceptor = acceptor(&config, &budget, &metrics)?;
        let listener = listen("--listen", &config.listen).await?;
        let memory_budget = ByteSize(budget.total as u64).to_string();
        let _scraping = serve_metrics(&config, budget, metrics).await?;
        let (address, workers) = (listener.local_addr()?, config.workers());
        tracing::info!(
            workers,
            memory_budget,
            tls = acceptor.tls.is_some(),
            "listening on {address}"
        );
        Ok(Self { config, address, listener, acceptor, router, health, _scraping })
    }

    /// Serves until `shutdown` resolves, and then for at most the grace period.
    pub async fn run(mut self, shutdown: impl Future<Output = ()>) -> Result<()> {
        warn_if_exposed(&self.config, self.address);
        let (solver, router) = (Arc::clone(&self.router.solver), Arc::new(self.router));
        let start = move |peer: &Peer, call: Exchange| router.start(peer, call);
        let accepting =
            tokio::spawn(self.acceptor.run(self.listener, solver.draining.clone(), start));
        shutdown.await;
        tracing::info!("shutting down");
        self.health.set(ServingStatus::NotServing).await;
        solver.draining.cancel();
        let connections = accepting.await?;
        // The rest of the grace period is for the process to exit in.
        let grace = self.config.shutdown_grace;
        let patience = grace - (grace / 10).min(Duration::from_millis(500));
        if timeout(patience, drain(&solver.calls, &connections, &mut self.health)).await.is_err() {
            tracing::warn!(
                open_calls = solver.calls.len(),
                "--shutdown-grace is over; closing what is still open"
            );
        }
        Ok(())
    }
}

fn solver(
    config: &Config,
    budget: &Arc<Budget>,
    metrics: &Arc<Metrics>,
    solve: Solve,
) -> Result<Solver> {
    let tools = Tools { solve, limits: Limits::new(config, budget), metrics: Arc::clone(metrics) };
    Ok(Solver {
        budget: Arc::clone(budget),
        workers: Workers::new(config.workers(), tools)?,
        stall_timeout: config.stall_timeout,
        calls: TaskTracker::new(),
        draining: CancellationToken::new(),
    })
}

fn acceptor(config: &Config, budget: &Budget, metrics: &Arc<Metrics>) -> Result<Acceptor> {
    // A client queues its calls at this number, so it promises no more than there are seats.
    let streams = config.max_streams.min(budget.seats()) as u32;
    Ok(Acceptor {
        tls: security::tls(config)?,
        settings: Settings { window: budget.window as u32, streams, keepalive: config.keepalive },
        max_connections: config.max_connections,
        handshake_timeout: config.handshake_timeout,
        metrics: Arc::clone(metrics),
        last_hint: None.into(),
    })
}

async fn serve_metrics(
    config: &Config,
    budget: Arc<Budget>,
    metrics: Arc<Metrics>,
) -> Result<Option<AbortOnDropHandle<()>>> {
    let Some(address) = &config.metrics_listen else { return Ok(None) };
    let listener = listen("--metrics-listen", address).await?;
    tracing::info!("metrics at http://{}/metrics", listener.local_addr()?);
    let render = move || {
        metrics.open_streams.set(budget.seats_taken() as i64);
        for pool in Pool::ALL {
            metrics.show_pool(pool.name(), budget.size(pool), budget.in_use(pool));
        }
        metrics.render()
    };
    let serving = tokio::spawn(scrape::serve(listener, config.handshake_timeout, render));
    Ok(Some(AbortOnDropHandle::new(serving)))
}

fn warn_if_exposed(config: &Config, address: SocketAddr) {
    if address.ip().to_canonical().is_loopback() || config.tls_client_ca.is_some() {
    } else if config.token_file.is_none() {
        tracing::warn!(
            "other machines can reach this server, with no authentication; see --token-file and --tls-client-ca"
        );
    } else if config.tls_cert.is_none() {
        tracing::warn!("tokens cross the network unencrypted; see --tls-cert");
    }
}

async fn drain(calls: &TaskTracker, connections: &TaskTracker, health: &mut Health) {
    calls.close();
    // A batch that was on its way when GOAWAY left can still arrive.
    loop {
        calls.wait().await;
        health.end_watches().await;
        if timeout(FAREWELL, connections.wait()).await.is_ok() || calls.is_empty() {
            return;
        }
    }
}
