//! Signals as futures. Each listens from the call on, which must be within a runtime.

use std::io;

/// The exit status after Ctrl-C, as shells report it.
pub(super) const INTERRUPTED: u8 = 130;

#[cfg(unix)]
mod platform {
    use std::io;

    use futures_util::future::select_all;
    use tokio::signal::unix::{SignalKind, signal};

    pub fn wait(with_terminal: bool) -> io::Result<impl Future<Output = ()>> {
        let mut kinds = vec![SignalKind::terminate(), SignalKind::interrupt()];
        if with_terminal {
            kinds.extend([SignalKind::hangup(), SignalKind::quit()]);
        }
        let mut signals = kinds.into_iter().map(signal).collect::<io::Result<Vec<_>>>()?;
        Ok(async move {
            select_all(signals.iter_mut().map(|signal| Box::pin(signal.recv()))).await;
        })
    }
}

#[cfg(windows)]
mod platform {
    pub fn wait(_: bool) -> std::io::Result<impl Future<Output = ()>> {
        let mut interrupt = tokio::signal::windows::ctrl_c()?;
        Ok(async move {
            interrupt.recv().await;
        })
    }
}

/// Ctrl-C or SIGTERM.
pub(super) fn shutdown() -> io::Result<impl Future<Output = ()>> {
    platform::wait(false)
}

/// Those, Ctrl-\ or the loss of the terminal.
pub(super) fn any_end() -> io::Result<impl Future<Output = ()>> {
    platform::wait(true)
}
