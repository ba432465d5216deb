//! Signals as futures. Each function starts listening when called, and needs a tokio runtime.

use std::io;

pub(super) use platform::hangups;

/// The exit status after Ctrl-C, as shells report it.
pub(super) const INTERRUPTED: u8 = 130;

#[cfg(unix)]
mod platform {
    use std::io;

    use futures_util::future::select_all;
    use futures_util::{Stream, stream};
    use tokio::signal::unix::{SignalKind, signal};

    pub fn wait(with_terminal: bool) -> io::Result<impl Future<Output = ()>> {
        let mut kinds = vec![SignalKind::terminate(), SignalKind::interrupt()];
        if with_terminal {
            kinds.push(SignalKind::quit());
            kinds.extend((!ignores_hangups()).then(SignalKind::hangup));
        }
        let mut signals = kinds.into_iter().map(signal).collect::<io::Result<Vec<_>>>()?;
        Ok(async move {
            select_all(signals.iter_mut().map(|signal| Box::pin(signal.recv()))).await;
        })
    }

    /// Whether the process runs under `nohup`, which listening would undo. Only Linux tells.
    fn ignores_hangups() -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.is_some_and(|mask| u128::from_str_radix(mask.trim(), 16).is_ok_and(|it| it & 1 == 1))
    }

    /// Each SIGHUP, which asks a server to read its files again.
    pub fn hangups() -> io::Result<impl Stream<Item = ()>> {
        let mut hangup = signal(SignalKind::hangup())?;
        Ok(stream::poll_fn(move |context| hangup.poll_recv(context)))
    }
}

#[cfg(windows)]
mod platform {
    pub fn hangups() -> std::io::Result<impl futures_util::Stream<Item = ()>> {
        Ok(futures_util::stream::empty())
    }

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

/// Ctrl-C, SIGTERM, Ctrl-\ or the loss of the terminal.
pub(super) fn any_end() -> io::Result<impl Future<Output = ()>> {
    platform::wait(true)
}
