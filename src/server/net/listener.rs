//! Listening sockets.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;

use super::address::Address;
#[cfg(unix)]
use super::unix::UnixSocket;

/// The pause after a failed accept, which mostly means that file descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(250);

/// A connected socket of any kind, with TLS or without.
pub(crate) type Io = Box<dyn ReadWrite>;

pub(crate) trait ReadWrite: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> ReadWrite for T {}

pub(crate) enum Listener {
    Tcp(TcpListener, SocketAddr),
    #[cfg(unix)]
    Unix(UnixSocket),
}

impl Listener {
    /// An error names `flag` as the source of the address.
    pub async fn bind(flag: &str, address: &Address) -> Result<Self> {
        let bound = match address {
            Address::Tcp(address) => TcpListener::bind(address).await.and_then(|listener| {
                let address = listener.local_addr()?;
                Ok(Self::Tcp(listener, address))
            }),
            #[cfg(unix)]
            Address::Unix(path) => UnixSocket::with_file(path).await.map(Self::Unix),
            #[cfg(unix)]
            Address::Abstract(name) => UnixSocket::without_file(name).map(Self::Unix),
            #[cfg(not(unix))]
            _ => Err(io::Error::other("this system has no Unix sockets")),
        };
        bound.with_context(|| format!("cannot listen on {address} ({flag})"))
    }

    /// The bound address. If port 0 was asked for, this has the port that the system chose.
    pub fn address(&self) -> Address {
        match self {
            Self::Tcp(_, address) => Address::Tcp(address.to_string()),
            #[cfg(unix)]
            Self::Unix(socket) => socket.address.clone(),
        }
    }

    /// Whether only this machine can reach it.
    pub fn is_local(&self) -> bool {
        !matches!(self, Self::Tcp(_, address) if !address.ip().to_canonical().is_loopback())
    }

    /// The next socket and a name for its peer. After an error it pauses and tries again.
    pub async fn accept(&mut self) -> (Io, String) {
        let mut has_warned = false;
        loop {
            match self.try_accept().await {
                Ok(accepted) => return accepted,
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
                Err(_) if has_warned => {}
                Err(error) => tracing::warn!("cannot accept connections for now: {error}"),
            }
            has_warned = true;
            tokio::time::sleep(ACCEPT_PAUSE).await;
        }
    }

    async fn try_accept(&mut self) -> io::Result<(Io, String)> {
        match self {
            Self::Tcp(listener, _) => {
                let (socket, peer) = listener.accept().await?;
                // This fails only if the socket is already closed, which the first read will show.
                let _ = socket.set_nodelay(true);
                Ok((Box::new(socket), peer.to_string()))
            }
            #[cfg(unix)]
            Self::Unix(listener) => {
                let (socket, number) = listener.accept().await?;
                Ok((Box::new(socket), format!("unix#{number}")))
            }
        }
    }
}
