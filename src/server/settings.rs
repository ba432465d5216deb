//! What a server is started with. The flags of `mousehole serve` say what each setting means.

use std::path::PathBuf;
use std::time::Duration;

use http::HeaderValue;

use super::net::address::Address;
use super::net::security::TlsFiles;
use crate::service::Config;

pub(crate) struct ServerSettings {
    pub solver: Config,
    pub listen: Address,
    pub metrics_listen: Option<String>,
    pub max_connections: usize,
    pub grpc_web: bool,
    pub cors_origins: Vec<HeaderValue>,
    pub tls: Option<TlsFiles>,
    pub token_file: Option<PathBuf>,
    pub shutdown_grace: Duration,
    pub handshake_timeout: Duration,
    pub keepalive: Duration,
}
