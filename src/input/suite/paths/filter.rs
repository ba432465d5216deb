//! `--include` and `--exclude`.

use std::path::Path;

use globset::{Glob, GlobBuilder, GlobSet};

use super::file_kind::FileKind;
use super::pairing::Selection;

/// Makes a glob that matches at any depth. As in `.gitignore`, only `**` matches across a `/`.
pub(crate) fn glob(pattern: &str) -> Result<Glob, globset::Error> {
    let pattern = pattern.trim_start_matches("./").trim_matches('/');
    GlobBuilder::new(&format!("**/{pattern}")).literal_separator(true).build()
}

pub(crate) struct Filter {
    include: GlobSet,
    exclude: GlobSet,
}

impl Filter {
    pub fn new(include: &[Glob], exclude: &[Glob]) -> Result<Self, globset::Error> {
        Ok(Self { include: GlobSet::new(include)?, exclude: GlobSet::new(exclude)? })
    }

    /// Whether a file that was found in `root` is read. A glob that matches a folder matches all
    /// that is in it.
    pub(crate) fn selection(&self, path: &Path, root: &Path, kind: FileKind) -> Selection {
        let matches = |globs: &GlobSet| {
            path.ancestors().take_while(|&part| part != root).any(|part| globs.is_match(part))
        };
        if matches(&self.exclude) {
            Selection::Excluded
        } else if self.include.is_empty() || kind == FileKind::Archive || matches(&self.include) {
            Selection::Found
        } else {
            Selection::NotIncluded
        }
    }
}
