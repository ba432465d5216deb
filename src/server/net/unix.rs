//! A listening Unix socket, and the care of its file.

use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::{fs, io};

use tokio::net::{UnixListener, UnixStream};

use super::address::Address;

/// Removes its file, if it has one, when it is dropped.
pub(crate) struct UnixSocket {
    listener: UnixListener,
    pub address: Address,
    /// The file's device and inode, to tell it from a file that another server has put at the path.
    identity: Option<(u64, u64)>,
    accepted: u64,
}

impl UnixSocket {
    /// Listens at `path`. A socket file that nobody listens on, as a killed server leaves behind,
    /// is replaced. Any other file there is an error.
    pub async fn with_file(path: &Path) -> io::Result<Self> {
        if let Ok(found) = fs::symlink_metadata(path) {
            if !found.file_type().is_socket() {
                return Err(io::Error::other("something that is not a socket is in the way"));
            }
            match UnixStream::connect(path).await {
                Ok(_) => return Err(io::Error::other("another server listens there")),
                Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => {
                    fs::remove_file(path)?;
                }
                Err(error) => return Err(error),
            }
        }
        let (listener, address) = (UnixListener::bind(path)?, Address::Unix(path.into()));
        Ok(Self { listener, address, identity: Some(identity(path)?), accepted: 0 })
    }

    pub fn without_file(name: &str) -> io::Result<Self> {
        // A path that starts with a NUL names an abstract socket.
        let listener = UnixListener::bind(format!("\0{name}"))?;
        Ok(Self { listener, address: Address::Abstract(name.into()), identity: None, accepted: 0 })
    }

    /// A Unix socket's peers have no addresses, so each gets a number.
    pub async fn accept(&mut self) -> io::Result<(UnixStream, u64)> {
        let (socket, _) = self.listener.accept().await?;
        self.accepted += 1;
        Ok((socket, self.accepted))
    }
}

impl Drop for UnixSocket {
    fn drop(&mut self) {
        if let Address::Unix(path) = &self.address
            && identity(path).ok() == self.identity
            && let Err(error) = fs::remove_file(path)
        {
            tracing::warn!("cannot remove {}: {error}", path.display());
        }
    }
}

fn identity(path: &Path) -> io::Result<(u64, u64)> {
    fs::symlink_metadata(path).map(|file| (file.dev(), file.ino()))
}
