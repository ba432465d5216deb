//! What kind of file a path suggests. The file's content can still overrule this guess.

use std::ffi::OsStr;
use std::path::Path;

use super::names::{Name, without_plain_extensions};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileKind {
    /// Named as tests are, such as `1.in`, `m.in.1a` or `case.txt`.
    Plain,
    /// Its name is nothing but digits.
    Numbered,
    Json,
    Archive,
    /// Source code or a problem statement, which may quote a sample.
    Document,
    /// Any other extension.
    Unknown,
    /// A test of a judge's validator or checker, which is wrong on purpose.
    Auxiliary,
}

impl FileKind {
    pub fn pairs(self) -> bool {
        matches!(self, Self::Plain | Self::Numbered)
    }
}

const SOURCES: &str = "bat c cc clj cmake cpp cs css ctd cxx d dart dpr erl ex f90 fs go h hpp hs \
    ipynb jar java jl js kt lisp lua m ml nim pas php pl ps1 py pyc r rb rkt rs scala scm sh \
    swift ts vb viva whl zig";
const STATEMENTS: &str = "adoc doc docx ftl htm html markdown md odt org pdf pptx rst rtf tex typ";
const DOCUMENT_STEMS: &str = "changelog cmakelists configure editorial license makefile manifest \
    readme requirements statement tutorial";

pub(crate) fn of(path: &Path) -> FileKind {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = without_plain_extensions(&name);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let is_among = |words: &str, word: &str| words.split(' ').any(|known| known == word);
    match extension {
        "zip" | "tar" | "tgz" => FileKind::Archive,
        "json" | "jsonl" | "ndjson" | "prob" => FileKind::Json,
        _ if is_among(STATEMENTS, extension)
            && (stem.contains("test") || stem.contains("case"))
            && !stem.contains("contest") =>
        {
            FileKind::Unknown
        }
        _ if is_among(SOURCES, extension) || is_among(STATEMENTS, extension) => FileKind::Document,
        _ if is_among(DOCUMENT_STEMS, stem) => FileKind::Document,
        _ if name.bytes().all(|byte| byte.is_ascii_digit()) => FileKind::Numbered,
        _ if extension.is_empty()
            || extension.contains(|c: char| c.is_ascii_digit())
            || Name::of_file(&format!(".{extension}")).mark().is_some() =>
        {
            FileKind::Plain
        }
        _ => FileKind::Unknown,
    }
}

/// Whether `path` is in a folder where Polygon or Kattis keeps tests of a validator or checker.
/// Only folders below `root` count, so that a user can still name such a folder to have it read.
pub(crate) fn is_auxiliary(path: &Path, root: &Path) -> bool {
    path.ancestors().skip(1).take_while(|&folder| folder != root).any(|folder| {
        let above = folder.parent().and_then(Path::file_name).and_then(OsStr::to_str);
        match folder.file_name().and_then(OsStr::to_str).unwrap_or_default() {
            "validator-tests" | "checker-tests" => true,
            "input_validators" | "output_validators" | "output_validator" => true,
            "invalid_input" | "invalid_inputs" | "invalid_answer" | "invalid_answers"
            | "invalid_output" | "invalid_outputs" | "valid_output" | "valid_outputs" => {
                above.is_none_or(|above| above == "data")
            }
            _ => false,
        }
    })
}
