//! Finds cases, and their expected answers, in files, folders and zip files.

mod contest;
mod json;
mod layout;
mod store;

use std::fs;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bytesize::ByteSize;

use super::STANDARD_INPUT;
use super::case::{Case, Sink};
use super::encoding::as_utf8;
use crate::console::{PROGRESS, ShowProgress};
use layout::{File, Role};
use store::{Archive, Disk, Store};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Solve,
    Check,
}

pub(crate) struct Sources {
    pub max_unzipped: ByteSize,
}

impl Sources {
    /// Shows how much is read, unless somebody is typing it.
    pub fn show_progress(paths: &[PathBuf], has_other_input: bool) -> Option<ShowProgress> {
        let is_typed = paths.is_empty() && !has_other_input && io::stdin().is_terminal();
        (!is_typed).then(|| ShowProgress::new("{bytes}"))
    }

    /// A file that cannot be read is a bad case, and the rest goes on; unless no path exists.
    pub fn read(&self, paths: &[PathBuf], purpose: Purpose, sink: &mut Sink<'_>) -> Result<()> {
        let standard_input = [STANDARD_INPUT.into()];
        let paths = if paths.is_empty() { &standard_input } else { paths };
        if !paths.iter().any(|path| path == STANDARD_INPUT || path.exists()) {
            fs::metadata(&paths[0])
                .with_context(|| format!("cannot read {}", paths[0].display()))?;
        }
        let mut reader = Reader { purpose, max_unzipped: self.max_unzipped, sink, found: 0 };
        let mut disk = Disk::default();
        let mut files: Vec<File> =
            paths.iter().enumerate().flat_map(|(root, path)| disk.list(root, path)).collect();
        layout::pair(&mut files, |path| disk.has(path));
        disk.measure(&files);
        let mut files = &files[..];
        for (root, path) in paths.iter().enumerate() {
            let (under_root, rest) =
                files.split_at(files.partition_point(|file| file.root == root));
            reader.read_all(&mut disk, under_root, path)?;
            files = rest;
        }
        Ok(())
    }
}

struct Reader<'a, 'b> {
    purpose: Purpose,
    max_unzipped: ByteSize,
    sink: &'a mut Sink<'b>,
    found: u64,
}

impl Reader<'_, '_> {
    fn emit(&mut self, case: Case) -> Result<()> {
        self.found += 1;
        (self.sink)(case)
    }

    /// Reads what one path that the user gave has led to.
    fn read_all(&mut self, store: &mut dyn Store, files: &[File], root: &Path) -> Result<()> {
        let found_before = self.found;
        for file in files {
            self.read_file(store, file)?;
        }
        // A folder or file of answers to the inputs under another path.
        let is_spoken_for = files.iter().any(|file| file.role == Role::Claimed);
        if self.found == found_before && !is_spoken_for {
            self.emit(Case::unreadable(root.display().to_string(), "no case was found"))?;
        }
        Ok(())
    }

    fn read_file(&mut self, store: &mut dyn Store, file: &File) -> Result<()> {
        let name = store.name(&file.path);
        match file.role {
            Role::Zip => match store.open_zip(&file.path, self.max_unzipped) {
                Ok(archive) => self.read_zip(archive, &file.path),
                Err(error) => self.emit(Case::unreadable(name, error)),
            },
            Role::Answer if self.purpose == Purpose::Check => {
                self.emit(Case::unreadable(name, "no input was found for this answer"))
            }
            Role::Answer | Role::Claimed | Role::Other
                if !file.is_named || file.role == Role::Claimed =>
            {
                Ok(())
            }
            _ => {
                let answers = file.answers.as_deref().filter(|_| self.purpose == Purpose::Check);
                let answers = answers.map(|path| {
                    read_text(store, path)
                        .with_context(|| format!("cannot read {}", store.name(path)))
                });
                match answers
                    .transpose()
                    .and_then(|answers| Ok((answers, open_text(store, &file.path)?)))
                {
                    Ok((answers, (text, first))) => {
                        self.read_cases(file, &name, text, first, answers.as_deref())
                    }
                    Err(error) => self.emit(Case::unreadable(name, error)),
                }
            }
        }
    }

    fn read_cases(
        &mut self,
        file: &File,
        name: &str,
        text: impl BufRead,
        first: Option<u8>,
        answers: Option<&str>,
    ) -> Result<()> {
        let is_meant = file.is_named || file.role == Role::Input;
        let mut emit = |case| self.emit(case);
        if file.role == Role::Json || (is_meant && matches!(first, Some(b'{' | b'['))) {
            json::read(name, text, is_meant, &mut emit)
        } else if is_meant || first.is_some_and(|first| first.is_ascii_digit()) {
            contest::read(name, text, answers, &mut emit)
        } else {
            Ok(())
        }
    }

    fn read_zip(&mut self, mut archive: Archive, path: &Path) -> Result<()> {
        let mut files = archive.list();
        layout::pair(&mut files, |path| archive.has(path));
        archive.measure(&files);
        self.read_all(&mut archive, &files, path)
    }
}

fn read_text(store: &mut dyn Store, path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    as_utf8(store.open(path)?)?.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The text, and its first byte that is not blank if that comes soon.
fn open_text<'a>(
    store: &'a mut dyn Store,
    path: &Path,
) -> io::Result<(impl BufRead + use<'a>, Option<u8>)> {
    let mut text = as_utf8(PROGRESS.wrap_read(store.open(path)?))?;
    let mut blanks = Vec::new();
    let first = loop {
        match text.fill_buf()?.first() {
            Some(&blank) if blank.is_ascii_whitespace() && blanks.len() < 4096 => {
                blanks.push(blank)
            }
            first => break first.copied(),
        }
        text.consume(1);
    };
    Ok((io::Cursor::new(blanks).chain(text), first))
}
