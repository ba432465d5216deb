//! A temporary file that takes an output's place once it is whole.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, process, thread};

use tempfile::TempPath;

use crate::cli::signals;

/// The temporary files that are being written. Dropping a `TempPath` deletes its file.
pub(super) struct Unfinished {
    paths: Vec<TempPath>,
    is_watched: bool,
}

/// An interrupt must take this lock to delete the drafts, so it cannot stop a thread that holds the
/// lock halfway through finishing them.
pub(super) fn unfinished() -> MutexGuard<'static, Unfinished> {
    static ALL: Mutex<Unfinished> = Mutex::new(Unfinished { paths: Vec::new(), is_watched: false });
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Unfinished {
    /// From now on, an interrupt deletes the drafts before it ends the process.
    fn watch(&mut self) -> io::Result<()> {
        if !self.is_watched {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            let interrupt = runtime.block_on(async { signals::any_end().map(Box::pin) })?;
            thread::Builder::new().spawn(move || {
                runtime.block_on(interrupt);
                let mut unfinished = unfinished();
                unfinished.paths.clear();
                process::exit(signals::INTERRUPTED.into());
            })?;
            self.is_watched = true;
        }
        Ok(())
    }

    fn add(&mut self, folder: &Path) -> io::Result<(File, PathBuf)> {
        // `tempfile` would let only the owner read the file, so it is created here.
        let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        let (file, temporary) = draft.into_parts();
        let path = temporary.to_path_buf();
        self.paths.push(temporary);
        Ok((file, path))
    }

    fn take(&mut self, path: &Path) -> Option<TempPath> {
        let index = self.paths.iter().position(|own| **own == *path)?;
        Some(self.paths.swap_remove(index))
    }
}

/// Dropping a draft that is not finished deletes it.
pub(super) struct Draft {
    path: PathBuf,
    place: PathBuf,
    may_replace: bool,
    /// Whether renaming keeps the owner and the other names of the file that is replaced.
    may_rename: bool,
}

impl Draft {
    /// Starts a draft for the file at `place`, with that file's permissions if it exists.
    pub fn new(place: PathBuf, may_replace: bool) -> io::Result<(File, Self)> {
        let old = match fs::symlink_metadata(&place) {
            Ok(_) if !may_replace => return Err(ErrorKind::AlreadyExists.into()),
            // Renaming would replace even a file that is protected from writing.
            Ok(_) => Some(File::options().write(true).open(&place)?.metadata()?),
            Err(_) => None,
        };
        let (file, path) = {
            let mut unfinished = unfinished();
            unfinished.watch()?;
            match unfinished.add(place.parent().unwrap_or(&place)) {
                // A file may be writable in a folder that is not.
                Err(_) if old.is_some() => unfinished.add(&env::temp_dir()),
                beside => beside,
            }?
        };
        let may_rename = old.is_none_or(|old| {
            file.set_permissions(old.permissions()).is_ok() && takes_over(&file, &old)
        });
        Ok((file, Self { path, place, may_replace, may_rename }))
    }

    pub fn finish(&self, unfinished: &mut Unfinished) -> io::Result<()> {
        let draft = unfinished.take(&self.path).ok_or(ErrorKind::NotFound)?;
        if !self.may_replace {
            return Ok(draft.persist_noclobber(&self.place)?);
        }
        // Renaming fails if the file is mounted on its own, as is common in a container.
        let renamed = if self.may_rename {
            draft.persist(&self.place).map_err(|it| it.path)
        } else {
            Err(draft)
        };
        renamed.or_else(|draft| {
            io::copy(&mut File::open(&draft)?, &mut File::create(&self.place)?).map(drop)
        })
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        unfinished().paths.retain(|own| **own != *self.path);
    }
}

/// Gives the draft the old file's owner. Returns false if that fails, or the file has hard links.
#[cfg(unix)]
fn takes_over(draft: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    old.nlink() == 1 && fchown(draft, Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(not(unix))]
fn takes_over(_: &File, _: &Metadata) -> bool {
    true
}
