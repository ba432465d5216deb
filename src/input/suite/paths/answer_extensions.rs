//! `--answers`: extensions of the user's own for files of expected answers.

use std::path::{Path, PathBuf};

use super::names::without_plain_extensions;

/// Each extension is in lower case, and starts with its dot.
#[derive(Default)]
pub(crate) struct AnswerExtensions(Vec<String>);

impl AnswerExtensions {
    pub fn new(extensions: &[String]) -> Self {
        Self(extensions.iter().map(|it| format!(".{}", it.to_ascii_lowercase())).collect())
    }

    /// The path with `.ans` in place of such an extension, so that the usual rules can pair it.
    /// `None` if it has no such extension.
    pub(crate) fn renamed(&self, path: &Path) -> Option<PathBuf> {
        let name = path.file_name().filter(|_| !self.0.is_empty())?.to_string_lossy();
        let lower = name.to_ascii_lowercase();
        let ends = [&lower, lower.trim_end_matches(".gz"), without_plain_extensions(&lower)];
        let stem = |end: &str| self.0.iter().find_map(|it| Some(end.strip_suffix(it)?.len()));
        let stem = &name[..ends.into_iter().find_map(stem)?];
        Some(path.with_file_name(format!("{stem}.ans")))
    }
}
