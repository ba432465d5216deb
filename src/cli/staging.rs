//! Writes a set of files so that an interrupt leaves either all of them or none.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{process, thread};

use anyhow::{Context, Result};
use tempfile::TempPath;

use super::signals;

/// The temporary files that are being written. An interrupt must take this lock to delete them, so
/// it cannot stop a thread that holds the lock halfway through its renaming.
static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Staging(PathBuf);

impl Staging {
    pub fn new(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let interrupt = runtime.block_on(async { signals::any_end().map(Box::pin) })?;
        thread::spawn(move || {
            runtime.block_on(interrupt);
            let mut files = unfinished();
            files.clear();
            process::exit(signals::INTERRUPTED.into());
        });
        Ok(Self(folder.into()))
    }

    /// Writes the files under temporary names, and then renames them all. It overwrites nothing.
    pub fn create(&self, files: &[(String, &dyn Display)]) -> Result<()> {
        let cannot_write = |name| format!("cannot write {}", self.0.join(name).display());
        let drafted = files.iter().try_for_each(|(name, content)| {
            self.draft(content).with_context(|| cannot_write(name))
        });
        let mut unfinished = unfinished();
        let drafts = unfinished.drain(..);
        drafted?;
        for (draft, (name, _)) in drafts.zip(files) {
            let named = draft.persist_noclobber(self.0.join(name));
            named.map_err(|failure| failure.error).with_context(|| cannot_write(name))?;
        }
        Ok(())
    }

    fn draft(&self, content: &dyn Display) -> io::Result<()> {
        let mut out = {
            let mut unfinished = unfinished();
            // `tempfile` would let only the owner read the file, so it is created here.
            let draft = tempfile::Builder::new().make_in(&self.0, |path| File::create_new(path))?;
            let (file, path) = draft.into_parts();
            unfinished.push(path);
            BufWriter::new(file)
        };
        write!(out, "{content}")?;
        out.flush()
    }
}
