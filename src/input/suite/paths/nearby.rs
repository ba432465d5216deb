//! Finds the files that may hold the answers to a path that the user gave, and lie beside it.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use super::names::{Mark, Name};

/// Lists each folder once, however many of its files are asked about.
#[derive(Default)]
pub(crate) struct Nearby(HashMap<PathBuf, HashMap<String, Vec<OsString>>>);

impl Nearby {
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
        self.0.entry(folder.into()).or_insert_with(|| {
            let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
            for entry in fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten() {
                by_name.entry(name(&entry.file_name()).loose).or_default().push(entry.file_name());
            }
            by_name.values_mut().for_each(|names| names.sort());
            by_name
        })
    }
}

fn name(part: &OsStr) -> Name {
    Name::of_file(&part.to_string_lossy())
}
