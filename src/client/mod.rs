//! A bulk client: many requests over several streams, answered in order, resent after a break.
//!
//! 1. `address.rs` turns the server's address into a URL.
//! 2. `order.rs` takes each request, and remembers its turn.
//! 3. `dealer.rs` deals the requests out to the *lanes*, each of which is one stream to the server.
//! 4. `lane.rs` sends the requests and reads the responses. If its stream breaks, `diagnosis.rs`
//!    looks for a wrong setup, and `retries.rs` decides whether and when to try again.
//! 5. `order.rs` gives out the responses in the order of the requests.

mod address;
mod dealer;
mod diagnosis;
mod lane;
mod order;
mod retries;

use std::sync::Arc;
use std::time::Duration;

use tokio_stream::{Stream, StreamExt};
use tonic::Code;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};

pub(crate) use order::{Receiver, Sender};

use diagnosis::root_cause;

use crate::proto;
use crate::v1::{SolveRequest, SolveResponse};

/// Streams requests to a server, or to replicas behind a proxy.
///
/// ```no_run
/// use mousehole::{Client, Problem};
/// use tokio_stream::StreamExt;
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), mousehole::ClientError> {
/// let requests = (0..1000).map(|mouse| Problem::new(&[mouse], &[0]).max_distance(500).into());
/// let client = Client::new("http://127.0.0.1:50051").streams(4);
/// let mut responses = client.solve_many(tokio_stream::iter(requests))?;
/// while let Some(response) = responses.try_next().await? {
///     println!("{:?}", response.outcome);
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Client {
    url: String,
    streams: usize,
    retries: Option<u32>,
    token: Option<String>,
    authority: Option<Certificate>,
    identity: Option<Identity>,
}

/// Why a [`Client`] stopped. A per-request error is not one of these: it is in its response.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClientError {
    /// The URL, the token or the TLS settings cannot be used.
    #[error("{0}")]
    Settings(String),
    /// A call failed in a way that a retry cannot mend, or the retries ran out.
    #[error("gave up after {answered} cases were answered: {message} ({code:?})")]
    #[non_exhaustive]
    Stopped {
        /// How many responses were delivered. This is also the index of the first unanswered
        /// request.
        answered: u64,
        /// The last failure's gRPC status code.
        code: Code,
        /// The last failure's cause.
        message: String,
    },
}

impl Client {
    /// A client for `http://HOST:PORT`, `https://HOST:PORT`, `unix:PATH` or `unix-abstract:NAME`.
    /// Without a scheme it uses TLS if there are TLS settings, and the default port is 443. It
    /// connects when there is a request to send.
    pub fn new(url: impl Into<String>) -> Self {
        Self {
            url: url.into(),
            streams: 1,
            retries: None,
            token: None,
            authority: None,
            identity: None,
        }
    }

    /// Spreads the requests over this many streams (1 to 1024), each on its own connection. A proxy
    /// balances calls, not messages, so use a few streams for each replica. If the server refuses
    /// some of the streams, the others do their work. The default is 1.
    pub fn streams(self, streams: usize) -> Self {
        Self { streams: streams.clamp(1, 1024), ..self }
    }

    /// How many times in a row a stream is reopened without getting an answer. The pauses double
    /// from 0.1 s up to 5 s. By default the client tries for a minute, which outlasts a server's
    /// restart, or 6 times if it has never reached the server. By default it also does not retry
    /// after what is clearly a wrong setting, such as a certificate that is not trusted.
    pub fn retries(self, retries: u32) -> Self {
        Self { retries: Some(retries), ..self }
    }

    /// Sends `authorization: Bearer TOKEN`.
    pub fn token(self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    /// Trusts this PEM authority instead of the system's.
    pub fn tls_authority(self, certificate: impl AsRef<[u8]>) -> Self {
        Self { authority: Some(Certificate::from_pem(certificate)), ..self }
    }

    /// Presents this PEM certificate chain and key, for mutual TLS.
    pub fn tls_identity(self, certificate: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Self {
        Self { identity: Some(Identity::from_pem(certificate, key)), ..self }
    }

    /// Gives one response for each request, in order, with `index` counted over all of them.
    ///
    /// The client reads only a bounded number of requests ahead of the responses that you have
    /// taken. An error is the last item, and dropping the stream cancels the calls. Call this in a
    /// tokio runtime.
    ///
    /// If a server is too old for a request's rules, the outcome is `INVALID_ARGUMENT`.
    ///
    /// # Errors
    ///
    /// [`ClientError::Settings`] at once, or [`ClientError::Stopped`] in the stream.
    pub fn solve_many<S>(
        &self,
        requests: S,
    ) -> Result<
        impl Stream<Item = Result<SolveResponse, ClientError>> + Send + Unpin + use<S>,
        ClientError,
    >
    where
        S: Stream<Item = SolveRequest> + Send + 'static,
    {
        let (mut sender, mut receiver) = self.open()?;
        receiver.feed_from(async move {
            let mut requests = std::pin::pin!(requests);
            while let Some(request) = requests.next().await {
                sender.send(Arc::new(request)).await;
            }
            sender.finish();
        });
        Ok(receiver)
    }

    /// [`solve_many`](Self::solve_many) for the messages of [`proto`], which have no rules.
    ///
    /// # Errors
    ///
    /// The same as for [`solve_many`](Self::solve_many).
    pub fn solve_all<S>(
        &self,
        requests: S,
    ) -> Result<
        impl Stream<Item = Result<proto::SolveResponse, ClientError>> + Send + Unpin + use<S>,
        ClientError,
    >
    where
        S: Stream<Item = proto::SolveRequest> + Send + 'static,
    {
        let responses = self.solve_many(requests.map(proto::SolveRequest::into_current))?;
        Ok(responses.map(|response| response.map(proto::SolveResponse::from_current)))
    }

    pub(crate) fn open(&self) -> Result<(Sender, Receiver), ClientError> {
        let is_unix = self.url.starts_with("unix:") || self.url.starts_with("unix-abstract:");
        let target = lane::Target {
            endpoint: self.endpoint()?,
            unix_socket: is_unix.then(|| self.url.clone()),
            authorization: self.authorization()?,
            retries: self.retries,
        };
        Ok(order::open(&target, self.streams))
    }

    fn endpoint(&self) -> Result<Endpoint, ClientError> {
        let fault = |cause: &str| {
            ClientError::Settings(format!("cannot use the server {:?}: {cause}", self.url))
        };
        let has_tls_settings = self.authority.is_some() || self.identity.is_some();
        let url = address::url(&self.url, if has_tls_settings { "https" } else { "http" });
        let scheme = url.split(':').next().unwrap_or_default();
        let endpoint = Endpoint::from_shared(url.clone())
            .map_err(|error| fault(&root_cause(&error)))?
            .connect_timeout(Duration::from_secs(10))
            .http2_keep_alive_interval(Duration::from_secs(20))
            .keep_alive_timeout(Duration::from_secs(20))
            .initial_stream_window_size(4 << 20)
            // h2 closes a connection whose unread tiny frames cost more than half of this window,
            // so the window is large.
            .initial_connection_window_size(1 << 30);
        match scheme {
            "https" => endpoint.tls_config(self.tls()).map_err(|error| fault(&root_cause(&error))),
            "http" | "unix" if has_tls_settings => Err(fault("TLS settings need an https:// URL")),
            "http" | "unix" => Ok(endpoint),
            _ => Err(fault("the scheme is not http, https or unix")),
        }
    }

    fn tls(&self) -> ClientTlsConfig {
        let tls = ClientTlsConfig::new().timeout(Duration::from_secs(10));
        let tls = self.identity.clone().into_iter().fold(tls, ClientTlsConfig::identity);
        match self.authority.clone() {
            Some(authority) => tls.ca_certificate(authority),
            None => tls.with_native_roots(),
        }
    }

    fn authorization(&self) -> Result<Option<AsciiMetadataValue>, ClientError> {
        let Some(token) = &self.token else { return Ok(None) };
        let fault = |_| ClientError::Settings("the token is not printable ASCII".into());
        let mut value: AsciiMetadataValue = format!("Bearer {token}").parse().map_err(fault)?;
        value.set_sensitive(true);
        Ok(Some(value))
    }
}
