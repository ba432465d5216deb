//! Files and folders on disk, and standard input.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use walkdir::WalkDir;

use super::Store;
use super::pipe::{self, Pipe};
use crate::input::STANDARD_INPUT;
use crate::input::expansion::Allowance;
use crate::input::suite::paths::pairing;
use crate::input::suite::pending_cases::PendingCases;

pub(crate) struct Disk<'a, 'b> {
    pending: &'a PendingCases<'b>,
    max_unzipped: ByteSize,
    faults: HashMap<PathBuf, String>,
}

impl<'a, 'b> Disk<'a, 'b> {
    pub fn new(pending: &'a PendingCases<'b>, max_unzipped: ByteSize) -> Self {
        Self { pending, max_unzipped, faults: HashMap::new() }
    }

    /// All files below a folder, in natural order. A path that cannot be listed is included, and
    /// gives its error when it is opened.
    pub fn list(&mut self, folder: &Path) -> Vec<PathBuf> {
        let walk = WalkDir::new(folder)
            .follow_links(true)
            .sort_by(|a, b| pairing::natural_order(a.path(), b.path()));
        let mut paths = Vec::new();
        for entry in walk.into_iter().filter_entry(|entry| {
            entry.depth() == 0 || !crate::input::is_clutter(entry.file_name())
        }) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => paths.push(entry.into_path()),
                Ok(_) => {}
                // Following a link back up would only find the same files again.
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) => {
                    let path = error.path().unwrap_or(folder);
                    let cause =
                        error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                    paths.push(path.into());
                    self.faults.insert(path.into(), cause);
                }
            }
        }
        paths
    }
}

impl Store for Disk<'_, '_> {
    fn name(&self, path: &Path) -> String {
        if path == STANDARD_INPUT { "standard input".into() } else { path.display().to_string() }
    }

    fn size(&mut self, path: &Path) -> Option<u64> {
        fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len())
    }

    fn open<'a>(&'a mut self, path: &Path) -> io::Result<Box<dyn Read + 'a>> {
        let file = match self.faults.get(path) {
            Some(fault) => return Err(io::Error::other(fault.clone())),
            None if path == STANDARD_INPUT => pipe::standard_input()?,
            None => fs::File::open(path)?,
        };
        Ok(if file.metadata().is_ok_and(|file| file.is_file()) {
            Box::new(file)
        } else {
            Box::new(Pipe::new(file, self.pending))
        })
    }

    fn allowance(&self) -> Allowance {
        Allowance::new(self.max_unzipped)
    }

    fn is_archive(&self) -> bool {
        false
    }
}
