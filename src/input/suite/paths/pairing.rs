//! Tells from their paths which files are inputs, and where their answers are.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use super::answer_extensions::AnswerExtensions;
use super::file_kind::{self, FileKind};
use super::names::{Mark, Name};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileRole {
    Input,
    /// The name says nothing, so the content decides.
    Unsure,
    /// Named like an answer, but no input has claimed it.
    Answer,
    /// It holds the answers to an input.
    Claimed,
    /// An output that is not compared, since there is an expected answer.
    Outranked,
}

/// How a file came into the list.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Selection {
    /// The user gave this very file, so it is read whatever it is called.
    Named,
    Found,
    /// It lies beside a path that the user gave, so it can be an answer but is no input.
    Nearby,
    /// `--include` does not match it, so it can be an answer but is no input.
    NotIncluded,
    Excluded,
}

impl Selection {
    pub fn is_read(self) -> bool {
        matches!(self, Self::Named | Self::Found)
    }
}

pub(crate) struct File {
    /// The index of the user's path that led to this file.
    pub root: usize,
    pub path: PathBuf,
    /// The path by which the file is paired, if `--answers` gives it another.
    renamed: Option<PathBuf>,
    pub selection: Selection,
    pub kind: FileKind,
    pub role: FileRole,
    /// The files with its expected answers. There are several if their names fit equally well.
    pub answers: Vec<PathBuf>,
}

impl File {
    pub fn new(
        root: usize,
        path: PathBuf,
        selection: Selection,
        answers: &AnswerExtensions,
    ) -> Self {
        let renamed = answers.renamed(&path);
        Self {
            root,
            kind: file_kind::of(renamed.as_ref().unwrap_or(&path)),
            path,
            renamed,
            selection,
            role: FileRole::Unsure,
            answers: Vec::new(),
        }
    }
}

/// Compares digits as numbers, so that 2 comes before 10.
pub(crate) fn natural_order(a: &Path, b: &Path) -> Ordering {
    natord::compare(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b))
}

/// A whole path, taken apart like a [`Name`].
struct Signature {
    index: usize,
    whole: Name,
    /// The mark in the file's name, or else the one in its folder's name.
    mark: Option<Mark>,
}

impl Signature {
    fn new(index: usize, file: &File) -> Self {
        let path = file.renamed.as_ref().unwrap_or(&file.path);
        let parts = path.components().filter(|part| *part != Component::CurDir);
        let names: Vec<Name> =
            parts.map(|part| Name::of_file(&part.as_os_str().to_string_lossy())).collect();
        let join = |part: Key| {
            let parts: Vec<_> = names.iter().map(part).filter(|part| !part.is_empty()).collect();
            parts.join("/")
        };
        let whole = Name {
            marks: names.iter().flat_map(|name| name.marks.clone()).collect(),
            pattern: join(|name| &name.pattern),
            exact: join(|name| &name.exact),
            loose: join(|name| &name.loose),
        };
        let folder = names.iter().nth_back(1).filter(|folder| folder.loose.is_empty());
        let by_folder = folder.and_then(Name::mark).filter(|&mark| mark != Mark::Input);
        Self { index, whole, mark: names.last().and_then(Name::mark).or(by_folder) }
    }
}

/// Gives each file its role, and each input its answers.
pub(crate) fn pair(files: &mut [File]) {
    let mut all: Vec<Signature> = Vec::new();
    for (index, file) in files.iter_mut().enumerate().filter(|(_, file)| file.kind.pairs()) {
        let signature = Signature::new(index, file);
        file.role = match signature.mark {
            Some(Mark::Input) => FileRole::Input,
            Some(_) => FileRole::Answer,
            None if file.kind == FileKind::Numbered => FileRole::Input,
            None => FileRole::Unsure,
        };
        all.push(signature);
    }
    for mut group in grouped(all, |name| &name.loose) {
        // If there are several inputs, each takes the answers whose names are most like its own.
        if telling_marks(&group).iter().filter(|mark| !is_answer(mark)).count() > 1 {
            let closer: [Key; 2] = [|name| &name.pattern, |name| &name.exact];
            for key in closer {
                let unpaired = grouped(group, key).filter(|group| !pair_group(group, files));
                group = unpaired.flatten().collect();
            }
        }
        if !group.is_empty() {
            pair_group(&group, files);
        }
    }
}

/// Gives unclaimed answers to JSON files of the same name, which may hold requests. This runs after
/// `pair`, since a `1.json` beside `1.in` and `1.out` only describes that test.
pub(crate) fn pair_json(files: &mut [File]) {
    let candidates = (files.iter().enumerate())
        .filter(|(_, file)| file.kind == FileKind::Json || file.role == FileRole::Answer)
        .map(|(index, file)| Signature::new(index, file));
    for group in grouped(candidates.collect(), |name| &name.loose) {
        // A JSON file is never taken for an answer, because it would then not be searched for
        // cases.
        let fits = |(member, mark): (&Signature, _)| {
            (files[member.index].kind == FileKind::Json) != is_answer(&mark)
        };
        if group.iter().zip(telling_marks(&group)).all(fits) {
            pair_group(&group, files);
        }
    }
}

type Key = fn(&Name) -> &str;

fn grouped(mut files: Vec<Signature>, key: Key) -> impl Iterator<Item = Vec<Signature>> {
    files.sort_by_key(|file| file.index);
    let mut groups: HashMap<String, Vec<Signature>> = HashMap::new();
    for file in files {
        groups.entry(key(&file.whole).into()).or_default().push(file);
    }
    groups.into_values()
}

fn is_answer(mark: &Option<Mark>) -> bool {
    *mark > Some(Mark::Input)
}

/// Pairs files that differ only in their marks. Returns false if they lack an input or an answer.
fn pair_group(group: &[Signature], files: &mut [File]) -> bool {
    let marks = telling_marks(group);
    if marks.iter().all(is_answer) || !marks.iter().any(is_answer) {
        return false;
    }
    let members = || group.iter().map(|signature| signature.index).zip(marks.iter().copied());
    let usable = members()
        .filter(|(index, mark)| is_answer(mark) && files[*index].selection != Selection::Excluded);
    let usable: Vec<_> = usable.collect();
    let best = usable.iter().map(|&(_, mark)| mark).min().flatten();
    let chosen = usable.iter().filter(|&&(_, mark)| mark == best);
    let answers: Vec<PathBuf> = chosen.map(|&(index, _)| files[index].path.clone()).collect();
    for (index, mark) in members() {
        let file = &mut files[index];
        if is_answer(&mark) {
            file.role = if mark == best { FileRole::Claimed } else { FileRole::Outranked };
        } else {
            file.answers.clone_from(&answers);
            if file.role == FileRole::Answer {
                file.role = FileRole::Unsure;
            }
        }
    }
    true
}

/// Each file's last mark, leaving out the marks that all files share. So `out/01` counts as the
/// input of `out/01.a`, although its folder is named like an output.
fn telling_marks(group: &[Signature]) -> Vec<Option<Mark>> {
    let mut lists: Vec<&[Mark]> = group.iter().map(|file| &file.whole.marks[..]).collect();
    while let Some(first) = lists[0].first()
        && lists.iter().all(|list| list.first() == Some(first))
    {
        lists.iter_mut().for_each(|list| *list = &list[1..]);
    }
    while let Some(last) = lists[0].last()
        && lists.iter().all(|list| list.last() == Some(last))
    {
        lists.iter_mut().for_each(|list| *list = &list[..list.len() - 1]);
    }
    lists.iter().map(|list| list.last().copied()).collect()
}
