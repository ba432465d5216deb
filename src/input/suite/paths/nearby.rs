//! Finds the files that may hold the answers to a path that the user gave, and lie beside it.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use super::answer_extensions::AnswerExtensions;
use super::names::{Mark, Name};

/// Lists each folder once, however many of its files are asked about.
pub(crate) struct Nearby<'a> {
    answers: &'a AnswerExtensions,
    folders: HashMap<PathBuf, HashMap<String, Vec<OsString>>>,
}

impl<'a> Nearby<'a> {
    pub fn new(answers: &'a AnswerExtensions) -> Self {
        Self { answers, folders: HashMap::new() }
    }

    /// The files or folders whose paths differ from `path` only in marks such as `in` and `out`.
    pub fn twins(&mut self, path: &Path) -> Vec<PathBuf> {
        let (mut twins, depth) = (vec![PathBuf::new()], path.components().count());
        for (part, level) in path.iter().zip(1..) {
            let name = name(part);
            let may_differ =
                name.marks.contains(&Mark::Input) || (level == depth && path.is_file());
            let mut below = Vec::new();
            for folder in &twins {
                if may_differ {
                    let names = self.list(folder).get(&name.loose).into_iter().flatten();
                    below.extend(names.map(|name| folder.join(name)));
                } else {
                    below.push(folder.join(part));
                }
            }
            twins = below;
        }
        twins.retain(|twin| twin != path && twin.is_dir() == path.is_dir() && twin.exists());
        twins
    }

    fn list(&mut self, folder: &Path) -> &HashMap<String, Vec<OsString>> {
        self.folders.entry(folder.into()).or_insert_with(|| {
            let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
            for entry in fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten() {
                let (own, renamed) = (entry.file_name(), self.answers.renamed(&entry.path()));
                let paired_as = renamed.as_deref().and_then(Path::file_name).unwrap_or(&own);
                by_name.entry(name(paired_as).loose).or_default().push(own);
            }
            by_name.values_mut().for_each(|names| names.sort());
            by_name
        })
    }
}

fn name(part: &OsStr) -> Name {
    Name::of_file(&part.to_string_lossy())
}
