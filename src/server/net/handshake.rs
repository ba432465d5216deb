//! From a new socket to the start of HTTP. A client with the wrong protocol is told so.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;

use super::NOT_GRPC;
use super::listener::{Io, ReadWrite};

/// What an HTTP/2 client sends first.
pub(super) const PREFACE: &[u8; 24] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/// The first byte of a TLS handshake.
const TLS_START: u8 = 0x16;

const CLOSING_TIME: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub(super) enum HandshakeError {
    #[error(
        "a client spoke TLS to this plaintext port; give the server --tls-cert, or the client an http:// address or -plaintext"
    )]
    UnexpectedTls,
    #[error(
        "a client spoke plaintext to this TLS port; give the client an https:// address or TLS credentials"
    )]
    UnexpectedPlaintext,
    #[error("the peer does not speak HTTP/2")]
    NotHttp2,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Returns the socket and the first bytes of HTTP. hyper would wait for those bytes for ever, so
/// they are read here, where the caller can set a time limit.
pub(super) async fn open(
    mut io: Io,
    tls: Option<Arc<ServerConfig>>,
    accepts_http1: bool,
) -> Result<(Io, Bytes), HandshakeError> {
    let has_tls = tls.is_some();
    if let Some(tls) = tls {
        io = open_tls(io, tls).await?;
    }
    let start = read_start(&mut io).await?;
    if start == PREFACE[..] || accepts_http1 && is_http1(&start) {
        return Ok((io, start));
    }
    let is_unexpected_tls = !has_tls && start[0] == TLS_START;
    turn_away(io, &start).await;
    Err(if is_unexpected_tls { HandshakeError::UnexpectedTls } else { HandshakeError::NotHttp2 })
}

async fn open_tls(io: Io, tls: Arc<ServerConfig>) -> Result<Io, HandshakeError> {
    // The buffer is only for a look at the first byte.
    let mut io = BufReader::with_capacity(1, io);
    if io.fill_buf().await?.first().is_some_and(u8::is_ascii_uppercase) {
        let start = read_start(&mut io).await?;
        turn_away(io, &start).await;
        return Err(HandshakeError::UnexpectedPlaintext);
    }
    match TlsAcceptor::from(tls).accept(io).into_fallible().await {
        Ok(secured) => Ok(Box::new(secured)),
        Err((error, io)) => {
            // The alert tells the client what was wrong.
            close(io).await;
            Err(error.into())
        }
    }
}

/// Reads HTTP/2's preface, but stops early once the bytes differ from it. Returns at least one
/// byte.
async fn read_start(io: &mut impl ReadWrite) -> io::Result<Bytes> {
    let (mut start, mut length) = ([0; PREFACE.len()], 0);
    while length < start.len() && PREFACE.starts_with(&start[..length]) {
        match io.read(&mut start[length..]).await? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            more => length += more,
        }
    }
    Ok(Bytes::copy_from_slice(&start[..length]))
}

/// An HTTP/1 request starts with its method.
fn is_http1(start: &[u8]) -> bool {
    start[0].is_ascii_uppercase() && start != PREFACE
}

async fn turn_away(mut io: impl ReadWrite, start: &[u8]) {
    let head =
        "HTTP/1.1 415 Unsupported Media Type\r\ncontent-type: text/plain\r\nconnection: close";
    let response = format!("{head}\r\ncontent-length: {}\r\n\r\n{NOT_GRPC}", NOT_GRPC.len());
    if is_http1(start) && io.write_all(response.as_bytes()).await.is_ok() {
        close(io).await;
    }
}

/// Closes the socket after reading the rest of its input. A socket that is dropped with unread
/// input sends a reset, which can overtake the last output.
pub(super) async fn close(mut io: impl ReadWrite) {
    let closing = async {
        let _ = io.shutdown().await;
        tokio::io::copy(&mut io, &mut tokio::io::sink()).await
    };
    let _ = tokio::time::timeout(CLOSING_TIME, closing).await;
}
