//! Tells a wrong setup, which no retry will mend, from a passing failure, and says what to change.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tonic::body::Body;
use tonic::codegen::StdError;
use tonic::codegen::http::{Response, StatusCode, Uri};
use tonic::transport::{ClientTlsConfig, Endpoint};
use tonic::{Code, Status};

/// The most bytes that nginx lets a call send by default.
const PROXY_BODY_LIMIT: usize = 1 << 20;

/// This many resets in a row, during a request of at least `PROXY_BODY_LIMIT`, point to a proxy.
const RESETS_OF_A_PROXY: u32 = 3;

const PROBE_TIME: Duration = Duration::from_secs(2);

/// Parts of the TLS library's messages, and what to do about each.
const TLS_ADVICE: [(&str, &str); 6] = [
    ("not valid for name", "use a host name that the server's certificate has"),
    ("certificate expired", "the server needs a new certificate"),
    ("invalid peer certificate", "give the authority that signed it with --tls-ca"),
    ("alert: CertificateRequired", "give a client certificate with --tls-cert and --tls-key"),
    ("alert: CertificateExpired", "renew the certificate in --tls-cert"),
    ("alert: UnknownCA", "the server does not trust the certificate in --tls-cert"),
];

/// An HTTP response from something that is not a gRPC server.
#[derive(Debug, thiserror::Error)]
#[error("the answer was HTTP {0}, not gRPC")]
struct NotGrpc(StatusCode);

/// Turns a response that is not gRPC into an error. tonic would try to decode its body as gRPC.
pub(super) fn expect_grpc(
    outcome: Result<Response<Body>, tonic::transport::Error>,
) -> Result<Response<Body>, StdError> {
    let response = outcome?;
    let (http, headers) = (response.status(), response.headers());
    let kind = headers.get("content-type").map(|kind| kind.as_bytes());
    let is_grpc = http.is_success() && kind.is_some_and(|it| it.starts_with(b"application/grpc"));
    if is_grpc || headers.contains_key(Status::GRPC_STATUS) {
        return Ok(response);
    }
    // These are the codes that the gRPC specification gives.
    let code = match http.as_u16() {
        400 => Code::Internal,
        401 => Code::Unauthenticated,
        403 => Code::PermissionDenied,
        404 => Code::Unimplemented,
        429 | 502..=504 => Code::Unavailable,
        _ => Code::Unknown,
    };
    let mut status = Status::new(code, NotGrpc(http).to_string());
    status.set_source(Arc::new(NotGrpc(http)));
    Err(status.into())
}

/// Advice if a proxy has cut the call off for its size. `failures` includes this failure.
pub(super) fn body_limit(
    status: &Status,
    request_bytes: usize,
    failures: u32,
) -> Option<&'static str> {
    // A proxy that has already passed on the response's headers can only reset the stream.
    let is_reset = status.code() == Code::Internal
        && cause(status).starts_with("stream error received")
        && request_bytes >= PROXY_BODY_LIMIT
        && failures >= RESETS_OF_A_PROXY;
    (is_reset || http_status(status) == Some(StatusCode::PAYLOAD_TOO_LARGE)).then_some(
        "a proxy seems to limit the size of a call; nginx needs `client_max_body_size 0`",
    )
}

/// Advice for a failure before any server was reached.
pub(super) fn first_contact(status: &Status) -> Option<&'static str> {
    match http_status(status).map(|http| http.as_u16()) {
        Some(429) => None,
        Some(502..=504) => {
            Some("a proxy is at that address, but cannot reach the server behind it")
        }
        Some(_) => Some("check that --server names a gRPC port"),
        None => {
            let cause = cause(status);
            TLS_ADVICE.iter().find(|(sign, _)| cause.contains(sign)).map(|&(_, advice)| advice)
        }
    }
}

/// Advice if the port speaks plaintext where the address says TLS, or the other way round.
///
/// A server closes such a connection without giving a reason, so this function connects with the
/// other scheme to see whether that works. It sends no call.
pub(super) async fn wrong_scheme(address: &Uri) -> Option<&'static str> {
    let probing = async {
        if address.scheme_str() == Some("https") {
            let advice =
                "the server does not use TLS; give --server an http:// address, and no TLS flags";
            speaks_plaintext(address).await.map(|()| advice)
        } else {
            let advice = "the server uses TLS; give --server an https:// address, and --tls-ca if its authority is private";
            speaks_tls(address).await.map(|()| advice)
        }
    };
    tokio::time::timeout(PROBE_TIME, probing).await.ok()?
}

async fn speaks_plaintext(address: &Uri) -> Option<()> {
    const PREFACE_AND_SETTINGS: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";
    let host = address.host()?.trim_matches(['[', ']']);
    let mut socket = TcpStream::connect((host, address.port_u16().unwrap_or(443))).await.ok()?;
    socket.write_all(PREFACE_AND_SETTINGS).await.ok()?;
    let mut header = [0; 4];
    socket.read_exact(&mut header).await.ok()?;
    // A server starts with a short frame of the kind SETTINGS.
    matches!(header, [0, 0, _, 4]).then_some(())
}

async fn speaks_tls(address: &Uri) -> Option<()> {
    let url = format!("https://{}:{}", address.host()?, address.port_u16().unwrap_or(80));
    // With no authority to trust, the handshake gets as far as the server's certificate.
    let endpoint = Endpoint::from_shared(url).ok()?.tls_config(ClientTlsConfig::new()).ok()?;
    root_cause(&endpoint.connect().await.err()?).contains("peer certificate").then_some(())
}

fn http_status(status: &Status) -> Option<StatusCode> {
    status.source()?.downcast_ref::<NotGrpc>().map(|not_grpc| not_grpc.0)
}

/// The status with the advice after its cause.
pub(super) fn advised(status: Status, advice: Option<&str>) -> Status {
    let Some(advice) = advice else { return status };
    Status::new(status.code(), format!("{}; {advice}", cause(&status)))
}

pub(super) fn cause(status: &Status) -> String {
    status.source().map_or_else(|| status.message().to_owned(), root_cause)
}

/// The message of the innermost error, because the transport's outer errors say little.
pub(super) fn root_cause(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
