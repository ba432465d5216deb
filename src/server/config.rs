//! The flags of `mousehole serve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;

const LIMITS: &str = "Limits";
const SECURITY: &str = "Security";
const TIMES: &str = "Times";

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Config {
    /// Where to listen; port 0 takes a free one
    #[arg(
        long,
        env = "MOUSEHOLE_LISTEN",
        value_name = "HOST:PORT",
        default_value = "127.0.0.1:50051"
    )]
    pub listen: String,
    /// Serve Prometheus metrics at /metrics here
    #[arg(long, env = "MOUSEHOLE_METRICS_LISTEN", value_name = "HOST:PORT")]
    pub metrics_listen: Option<String>,
    /// Threads for large problems, and as many for small ones [default: one per core]
    #[arg(long, env = "MOUSEHOLE_WORKERS", value_name = "N", value_parser = count::<4096>)]
    workers: Option<usize>,

    /// Memory for all requests and answers [default: half of the machine's or the cgroup's]
    #[arg(long, env = "MOUSEHOLE_MEMORY_BUDGET", value_name = "SIZE", value_parser = budget, help_heading = LIMITS)]
    pub memory_budget: Option<usize>,
    /// How much a client may send on a call in one round trip [default: 256KiB to 1MiB, by the budget]
    #[arg(long, env = "MOUSEHOLE_STREAM_WINDOW", value_name = "SIZE", value_parser = window, help_heading = LIMITS)]
    pub stream_window: Option<usize>,
    /// The largest message, after decompression
    #[arg(long, env = "MOUSEHOLE_MAX_REQUEST_SIZE", value_name = "SIZE", default_value = "256MiB", value_parser = size, help_heading = LIMITS)]
    pub max_request_size: usize,
    /// Entries of mice and holes in one problem
    #[arg(long, env = "MOUSEHOLE_MAX_POINTS", value_name = "N", default_value = "20000000", value_parser = count::<1_000_000_000>, help_heading = LIMITS)]
    pub max_points: usize,
    /// Requests in one SolveBatch
    #[arg(long, env = "MOUSEHOLE_MAX_BATCH", value_name = "N", default_value = "100000", value_parser = count::<1_000_000_000>, help_heading = LIMITS)]
    pub max_batch: usize,
    /// Bytes in a request's id
    #[arg(long, env = "MOUSEHOLE_MAX_ID_LENGTH", value_name = "N", default_value = "1024", value_parser = count::<1_000_000>, help_heading = LIMITS)]
    pub max_id_length: usize,
    /// Calls open at once on one connection; a client queues the rest
    #[arg(long, env = "MOUSEHOLE_MAX_STREAMS", value_name = "N", default_value = "64", value_parser = count::<1_000_000>, help_heading = LIMITS)]
    pub max_streams: usize,
    /// Connections open at once
    #[arg(long, env = "MOUSEHOLE_MAX_CONNECTIONS", value_name = "N", default_value = "1024", value_parser = count::<1_000_000>, help_heading = LIMITS)]
    pub max_connections: usize,

    /// Serve TLS with this PEM certificate chain
    #[arg(long, env = "MOUSEHOLE_TLS_CERT", value_name = "FILE", requires = "tls_key", help_heading = SECURITY)]
    pub tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, env = "MOUSEHOLE_TLS_KEY", value_name = "FILE", requires = "tls_cert", help_heading = SECURITY)]
    pub tls_key: Option<PathBuf>,
    /// Require client certificates signed by this PEM authority
    #[arg(long, env = "MOUSEHOLE_TLS_CLIENT_CA", value_name = "FILE", requires = "tls_cert", help_heading = SECURITY)]
    pub tls_client_ca: Option<PathBuf>,
    /// Require one of the bearer tokens in this file, one a line
    #[arg(long, env = "MOUSEHOLE_TOKEN_FILE", value_name = "FILE", help_heading = SECURITY)]
    pub token_file: Option<PathBuf>,

    /// How long a shutdown may take
    #[arg(long, env = "MOUSEHOLE_SHUTDOWN_GRACE", value_name = "TIME", default_value = "30s", value_parser = time, help_heading = TIMES)]
    pub shutdown_grace: Duration,
    /// How long a stalled call may hold memory that others wait for
    #[arg(long, env = "MOUSEHOLE_STALL_TIMEOUT", value_name = "TIME", default_value = "5s", value_parser = time, help_heading = TIMES)]
    pub stall_timeout: Duration,
    /// How long a new connection may take to start HTTP/2, TLS included
    #[arg(long, env = "MOUSEHOLE_HANDSHAKE_TIMEOUT", value_name = "TIME", default_value = "10s", value_parser = time, help_heading = TIMES)]
    pub handshake_timeout: Duration,
    /// Ping a connection that is silent for this long, and close it after as long again
    #[arg(long, env = "MOUSEHOLE_KEEPALIVE", value_name = "TIME", default_value = "60s", value_parser = time, help_heading = TIMES)]
    pub keepalive: Duration,
}

impl Config {
    pub fn workers(&self) -> usize {
        self.workers
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
    }
}

pub(crate) const LEAST_BUDGET: usize = 16 << 20;

fn count<const MOST: usize>(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|count| (1..=MOST).contains(count));
    count.ok_or_else(|| format!("expected a whole number from 1 to {MOST}"))
}

fn size(text: &str) -> Result<usize, &'static str> {
    let size = text.parse::<ByteSize>().ok().filter(|size| (1..=1 << 50).contains(&size.0));
    size.and_then(|size| size.0.try_into().ok()).ok_or("expected a size such as 64MiB")
}

fn budget(text: &str) -> Result<usize, &'static str> {
    Some(size(text)?).filter(|&size| size >= LEAST_BUDGET).ok_or("the least budget is 16MiB")
}

fn window(text: &str) -> Result<usize, &'static str> {
    let window = Some(size(text)?).filter(|size| (64 << 10..=1 << 30).contains(size));
    window.ok_or("expected a size from 64KiB to 1GiB")
}

fn time(text: &str) -> Result<Duration, &'static str> {
    let allowed = Duration::from_millis(10)..=Duration::from_secs(365 * 86_400);
    let time = humantime::parse_duration(text).ok().filter(|time| allowed.contains(time));
    time.ok_or("expected a time such as 5s, from 10ms to 365d")
}
