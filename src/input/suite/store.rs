//! Where files are: on disk, or in a zip file, which is read in place.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use bytesize::ByteSize;
use walkdir::WalkDir;
use zip::ZipArchive;

use super::layout::{self, File, Role};
use crate::console::PROGRESS;
use crate::input::STANDARD_INPUT;
use crate::input::expansion::Allowance;

pub(super) trait Store {
    /// For messages.
    fn name(&self, path: &Path) -> String;
    fn has(&self, path: &Path) -> bool;
    fn size(&mut self, path: &Path) -> Option<u64>;
    fn open<'a>(&'a mut self, path: &Path) -> io::Result<Box<dyn Read + 'a>>;
    fn open_zip(&self, path: &Path, most: ByteSize) -> Result<Archive>;

    /// Lengthens the progress bar by what will be read.
    fn measure(&mut self, files: &[File]) {
        let to_read = files
            .iter()
            .filter(|file| matches!(file.role, Role::Input | Role::Json | Role::Unsure));
        if let Some(bytes) = to_read
            .map(|file| self.size(&file.path))
            .try_fold(0, |sum, size| size?.checked_add(sum))
        {
            PROGRESS.set_length(PROGRESS.length().unwrap_or(0).saturating_add(bytes));
        }
    }
}

#[derive(Default)]
pub(super) struct Disk {
    folders: Vec<PathBuf>,
    /// All that is in those folders, so that looking for answers there takes no system calls.
    listed: HashSet<PathBuf>,
    faults: HashMap<PathBuf, String>,
}

impl Disk {
    /// The path itself, or all files below it in natural order.
    pub fn list(&mut self, root: usize, path: &Path) -> Vec<File> {
        if path == STANDARD_INPUT || !path.is_dir() {
            return vec![File::named(root, path)];
        }
        let walk = WalkDir::new(path)
            .follow_links(true)
            .sort_by(|a, b| layout::natural_order(a.path(), b.path()));
        let mut files = Vec::new();
        for entry in walk
            .into_iter()
            .filter_entry(|entry| entry.depth() == 0 || !layout::is_clutter(entry.file_name()))
        {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    files.push(File::found(root, entry.into_path()))
                }
                Ok(_) => {}
                // Following a link back up would only find the same files again.
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) => {
                    let path = error.path().unwrap_or(path);
                    files.push(File::named(root, path));
                    self.faults.insert(
                        path.into(),
                        error.io_error().map_or_else(|| error.to_string(), ToString::to_string),
                    );
                }
            }
        }
        self.folders.push(path.into());
        self.listed.extend(files.iter().map(|file| file.path.clone()));
        files
    }
}

impl Store for Disk {
    fn name(&self, path: &Path) -> String {
        if path == STANDARD_INPUT { "standard input".into() } else { path.display().to_string() }
    }

    fn has(&self, path: &Path) -> bool {
        self.listed.contains(path)
            || (!self.folders.iter().any(|folder| path.starts_with(folder)) && path.is_file())
    }

    fn size(&mut self, path: &Path) -> Option<u64> {
        fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len())
    }

    fn open<'a>(&'a mut self, path: &Path) -> io::Result<Box<dyn Read + 'a>> {
        match self.faults.remove(path) {
            Some(fault) => Err(io::Error::other(fault)),
            None if path == STANDARD_INPUT => Ok(Box::new(io::stdin().lock())),
            None => Ok(Box::new(fs::File::open(path)?)),
        }
    }

    fn open_zip(&self, path: &Path, most: ByteSize) -> Result<Archive> {
        let zip = ZipArchive::new(BufReader::new(fs::File::open(path)?))
            .context("cannot be read as a zip file")?;
        let mut entries = HashMap::new();
        for (index, name) in zip.file_names().enumerate() {
            // Some Windows tools write backslashes.
            let name = name?.replace('\\', "/");
            if !name.ends_with('/') && entries.insert(PathBuf::from(&name), index).is_some() {
                bail!("the zip file holds {name} twice");
            }
        }
        Ok(Archive { name: self.name(path), zip, entries, allowance: Allowance::new(most) })
    }
}

pub(super) struct Archive {
    name: String,
    zip: ZipArchive<BufReader<fs::File>>,
    entries: HashMap<PathBuf, usize>,
    allowance: Allowance,
}

impl Archive {
    pub fn list(&self) -> Vec<File> {
        let mut paths: Vec<_> =
            self.entries.keys().filter(|path| !path.iter().any(layout::is_clutter)).collect();
        paths.sort_by(|a, b| layout::natural_order(a, b));
        paths.into_iter().map(|path| File::found(0, path.clone())).collect()
    }
}

impl Store for Archive {
    fn name(&self, path: &Path) -> String {
        format!("{}/{}", self.name, path.display())
    }

    fn has(&self, path: &Path) -> bool {
        self.entries.contains_key(path)
    }

    fn size(&mut self, path: &Path) -> Option<u64> {
        Some(self.zip.by_index_raw(self.entries[path]).ok()?.size())
    }

    fn open<'a>(&'a mut self, path: &Path) -> io::Result<Box<dyn Read + 'a>> {
        Ok(Box::new(self.allowance.limit(self.zip.by_index(self.entries[path])?)))
    }

    fn open_zip(&self, _: &Path, _: ByteSize) -> Result<Archive> {
        bail!("a zip file inside a zip file is not read; unpack the outer one")
    }
}
