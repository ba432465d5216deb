//! Tells from their names which files are inputs, and where their answers are.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::ops::Range;
use std::path::{Path, PathBuf};

const INPUT_WORDS: [&str; 3] = ["in", "input", "inputs"];

/// Best first: beside a `.ans`, a `.out` is what somebody's program printed.
const ANSWER_WORDS: [&str; 7] =
    ["ans", "answer", "answers", "expected", "out", "output", "outputs"];
const ANSWER_EXTENSIONS: [&str; 4] = ["a", "ans", "expected", "out"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Input,
    /// An input if it has an answer or starts with a number.
    Unsure,
    /// Named like an answer, but no input has claimed it.
    Answer,
    Claimed,
    Json,
    Zip,
    Other,
}

pub(super) struct File {
    /// Which of the user's paths led here.
    pub root: usize,
    pub path: PathBuf,
    /// The user gave this very file, so it is read whatever it is called.
    pub is_named: bool,
    pub role: Role,
    pub answers: Option<PathBuf>,
}

impl File {
    pub fn found(root: usize, path: PathBuf) -> Self {
        Self { root, role: role(&path), path, is_named: false, answers: None }
    }

    pub fn named(root: usize, path: &Path) -> Self {
        let file = Self::found(root, path.into());
        Self {
            is_named: true,
            role: if file.role == Role::Other { Role::Unsure } else { file.role },
            ..file
        }
    }
}

/// What tools leave beside the cases. Other hidden files are read: CPH keeps its tests in them.
pub(super) fn is_clutter(name: &OsStr) -> bool {
    name == ".git"
        || name == "__MACOSX"
        || name == ".DS_Store"
        || name.as_encoded_bytes().starts_with(b"._")
}

/// 2 before 10.
pub(super) fn natural_order(a: &Path, b: &Path) -> Ordering {
    natord::compare(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b))
}

/// Gives each input its answers, and marks those as claimed.
pub(super) fn pair(files: &mut [File], exists: impl Fn(&Path) -> bool) {
    let mut claimed = HashSet::new();
    for file in files.iter_mut().filter(|file| may_be_input(file)) {
        for path in answer_paths(&file.path).into_iter().filter(|path| exists(path)) {
            file.role = Role::Input;
            file.answers.get_or_insert_with(|| path.clone());
            claimed.insert(path);
        }
    }
    files
        .iter_mut()
        .filter(|file| claimed.contains(&file.path))
        .for_each(|file| file.role = Role::Claimed);
}

/// Polygon's `01` is an input even in a folder called `out`.
fn may_be_input(file: &File) -> bool {
    matches!(file.role, Role::Input | Role::Unsure)
        || (file.role == Role::Answer && file.path.extension().is_none())
}

fn role(path: &Path) -> Role {
    let lowercase =
        |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let (name, extension) = (lowercase(path.file_name()), lowercase(path.extension()));
    let by_word = |name: &str| {
        words(name).into_iter().rev().find_map(|word| match &name[word] {
            word if INPUT_WORDS.contains(&word) => Some(Role::Input),
            word => ANSWER_WORDS.contains(&word).then_some(Role::Answer),
        })
    };
    let is_numbered = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    match &*extension {
        "zip" => Role::Zip,
        "json" | "jsonl" | "ndjson" | "prob" => Role::Json,
        _ if name == ".prob" => Role::Json,
        _ if ANSWER_EXTENSIONS.contains(&&*extension) => Role::Answer,
        _ if matches!(&*extension, "txt" | "dat")
            || is_numbered(&extension)
            || by_word(&extension).is_some() =>
        {
            let folder = lowercase(path.parent().and_then(Path::file_name));
            let by_folder = ANSWER_WORDS.contains(&&*folder).then_some(Role::Answer);
            by_word(&name)
                .or(by_folder)
                .or(is_numbered(&name).then_some(Role::Input))
                .unwrap_or(Role::Unsure)
        }
        _ => Role::Other,
    }
}

/// Where the answers to `input` could be, best first.
fn answer_paths(input: &Path) -> Vec<PathBuf> {
    let (folder, name) =
        (input.parent().unwrap_or(Path::new("")), Path::new(input.file_name().unwrap_or_default()));
    let mut names: Vec<PathBuf> = answer_names(name).map(PathBuf::from).collect();
    names.extend(ANSWER_EXTENSIONS.map(|extension| name.with_added_extension(extension)));
    // In `test.1`, the extension tells the cases apart.
    if name
        .extension()
        .is_some_and(|extension| extension.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic))
    {
        names.extend(ANSWER_EXTENSIONS.map(|extension| name.with_extension(extension)));
    }
    names.sort_by_key(|name| name.extension() != Some(OsStr::new("a")));
    let mut paths: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
    names.push(name.into());
    for above in folder.ancestors() {
        let below = folder.strip_prefix(above).unwrap_or(folder);
        for twin in answer_names(Path::new(above.file_name().unwrap_or_default())) {
            paths.extend(
                names.iter().map(|name| above.with_file_name(&twin).join(below).join(name)),
            );
        }
    }
    paths
}

/// The name with its last input word replaced by each answer word, in the same letter case.
fn answer_names(name: &Path) -> impl Iterator<Item = String> {
    let name = name.to_str().unwrap_or_default();
    let word = words(name)
        .into_iter()
        .rfind(|word| INPUT_WORDS.contains(&&*name[word.clone()].to_ascii_lowercase()));
    word.into_iter().flat_map(move |word| {
        let capitals = name[word.clone()].bytes().take_while(u8::is_ascii_uppercase).count();
        ANSWER_WORDS.map(|answer| {
            let (upper, lower) =
                answer.split_at(if capitals > 1 { answer.len() } else { capitals });
            format!("{}{}{lower}{}", &name[..word.start], upper.to_uppercase(), &name[word.end..])
        })
    })
}

/// The runs of ASCII letters.
fn words(name: &str) -> Vec<Range<usize>> {
    let mut end = 0;
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_alphabetic() == b.is_ascii_alphabetic());
    let word = |run: &[u8]| {
        end += run.len();
        run[0].is_ascii_alphabetic().then_some(end - run.len()..end)
    };
    runs.filter_map(word).collect()
}
