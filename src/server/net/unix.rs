//! A listening Unix socket, and the care of its file.

use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{fs, io};

use tokio::net::{UnixListener, UnixStream};

/// Removes its file when it is dropped.
pub(crate) struct SocketFile {
    listener: UnixListener,
    pub path: PathBuf,
    /// Tells this file from one that another server has put in its place.
    identity: (u64, u64),
    accepted: u64,
}

impl SocketFile {
    /// Replaces a socket that nobody listens on, as a killed server leaves it, but nothing else.
    pub async fn bind(path: &Path) -> io::Result<Self> {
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
        let listener = UnixListener::bind(path)?;
        Ok(Self { listener, path: path.into(), identity: identity(path)?, accepted: 0 })
    }

    /// A Unix socket's peers have no addresses, so each gets a number.
    pub async fn accept(&mut self) -> io::Result<(UnixStream, u64)> {
        let (socket, _) = self.listener.accept().await?;
        self.accepted += 1;
        Ok((socket, self.accepted))
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        if identity(&self.path).is_ok_and(|found| found == self.identity)
            && let Err(error) = fs::remove_file(&self.path)
        {
            tracing::warn!("cannot remove {}: {error}", self.path.display());
        }
    }
}

fn identity(path: &Path) -> io::Result<(u64, u64)> {
    fs::symlink_metadata(path).map(|file| (file.dev(), file.ino()))
}
