//! Who makes a call: the connection that is charged for its memory, and the ids for its log lines.

use std::sync::Arc;

use http::HeaderMap;
use http::request::Parts;
use tokio::time::Instant;
use tonic::transport::server::TcpConnectInfo;
use tonic::{Code, Status};

/// A longer `x-request-id` is cut to this many bytes.
const MOST_ID_BYTES: usize = 128;

/// Counts the memory that a connection's ended calls still hold in HTTP/2. Only a server that owns
/// the sockets can do so: see `server/net/backlog.rs`.
pub(crate) trait Leftovers: Send + Sync {
    /// Counts a stream and its `unsent` bytes, until the result is dropped.
    fn charge(self: Arc<Self>, unsent: usize) -> Leftover;

    /// Whether the budget has room for all that the connection holds.
    #[cfg(feature = "cli")]
    fn are_covered(&self) -> bool;
}

pub(crate) type Leftover = Box<dyn Send + Sync>;

pub(crate) struct Caller {
    /// Names the connection.
    pub peer: Arc<str>,
    pub arrived: Instant,
    pub trace_id: Option<String>,
    pub request_id: Option<String>,
    pub leftovers: Option<Arc<dyn Leftovers>>,
}

impl Caller {
    pub fn new(
        peer: Arc<str>,
        leftovers: Option<Arc<dyn Leftovers>>,
        headers: &HeaderMap,
    ) -> Arc<Self> {
        let header = |name| headers.get(name).map(http::HeaderValue::as_bytes);
        let request_id = header("x-request-id")
            .map(|id| String::from_utf8_lossy(&id[..id.len().min(MOST_ID_BYTES)]).into_owned());
        let trace_id = header("traceparent").and_then(trace_id).map(str::to_owned);
        Arc::new(Self { peer, arrived: Instant::now(), trace_id, request_id, leftovers })
    }

    /// The caller that the layers of `mousehole serve` have attached to the request. In any other
    /// server, the caller is made from the headers and the peer's address.
    pub fn of(head: &Parts) -> Arc<Self> {
        head.extensions.get().cloned().unwrap_or_else(|| {
            let address = head.extensions.get().and_then(TcpConnectInfo::remote_addr);
            let peer = address.map_or_else(|| "unknown".into(), |address| address.to_string());
            Self::new(peer.into(), None, &head.headers)
        })
    }

    /// Logs how a call has ended, unless that is with OK.
    pub fn log_failure(&self, event: &str, status: &Status) {
        if status.code() != Code::Ok {
            tracing::debug!(
                peer = %self.peer,
                code = ?status.code(),
                cause = status.message(),
                trace_id = self.trace_id,
                request_id = self.request_id,
                "{event}"
            );
        }
    }

    /// Charges the connection for an ended call that still holds a stream and `unsent` bytes.
    pub fn charge_leftover(&self, unsent: usize) -> Option<Leftover> {
        self.leftovers.clone().map(|leftovers| leftovers.charge(unsent))
    }
}

/// The trace id of a valid W3C `traceparent`, which is `VERSION-TRACE-PARENT-FLAGS`.
fn trace_id(traceparent: &[u8]) -> Option<&str> {
    let mut fields = str::from_utf8(traceparent).ok()?.split('-');
    let mut hex = |digits: usize| {
        let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
        fields.next().filter(|field| field.len() == digits && field.bytes().all(is_digit))
    };
    let (version, trace, parent, _flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
    let is_zero = |field: &str| field.bytes().all(|digit| digit == b'0');
    // Later versions may add fields.
    let has_right_length = version != "00" || fields.next().is_none();
    (version != "ff" && has_right_length && !is_zero(trace) && !is_zero(parent)).then_some(trace)
}
