//! Lists and opens files, on disk or in an archive.
//!
//! 1. `disk.rs` lists folders and opens files. It reads a pipe or a terminal through `pipe.rs`.
//! 2. `content.rs` unpacks gzip, and tells text from archives and from formats that are not read.
//! 3. `untar.rs` copies the contents of a tar file to a spool (`spool.rs`), to be read in any
//!    order.
//! 4. `archive.rs` lists and opens the files in a zip or tar file. Each goes through stage 2 again.

pub(super) mod archive;
pub(super) mod content;
pub(super) mod disk;
mod pipe;
pub(super) mod spool;
mod untar;

use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::paths::pairing::{File, FileRole};
use crate::console::PROGRESS;
use crate::input::expansion::Allowance;

/// Where a file of an archive has its content.
pub(super) enum Member {
    /// At this index in the zip file.
    Zipped(usize),
    /// In this range of the spool's bytes.
    Spooled(Range<u64>),
    /// At this other path in the archive.
    Link(PathBuf),
}

pub(super) trait Store {
    /// What to call the file in a message.
    fn name(&self, path: &Path) -> String;
    fn size(&mut self, path: &Path) -> Option<u64>;
    fn open<'a>(&'a mut self, path: &Path) -> io::Result<Box<dyn Read + 'a>>;
    /// How many bytes the next file may expand to.
    fn allowance(&self) -> Allowance;
    fn is_archive(&self) -> bool;

    /// Lengthens the progress bar by what will be read.
    fn measure(&mut self, files: &[File]) {
        let to_read =
            files.iter().filter(|file| file.selection.is_read() && file.role != FileRole::Claimed);
        if let Some(bytes) = to_read
            .map(|file| self.size(&file.path))
            .try_fold(0, |sum, size| size?.checked_add(sum))
        {
            PROGRESS.set_length(PROGRESS.length().unwrap_or(0).saturating_add(bytes));
        }
    }
}
