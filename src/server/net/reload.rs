//! A value that follows the files that it is read from.

use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, RwLock};
use std::time::Duration;

use anyhow::Result;

const POLL: Duration = Duration::from_millis(500);

pub(crate) struct Reloading<T>(Arc<RwLock<Arc<T>>>);

impl<T: Send + Sync + 'static> Reloading<T> {
    /// Calls `load` now, and again whenever the files have changed and come to rest.
    pub(super) fn new(
        name: &'static str,
        files: Vec<PathBuf>,
        load: impl Fn() -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        // A pipe can be read only once.
        let can_reload = files.iter().all(|file| file.is_file());
        // Times and sizes miss a file that is swapped through a link, as Kubernetes does.
        let contents = move || files.iter().map(|file| fs::read(file).ok()).collect::<Vec<_>>();
        let first = can_reload.then(&contents);
        let current = Arc::new(RwLock::new(Arc::new(load()?)));
        let Some(mut loaded) = first else { return Ok(Self(current)) };
        let (target, mut seen) = (Arc::downgrade(&current), loaded.clone());
        std::thread::Builder::new().name("reload".into()).spawn(move || {
            while let Some(target) = target.upgrade() {
                std::thread::sleep(POLL);
                let before = std::mem::replace(&mut seen, contents());
                if seen != before || seen == loaded {
                    continue;
                }
                loaded = before;
                match load() {
                    Ok(value) => {
                        *target.write().unwrap() = Arc::new(value);
                        tracing::info!("reloaded the {name}");
                    }
                    Err(error) => tracing::warn!("keeping the old {name}: {error:#}"),
                }
            }
        })?;
        Ok(Self(current))
    }

    pub(super) fn get(&self) -> Arc<T> {
        Arc::clone(&self.0.read().unwrap())
    }
}
