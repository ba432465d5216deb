//! The flags of `mousehole serve` that become the server's settings.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::BoolishValueParser;
use http::HeaderValue;

use crate::server::{Address, ServerSettings, TlsFiles, host_and_port, origin};
use crate::service::Config;
use crate::service::config::{LEAST_BUDGET, WINDOWS};

const LIMITS: &str = "Limits";
const SECURITY: &str = "Security";
const TIMES: &str = "Times";

#[derive(Clone, Debug, clap::Args)]
pub(super) struct ServerFlags {
    /// Where to listen: HOST:PORT (port 0 takes a free one), unix:PATH or unix-abstract:NAME
    #[arg(
        long,
        env = "MOUSEHOLE_LISTEN",
        value_name = "ADDRESS",
        default_value = "127.0.0.1:50051",
        value_parser = Address::parse
    )]
    listen: Address,
    /// Serve Prometheus metrics on this address, at /metrics
    #[arg(long, env = "MOUSEHOLE_METRICS_LISTEN", value_name = "HOST:PORT", value_parser = host_and_port)]
    metrics_listen: Option<String>,
    /// Use this many threads for large problems, and as many again for small ones; one large problem may use all idle threads of the first kind [default: one per core]
    #[arg(long, env = "MOUSEHOLE_WORKERS", value_name = "N", value_parser = count::<4096>)]
    workers: Option<usize>,
    /// Also answer gRPC-Web, as browsers speak it
    #[arg(long, env = "MOUSEHOLE_GRPC_WEB", value_parser = BoolishValueParser::new())]
    grpc_web: bool,
    /// Allow calls from web pages of this origin, such as https://example.org; may be given several times
    #[arg(long, env = "MOUSEHOLE_CORS_ORIGIN", value_name = "ORIGIN", value_parser = origin, value_delimiter = ',', requires = "grpc_web")]
    cors_origin: Vec<HeaderValue>,

    /// The memory for all requests and answers together [default: half of the machine's or the cgroup's memory]
    #[arg(long, env = "MOUSEHOLE_MEMORY_BUDGET", value_name = "SIZE", value_parser = budget, help_heading = LIMITS)]
    memory_budget: Option<usize>,
    /// How much a client may send on a call before it must wait for the server [default: 64KiB to 1MiB, depending on --memory-budget]
    #[arg(long, env = "MOUSEHOLE_STREAM_WINDOW", value_name = "SIZE", value_parser = window, help_heading = LIMITS)]
    stream_window: Option<usize>,
    /// The largest request message, after decompression
    #[arg(long, env = "MOUSEHOLE_MAX_REQUEST_SIZE", value_name = "SIZE", default_value = "256MiB", value_parser = size, help_heading = LIMITS)]
    max_request_size: usize,
    /// The most entries of mice and holes together in one problem
    #[arg(long, env = "MOUSEHOLE_MAX_POINTS", value_name = "N", default_value = "20000000", value_parser = count::<1_000_000_000>, help_heading = LIMITS)]
    max_points: usize,
    /// The most requests in one SolveBatch
    #[arg(long, env = "MOUSEHOLE_MAX_BATCH", value_name = "N", default_value = "100000", value_parser = count::<1_000_000_000>, help_heading = LIMITS)]
    max_batch: usize,
    /// The most bytes in a request's id
    #[arg(long, env = "MOUSEHOLE_MAX_ID_LENGTH", value_name = "N", default_value = "1024", value_parser = count::<1_000_000>, help_heading = LIMITS)]
    max_id_length: usize,
    /// The most calls open at once on one connection; a client queues the rest
    #[arg(long, env = "MOUSEHOLE_MAX_STREAMS", value_name = "N", default_value = "100", value_parser = count::<1_000_000>, help_heading = LIMITS)]
    max_streams: usize,
    /// The most connections open at once
    #[arg(long, env = "MOUSEHOLE_MAX_CONNECTIONS", value_name = "N", default_value = "1024", value_parser = count::<1_000_000>, help_heading = LIMITS)]
    max_connections: usize,

    /// Serve TLS with the certificate chain in this PEM file
    #[arg(long, env = "MOUSEHOLE_TLS_CERT", value_name = "FILE", requires = "tls_key", help_heading = SECURITY)]
    tls_cert: Option<PathBuf>,
    /// The PEM file with the private key for --tls-cert
    #[arg(long, env = "MOUSEHOLE_TLS_KEY", value_name = "FILE", requires = "tls_cert", help_heading = SECURITY)]
    tls_key: Option<PathBuf>,
    /// Require client certificates signed by the authority in this PEM file
    #[arg(long, env = "MOUSEHOLE_TLS_CLIENT_CA", value_name = "FILE", requires = "tls_cert", help_heading = SECURITY)]
    tls_client_ca: Option<PathBuf>,
    /// Require one of the bearer tokens in this file, which has one on each line
    #[arg(long, env = "MOUSEHOLE_TOKEN_FILE", value_name = "FILE", help_heading = SECURITY)]
    token_file: Option<PathBuf>,

    /// How long a shutdown may take
    #[arg(long, env = "MOUSEHOLE_SHUTDOWN_GRACE", value_name = "TIME", default_value = "30s", value_parser = time, help_heading = TIMES)]
    shutdown_grace: Duration,
    /// How long a stalled call may hold memory that other calls wait for
    #[arg(long, env = "MOUSEHOLE_STALL_TIMEOUT", value_name = "TIME", default_value = "5s", value_parser = time, help_heading = TIMES)]
    stall_timeout: Duration,
    /// How long a new connection may take to start HTTP/2, TLS included
    #[arg(long, env = "MOUSEHOLE_HANDSHAKE_TIMEOUT", value_name = "TIME", default_value = "10s", value_parser = time, help_heading = TIMES)]
    handshake_timeout: Duration,
    /// Ping a connection that is silent for this long, and close it if it stays silent for as long again
    #[arg(long, env = "MOUSEHOLE_KEEPALIVE", value_name = "TIME", default_value = "60s", value_parser = time, help_heading = TIMES)]
    keepalive: Duration,
}

impl From<ServerFlags> for ServerSettings {
    fn from(flags: ServerFlags) -> Self {
        let solver = Config {
            workers: flags.workers.unwrap_or_else(|| Config::default().workers),
            memory_budget: flags.memory_budget,
            stream_window: flags.stream_window,
            max_request_size: flags.max_request_size,
            max_points: flags.max_points,
            max_batch: flags.max_batch,
            max_id_length: flags.max_id_length,
            max_streams: flags.max_streams,
            stall_timeout: flags.stall_timeout,
        };
        let tls = flags.tls_cert.zip(flags.tls_key).map(|(certificate, key)| TlsFiles {
            certificate,
            key,
            client_authority: flags.tls_client_ca,
        });
        Self {
            solver,
            listen: flags.listen,
            metrics_listen: flags.metrics_listen,
            max_connections: flags.max_connections,
            grpc_web: flags.grpc_web,
            cors_origins: flags.cors_origin,
            tls,
            token_file: flags.token_file,
            shutdown_grace: flags.shutdown_grace,
            handshake_timeout: flags.handshake_timeout,
            keepalive: flags.keepalive,
        }
    }
}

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
    let window = Some(size(text)?).filter(|size| WINDOWS.contains(size));
    window.ok_or("expected a size from 64KiB to 1GiB")
}

fn time(text: &str) -> Result<Duration, &'static str> {
    let allowed = Duration::from_millis(10)..=Duration::from_secs(365 * 86_400);
    let time = humantime::parse_duration(text).ok().filter(|time| allowed.contains(time));
    time.ok_or("expected a time such as 5s, from 10ms to 365d")
}

#[test]
fn the_flags_have_the_defaults_of_the_library() {
    use clap::{Args, FromArgMatches};

    let matches = ServerFlags::augment_args(clap::Command::new("serve")).get_matches_from([""]);
    let settings = ServerSettings::from(ServerFlags::from_arg_matches(&matches).unwrap());
    assert_eq!(settings.solver, Config::default());
}
