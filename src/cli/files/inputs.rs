//! Tells whether an output's name leads to a file that the command reads.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// Whether `output` is one of `inputs` or lies in a folder among them, under any of its names.
pub(super) fn include(inputs: &[PathBuf], output: &Path) -> bool {
    let Some(own) = identity(output) else { return false };
    let is_same = |path: &Path| identity(path).as_ref() == Some(&own);
    let holds_it = |folder: &PathBuf| {
        WalkDir::new(folder).follow_links(true).into_iter().flatten().any(|it| is_same(it.path()))
    };
    inputs.iter().any(|input| {
        if input.is_dir() { !is_plot_or_empty(output) && holds_it(input) } else { is_same(input) }
    })
}

/// Such a file holds no case, so `solve . --plot plan.svg` can be run twice.
fn is_plot_or_empty(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
    read.is_ok() && (start.is_empty() || start == b"<svg")
}

/// What all names of a file share. `None` for a pipe or a device, where writing destroys nothing.
#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().filter(|path| path.is_file())
}
