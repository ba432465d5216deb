//! The solver as a tonic service, to mount in a server of your own.
//!
//! ```no_run
//! use mousehole::service::{Config, SolverServer};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let solver = SolverServer::new(Config::default().memory_budget(1 << 30))?;
//! solver
//!     .tune(tonic::transport::Server::builder())
//!     .add_service(solver.clone())
//!     .serve("127.0.0.1:50051".parse()?)
//!     .await?;
//! # Ok(())
//! # }
//! ```
//!
//! The service brings the workers, the memory budget, the limits on requests and the metrics. Your
//! server has to provide the rest: TLS, tokens, health, reflection, a limit on connections, and a
//! bound on the HTTP/2 frames that wait in each connection.

// A request passes these stages:
//
// 1. `calls/` finds its call a seat, and drives the other stages until the call ends.
// 2. `framing/` cuts the request's body into messages.
// 3. `work/` checks each message against the limits, and solves it on a worker.
// 4. `framing/` sends the answers as fast as the client reads them.
//
// Every stage borrows from the budget in `memory/`. Each part uses only those before it in this
// order: `config`, `metrics`, `memory`, `framing`, `work`, `calls`.
mod calls;
pub(crate) mod config;
pub(crate) mod framing;
pub(crate) mod memory;
pub(crate) mod metrics;
#[cfg(test)]
mod tests;
mod work;

use std::convert::Infallible;
use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http::{Request, Response};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tonic::body::Body;
use tonic::codegen::{Service, StdError};
use tonic::server::NamedService;
use tonic::transport::Server;

pub use config::{Config, ConfigError};

use calls::Calls;
use memory::budget::Budget;
use memory::pool::Pool;
use metrics::Metrics;
use work::job::{SolveFn, Tools};
use work::limits::Limits;
use work::workers::Workers;

/// The most bytes in a call's headers. Each header counts its name, its value and 32 bytes more.
pub(crate) const MOST_METADATA: usize = 16 << 10;

/// `mousehole.v1.SolverService`. Its clones share their workers and their memory budget.
#[derive(Clone)]
pub struct SolverServer {
    calls: Arc<Calls>,
    max_streams: usize,
}

impl SolverServer {
    /// Makes the service. Its threads start when there is work for them.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or does not fit the memory budget.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_solver(&config, crate::wire::answer::solve)
    }

    fn with_solver(config: &Config, solve: SolveFn) -> Result<Self, ConfigError> {
        config.check()?;
        let budget = Arc::new(Budget::new(config)?);
        let metrics = Arc::new(Metrics::new().expect("the metrics' names are valid"));
        let tools = Tools { solve, limits: Limits::new(config, &budget), metrics };
        let calls = Calls {
            budget,
            workers: Workers::new(config.workers, tools).map_err(ConfigError::Workers)?,
            stall_timeout: config.stall_timeout,
            open: TaskTracker::new(),
            draining: CancellationToken::new(),
        };
        Ok(Self { calls: calls.into(), max_streams: config.max_streams })
    }

    /// Gives a server the HTTP/2 settings that the memory budget counts on. They apply to its other
    /// services too.
    ///
    /// With tonic's defaults instead, one waiting call holds up the others on its connection, and a
    /// stream of tiny requests is cut off with `too_many_data_frames`.
    #[must_use]
    pub fn tune<L>(&self, server: Server<L>) -> Server<L> {
        let budget = self.budget();
        server
            // A client queues its calls at this number, so promise no more than there are seats.
            .max_concurrent_streams(self.max_streams.min(budget.seats()).min(1 << 30) as u32)
            .initial_stream_window_size(budget.window as u32)
            // The streams' windows bound the memory, so the connection's can be the largest.
            .initial_connection_window_size(i32::MAX as u32)
            .http2_adaptive_window(Some(false))
            .max_frame_size(budget.frame_bytes() as u32)
            .http2_max_header_list_size(MOST_METADATA as u32)
            // The default of 20 would close the connection of a client that cancels many calls.
            .http2_max_pending_accept_reset_streams(Some(1024))
    }

    /// Starts a shutdown, for good. Streams answer what they have accepted, and end with
    /// `UNAVAILABLE`. Batches are still served.
    ///
    /// Call this when your server's shutdown signal fires, because tonic alone waits for ever on an
    /// open stream.
    pub fn drain(&self) {
        self.calls.draining.cancel();
        self.calls.open.close();
    }

    /// The metrics of `mousehole serve`, in the Prometheus text format.
    #[must_use]
    pub fn metrics(&self) -> String {
        let (budget, metrics) = (self.budget(), self.counters());
        metrics.open_streams.set(budget.seats_taken() as i64);
        for pool in Pool::ALL {
            metrics.show_pool(pool.name(), budget.size(pool), budget.in_use(pool));
        }
        metrics.render()
    }

    pub(crate) fn budget(&self) -> &Arc<Budget> {
        &self.calls.budget
    }

    pub(crate) fn counters(&self) -> &Arc<Metrics> {
        &self.calls.workers.tools.metrics
    }

    /// The calls whose last answer has not left yet.
    #[cfg(feature = "cli")]
    pub(crate) fn open_calls(&self) -> &TaskTracker {
        &self.calls.open
    }
}

impl fmt::Debug for SolverServer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SolverServer").finish_non_exhaustive()
    }
}

impl NamedService for SolverServer {
    const NAME: &'static str = crate::v1::SERVICE_NAME;
}

impl<B> Service<Request<B>> for SolverServer
where
    B: http_body::Body<Data = Bytes> + Send + 'static,
    B::Error: Into<StdError>,
{
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Pin<Box<dyn Future<Output = Result<Response<Body>, Infallible>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let response = self.calls.start(request.map(Body::new));
        Box::pin(async { Ok(response.await) })
    }
}
