//! Decides for each file whether it is read, reported, or has nothing to do with cases.

use std::fs;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::answers::Answers;
use super::json;
use super::paths::answer_extensions::AnswerExtensions;
use super::paths::file_kind::{self, FileKind};
use super::paths::filter::Filter;
use super::paths::pairing::{self, File, FileRole, Selection};
use super::pending_cases::PendingCases;
use super::store::Store;
use super::store::archive::{Archive, Seekable};
use super::store::content::{self, Bytes, Content, Text};
use super::store::spool::Spool;
use super::text::{contest, sniff};
use crate::console::PROGRESS;
use crate::contest::{SizeLimit, SizeLimits};
use crate::input::case::{Case, Origin};
use crate::input::expansion::Allowance;

/// The limit on the total size of one input's answer files.
const ANSWER_BYTES: SizeLimit =
    SizeLimit { most: 64 << 20, excess: "the answers are longer than 64 MiB" };

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Solve,
    Check,
    /// Finds the cases of `Check`, but can do without their expected answers.
    Stress,
}

impl Purpose {
    pub(super) fn reads_answers(self) -> bool {
        self != Self::Solve
    }
}

/// The files that gave no case and no error.
#[derive(Default)]
pub(crate) struct Unread {
    pub others: Vec<String>,
    /// How many of `others` are outputs that were not compared, as there is an expected answer.
    pub outputs: usize,
    /// How many files `--include` and `--exclude` have left out.
    pub left_out: usize,
}

pub(super) struct Reader<'a, 'b> {
    pub purpose: Purpose,
    pub filter: &'a Filter,
    pub answers: &'a AnswerExtensions,
    pub pending: &'a PendingCases<'b>,
    pub unread: Unread,
}

impl Reader<'_, '_> {
    /// `path` is where the file is in its store. The filters see it as `shown`, which for a file in
    /// an archive starts with the archive's own path.
    pub fn found(&self, index: usize, path: PathBuf, shown: &Path, root: &Path) -> File {
        let mut file = File::new(index, path, Selection::Found, self.answers);
        file.selection = self.filter.selection(shown, root, file.kind);
        if file_kind::is_auxiliary(shown, root) {
            file.kind = FileKind::Auxiliary;
        }
        file
    }

    /// Gives each file its role, and each input its answers.
    pub fn pair(&self, files: &mut [File]) {
        pairing::pair(files);
        if self.purpose.reads_answers() {
            pairing::pair_json(files);
        }
    }

    /// Reads the files that were found under `root`, one of the paths that the user gave.
    pub fn read_all(&mut self, store: &mut dyn Store, files: &[File], root: &Path) -> Result<()> {
        let found_before = self.pending.found();
        self.read_each(store, files, root)?;
        // A path needs no case of its own if it holds the answers to another path's inputs.
        let is_spoken_for =
            files.iter().any(|file| file.role == FileRole::Claimed && file.selection.is_read());
        if self.pending.found() == found_before && !is_spoken_for {
            self.pending.start_file(true);
            self.pending.emit(Case::unreadable(store.name(root), "no case was found"))?;
        }
        Ok(())
    }

    fn read_each(&mut self, store: &mut dyn Store, files: &[File], root: &Path) -> Result<()> {
        for file in files {
            let (name, found_before) = (store.name(&file.path), self.pending.found());
            self.pending.start_file(true);
            let is_answer = file.role == FileRole::Claimed;
            match file.selection {
                Selection::Nearby => continue,
                Selection::NotIncluded if is_answer => continue,
                Selection::NotIncluded | Selection::Excluded => {
                    self.unread.left_out += 1;
                    continue;
                }
                // `check` skips an answer file. `solve` reads it, since a file of cases may be
                // named like an answer.
                _ if is_answer && self.purpose.reads_answers() => continue,
                _ if file.kind == FileKind::Auxiliary => {}
                _ => {
                    if let Some(archive) = self.read_file(store, file, &name)? {
                        self.read_archive(archive, &file.path, root)?;
                        continue;
                    }
                }
            }
            if self.pending.found() == found_before && !is_answer {
                self.unread.outputs +=
                    usize::from(file.role == FileRole::Outranked && self.purpose.reads_answers());
                self.unread.others.push(name);
                self.unread.others.extend(file.answers.iter().map(|path| store.name(path)));
            }
        }
        Ok(())
    }

    fn read_archive(&mut self, mut archive: Archive, path: &Path, root: &Path) -> Result<()> {
        let file = |inner: PathBuf| self.found(0, inner.clone(), &path.join(inner), root);
        let mut files: Vec<File> = archive.list().into_iter().map(file).collect();
        self.pair(&mut files);
        archive.measure(&files);
        self.read_each(&mut archive, &files, root)
    }

    /// Emits the file's cases, or why they cannot be read. An archive is returned instead.
    fn read_file(&self, store: &mut dyn Store, file: &File, name: &str) -> Result<Option<Archive>> {
        let fail = |cause| self.pending.emit(Case::unreadable(name, cause)).map(|()| None);
        let answers = match read_answers(store, file) {
            Err(error) if self.purpose.reads_answers() => {
                self.pending.report_answers(name, error)?;
                if self.pending.needs_answers() {
                    return Ok(None);
                }
                Answers::default()
            }
            answers => answers.unwrap_or_default(),
        };
        let (allowance, is_nested) = (store.allowance(), store.is_archive());
        let bytes = store.open(&file.path).map(|bytes| PROGRESS.wrap_read(bytes));
        let is_document = file.kind == FileKind::Document && file.selection != Selection::Named;
        let open = |bytes| content::open(bytes, &file.path, &allowance, is_nested);
        let archive = match bytes.and_then(open) {
            Ok(Content::Text(text)) => {
                return self.read_text(file, name, text, answers).map(|()| None);
            }
            _ if is_document => return Ok(None),
            Err(error) => Err(error.into()),
            Ok(Content::Sealed(advice)) => Err(anyhow!(advice)),
            Ok(Content::LfsPointer) if is_unlikely_to_hold_cases(file) => return Ok(None),
            Ok(Content::LfsPointer) => Err(anyhow!(content::NOT_FETCHED)),
            Ok(_) if is_nested => {
                Err(anyhow!("an archive inside an archive is not read; unpack the outer one"))
            }
            Ok(Content::Tar(bytes)) => Archive::tar(name, bytes, allowance),
            Ok(Content::Zip { bytes, is_gzipped }) => {
                seekable(&file.path, bytes, is_gzipped, &allowance)
                    .and_then(|bytes| Archive::zip(name, bytes, allowance))
            }
        };
        archive.map(Some).or_else(fail)
    }

    fn read_text(
        &self,
        file: &File,
        name: &str,
        Text { bytes: mut text, limits }: Text<'_>,
        answers: Answers,
    ) -> Result<()> {
        let reads_answers = self.purpose.reads_answers();
        let start = match text.fill_buf() {
            Ok(start) => start,
            Err(error) => return self.pending.emit(Case::unreadable(name, error)),
        };
        let (is_binary, head) = (sniff::is_binary(start), String::from_utf8_lossy(start));
        let is_case = sniff::starts_case(&head, start.len() < content::HEAD_BYTES);
        let is_lone_answer = reads_answers && file.role == FileRole::Answer && !is_case;
        let is_meant = match file.role {
            FileRole::Claimed => false,
            _ if file.selection == Selection::Named
                || sniff::starts_with_number(answers.first()) =>
            {
                true
            }
            // A working folder often has an empty `input.txt`.
            FileRole::Input if head.trim().is_empty() => {
                file.kind == FileKind::Numbered || has_digit(file)
            }
            FileRole::Input => !is_binary,
            FileRole::Unsure | FileRole::Answer | FileRole::Outranked => false,
        };
        let is_json = match file.kind {
            _ if is_meant => matches!(start.trim_ascii_start(), [b'{' | b'[', ..]),
            FileKind::Json => !is_case,
            FileKind::Document => false,
            _ => sniff::is_json(start),
        };
        self.pending.start_file(is_meant);
        if is_lone_answer && !is_json && (is_meant || sniff::starts_with_number(&head)) {
            self.pending.report_answers(name, "no input was found for this answer")
        } else if is_json || (file.kind == FileKind::Json && !is_case) {
            json::read(name, text, reads_answers.then_some(answers), limits, self.pending)
        } else if is_meant || is_case {
            contest::read(name, text, reads_answers.then_some(answers), limits, self.pending)
        } else if is_binary || file.kind == FileKind::Document {
            Ok(())
        } else {
            self.report_case_within(name, text, limits)
        }
    }

    fn report_case_within(&self, name: &str, text: impl BufRead, limits: SizeLimits) -> Result<()> {
        const CAUSE: &str = "a case stands here among other text, and is not read; put the tests \
            in files of their own or in JSON, or leave this file out with --exclude";
        match sniff::line_of_case_within(text, limits) {
            Ok(None) => Ok(()),
            Ok(line) => {
                self.pending.emit(Case::unreadable(Origin { source: name.into(), line }, CAUSE))
            }
            Err(error) => self.pending.emit(Case::unreadable(name, error)),
        }
    }
}

fn is_unlikely_to_hold_cases(file: &File) -> bool {
    file.kind == FileKind::Unknown
        && file.selection != Selection::Named
        && !content::may_hold_cases(&file.path)
}

fn has_digit(file: &File) -> bool {
    file.path.file_name().is_some_and(|name| name.as_encoded_bytes().iter().any(u8::is_ascii_digit))
}

fn read_answers(store: &mut dyn Store, file: &File) -> Result<Answers> {
    let (mut answers, mut length) = (Answers::default(), 0);
    let is_in_archive = store.is_archive();
    for path in &file.answers {
        let (name, allowance, mut bytes) = (store.name(path), store.allowance(), Vec::new());
        let mut read = || match content::open(store.open(path)?, path, &allowance, is_in_archive)? {
            Content::Text(Text { bytes: text, limits }) => {
                length += limits.take(ANSWER_BYTES, text).read_to_end(&mut bytes)?;
                limits.check(ANSWER_BYTES, length)
            }
            Content::LfsPointer => Err(io::Error::other(content::NOT_FETCHED)),
            _ => Err(io::Error::other("it is not text")),
        };
        read().with_context(|| format!("cannot read {name}"))?;
        // `a.out` beside `a.in` may be a compiled program.
        if !sniff::is_binary(&bytes) {
            answers.add(name, vec![String::from_utf8_lossy(&bytes).into_owned()]);
        }
    }
    Ok(answers)
}

/// A zip file is read from its end, so one that comes through a pipe is copied to a spool first.
fn seekable(
    path: &Path,
    bytes: Bytes<'_>,
    is_gzipped: bool,
    allowance: &Allowance,
) -> Result<Box<dyn Seekable>> {
    ensure!(!is_gzipped, "a zip file inside a gzip file is not read; unpack the outer one");
    if path.is_file() {
        return Ok(Box::new(BufReader::new(fs::File::open(path)?)));
    }
    let mut spool = Spool::new();
    spool.add(allowance.limit(bytes))?;
    Ok(Box::new(BufReader::new(spool.into_file())))
}
