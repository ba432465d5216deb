//! Where to listen, as it is typed.

use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) enum Address {
    Tcp(String),
    Unix(PathBuf),
    /// A Unix socket with a name but no file. Only Linux has them.
    Abstract(String),
}

impl Address {
    /// `HOST:PORT`, `unix:PATH` or `unix-abstract:NAME`.
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.strip_prefix("unix-abstract:") {
            Some("") => return Err("the name is missing, as in unix-abstract:mousehole".into()),
            Some(name) => return Ok(Self::Abstract(name.into())),
            None => {}
        }
        match text.strip_prefix("unix://").or_else(|| text.strip_prefix("unix:")) {
            Some("") => Err("the socket's path is missing, as in unix:mousehole.sock".into()),
            Some(path) => Ok(Self::Unix(path.into())),
            None if text.starts_with(['/', '.']) => {
                Err(format!("for a Unix socket, write unix:{text}"))
            }
            None => host_and_port(text).map(Self::Tcp),
        }
    }
}

/// Checks the form of `HOST:PORT`. Whether the host exists shows when the port is bound.
pub(crate) fn host_and_port(text: &str) -> Result<String, String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    match (host, port.parse::<u16>()) {
        ("" | "*", Ok(port)) => Err(format!(
            "the host is missing; write 127.0.0.1:{port} for this machine alone, or 0.0.0.0:{port} for all"
        )),
        (_, Ok(_)) if !host.contains('/') => Ok(text.into()),
        _ => Err("expected HOST:PORT, such as 127.0.0.1:50051".into()),
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(address) => formatter.write_str(address),
            Self::Unix(path) => write!(formatter, "unix:{}", path.display()),
            Self::Abstract(name) => write!(formatter, "unix-abstract:{name}"),
        }
    }
}
