//! From a new socket to the start of HTTP/2, with a word for those who bring something else.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_util::either::Either;

use super::NOT_GRPC;

pub(super) const PREFACE: &[u8; 24] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/// The first byte of a TLS handshake.
const TLS_START: u8 = 0x16;

const CLOSING_TIME: Duration = Duration::from_secs(1);

pub(super) type Socket = Either<TcpStream, Box<tokio_rustls::server::TlsStream<TcpStream>>>;

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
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

/// Returns the socket with the preface read: keepalive cannot start before it.
pub(super) async fn open(
    mut socket: TcpStream,
    tls: Option<Arc<ServerConfig>>,
) -> Result<Socket, Failure> {
    socket.set_nodelay(true)?;
    let mut first = [0];
    socket.peek(&mut first).await?;
    let mut socket = match (tls, first[0]) {
        (None, TLS_START) => return Err(Failure::UnexpectedTls),
        (None, _) => Either::Left(socket),
        (Some(_), first) if first.is_ascii_uppercase() => {
            let _ = read_preface(&mut socket).await;
            return Err(Failure::UnexpectedPlaintext);
        }
        (Some(tls), _) => Either::Right(Box::new(TlsAcceptor::from(tls).accept(socket).await?)),
    };
    read_preface(&mut socket).await?;
    Ok(socket)
}

async fn read_preface(socket: &mut (impl AsyncRead + AsyncWrite + Unpin)) -> Result<(), Failure> {
    let (mut start, mut length) = ([0; PREFACE.len()], 0);
    while length < start.len() && PREFACE.starts_with(&start[..length]) {
        match socket.read(&mut start[length..]).await? {
            0 => return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
            more => length += more,
        }
    }
    if start == *PREFACE {
        return Ok(());
    }
    if start[0].is_ascii_uppercase() {
        let head =
            "HTTP/1.1 415 Unsupported Media Type\r\ncontent-type: text/plain\r\nconnection: close";
        let response = format!("{head}\r\ncontent-length: {}\r\n\r\n{NOT_GRPC}", NOT_GRPC.len());
        socket.write_all(response.as_bytes()).await?;
        close(socket).await;
    }
    Err(Failure::NotHttp2)
}

/// To drop a socket with input unread sends a reset, which can overtake the last output.
pub(super) async fn close(socket: &mut (impl AsyncRead + AsyncWrite + Unpin)) {
    let closing = async {
        let _ = socket.shutdown().await;
        tokio::io::copy(socket, &mut tokio::io::sink()).await
    };
    let _ = tokio::time::timeout(CLOSING_TIME, closing).await;
}
