//! Finds cases, and their expected answers, in files, folders and archives.
//!
//! 1. `store/` lists the files on disk or in an archive, and later opens them.
//! 2. `paths/` tells from their paths which files are inputs, and which hold their answers.
//! 3. `reader.rs` opens each file and chooses how to read it. An archive goes back to stage 1.
//! 4. `text/` or `json/` reads the file's cases.
//! 5. `answers.rs` gives each case its expected answers.
//! 6. `pending_cases.rs` passes the cases on to the `Sink`.
//! 7. Once a case is solved, `verdict.rs` compares its expected answers with the optimum.

mod answers;
mod json;
mod paths;
mod pending_cases;
mod reader;
mod store;
mod text;
pub(crate) mod verdict;

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bytesize::ByteSize;

pub(crate) use paths::answer_extensions::AnswerExtensions;
pub(crate) use paths::filter::{Filter, glob};
pub(crate) use reader::{Purpose, Unread};

use super::STANDARD_INPUT;
use super::case::Sink;
use crate::console::ShowProgress;
use paths::nearby::Nearby;
use paths::pairing::{File, Selection};
use pending_cases::PendingCases;
use reader::Reader;
use store::Store;
use store::disk::Disk;

pub(crate) struct Sources {
    pub filter: Filter,
    pub answers: AnswerExtensions,
    pub max_unzipped: ByteSize,
}

impl Sources {
    /// Shows the stage of the work and how many bytes are read, unless somebody is typing the
    /// input.
    pub fn show_progress(paths: &[PathBuf], has_other_input: bool) -> Option<ShowProgress> {
        let reads_standard_input = (paths.is_empty() && !has_other_input)
            || paths.iter().any(|path| path == STANDARD_INPUT);
        let counter = if has_other_input { "{stage}" } else { "{stage} {bytes}" };
        (!reads_standard_input || !io::stdin().is_terminal()).then(|| ShowProgress::new(counter))
    }

    /// Gives `sink` the cases under `paths`. A file that cannot be read becomes a bad case, and the
    /// others are still read. Reading fails only if none of the paths exists, or if `sink` fails.
    pub fn read(&self, paths: &[PathBuf], purpose: Purpose, sink: &mut dyn Sink) -> Result<Unread> {
        let standard_input = [STANDARD_INPUT.into()];
        let paths = if paths.is_empty() { &standard_input } else { paths };
        if !paths.iter().any(|path| path == STANDARD_INPUT || path.exists()) {
            fs::metadata(&paths[0])
                .with_context(|| format!("cannot read {}", paths[0].display()))?;
        }
        let pending = &PendingCases::new(sink, purpose != Purpose::Stress);
        let mut reader = Reader {
            purpose,
            filter: &self.filter,
            answers: &self.answers,
            pending,
            unread: Unread::default(),
        };
        let (mut disk, mut files) = (Disk::new(pending, self.max_unzipped), Vec::new());
        for (root, path) in paths.iter().enumerate() {
            if path == STANDARD_INPUT || !path.is_dir() {
                files.push(File::new(root, path.clone(), Selection::Named, &self.answers));
            } else {
                let found = |below: PathBuf| reader.found(root, below.clone(), &below, path);
                files.extend(disk.list(path).into_iter().map(found));
            }
        }
        if purpose.reads_answers() {
            self.add_nearby(&mut files, paths, &mut disk);
        }
        reader.pair(&mut files);
        disk.measure(&files);
        let mut files = &files[..];
        for (root, path) in paths.iter().enumerate() {
            let (under_root, rest) =
                files.split_at(files.partition_point(|file| file.root == root));
            reader.read_all(&mut disk, under_root, path)?;
            files = rest;
        }
        Ok(reader.unread)
    }

    /// Adds the files beside the given paths, so that `check 1.in` finds `1.out`.
    fn add_nearby(&self, files: &mut Vec<File>, paths: &[PathBuf], disk: &mut Disk<'_, '_>) {
        let plain = |path: &Path| path.strip_prefix(".").unwrap_or(path).to_owned();
        let mut known: HashSet<PathBuf> = files.iter().map(|file| plain(&file.path)).collect();
        let mut nearby = Nearby::new(&self.answers);
        for twin in paths.iter().flat_map(|path| nearby.twins(path)) {
            for path in disk.list(&twin).into_iter().filter(|path| known.insert(plain(path))) {
                let file = File::new(paths.len(), path, Selection::Nearby, &self.answers);
                let above = twin.parent().unwrap_or(&twin);
                if self.filter.selection(&file.path, above, file.kind) != Selection::Excluded {
                    files.push(file);
                }
            }
        }
    }
}
