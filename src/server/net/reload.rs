//! A value that is loaded from files, and loaded again when they change.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, RwLock};
use std::time::Duration;

use anyhow::Result;

const POLL: Duration = Duration::from_millis(500);

pub(crate) struct Reloading<T> {
    current: Arc<RwLock<Arc<T>>>,
    /// Asks for a reload. The thread that watches the files ends when the last clone is dropped.
    demands: mpsc::Sender<()>,
}

impl<T> Clone for Reloading<T> {
    fn clone(&self) -> Self {
        Self { current: Arc::clone(&self.current), demands: self.demands.clone() }
    }
}

impl<T: Send + Sync + 'static> Reloading<T> {
    /// Calls `load` now, and again whenever the files have changed and then stayed the same for
    /// one poll, so that a file that is half written is not read.
    pub(super) fn new(
        name: &'static str,
        files: Vec<PathBuf>,
        load: impl Fn() -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        // A pipe can be read only once.
        let can_reload = files.iter().all(|file| file.is_file());
        // Compare contents, because times and sizes can miss a file that is swapped through a link,
        // as Kubernetes does.
        let contents = move || files.iter().map(|file| fs::read(file).ok()).collect::<Vec<_>>();
        let first = can_reload.then(&contents);
        let (current, (demands, demanded)) =
            (Arc::new(RwLock::new(Arc::new(load()?))), mpsc::channel());
        let Some(mut loaded) = first else { return Ok(Self { current, demands }) };
        let (target, mut seen) = (Arc::clone(&current), loaded.clone());
        std::thread::Builder::new().name("reload".into()).spawn(move || {
            loop {
                let is_demanded = match demanded.recv_timeout(POLL) {
                    Err(RecvTimeoutError::Disconnected) => return,
                    woken => woken.is_ok(),
                };
                let before = std::mem::replace(&mut seen, contents());
                if !is_demanded && (seen != before || seen == loaded) {
                    continue;
                }
                loaded.clone_from(&seen);
                match load() {
                    Ok(value) => {
                        *target.write().unwrap() = Arc::new(value);
                        tracing::info!("reloaded the {name}");
                    }
                    Err(error) => tracing::warn!("keeping the old {name}: {error:#}"),
                }
            }
        })?;
        Ok(Self { current, demands })
    }

    pub(super) fn get(&self) -> Arc<T> {
        Arc::clone(&self.current.read().unwrap())
    }

    /// Reloads the files at once, whether they have changed or not.
    pub fn reload(&self) {
        // This fails if one of the files is a pipe, because no thread watches the files then.
        let _ = self.demands.send(());
    }
}
