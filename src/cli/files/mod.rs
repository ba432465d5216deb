//! Writes every output file, whole or not at all.
//!
//! 1. Before the work starts, `OutputFile::new` refuses a name that is one of the command's inputs
//!    (`inputs.rs`), or that promises another format (`format.rs`).
//! 2. `write` puts the content into a temporary file (`draft.rs`), which an interrupt deletes.
//! 3. The finished draft takes the file's name.

mod draft;
mod format;
mod inputs;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::console::BUFFER_BYTES;
use draft::Draft;

pub(super) use format::FileFormat;

/// How many symbolic links in a row are followed, as on Linux.
const MOST_LINKS: usize = 40;

pub(super) struct OutputFile {
    pub path: PathBuf,
    may_replace: bool,
}

/// Writes all that goes into a file.
type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

impl OutputFile {
    /// The file that `flag` names. `inputs` are the files and folders that the command reads.
    pub fn new(flag: &str, path: PathBuf, format: FileFormat, inputs: &[PathBuf]) -> Result<Self> {
        ensure!(
            !inputs::include(inputs, &path),
            "{flag} would overwrite {}, which is an input",
            path.display()
        );
        format.check_name(flag, &path)?;
        Ok(Self { path, may_replace: true })
    }

    /// A file that must not exist yet, and so cannot be an input.
    pub fn fresh(path: PathBuf) -> Self {
        Self { path, may_replace: false }
    }

    /// Whether writing one of the two files would replace the other.
    pub fn collides_with(&self, other: &Self) -> bool {
        self.place().is_some_and(|place| Some(place) == other.place())
    }

    /// The path that a draft must take, behind any symbolic links. `None` if no draft can stand in
    /// for the file: a pipe, a device, or a file that is already open, such as `/dev/fd/3`.
    fn place(&self) -> Option<PathBuf> {
        let mut path = self.path.clone();
        if !self.may_replace {
            return Some(path);
        }
        if fs::metadata(&path).is_ok_and(|file| !file.is_file()) || self.is_standard_output() {
            return None;
        }
        for _ in 0..MOST_LINKS {
            let name = path.file_name().filter(|_| !path.to_string_lossy().ends_with('/'))?;
            let folder = Path::new(".").join(path.parent()?).canonicalize().ok()?;
            if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
                return None;
            }
            let Ok(target) = fs::read_link(&path) else { return Some(folder.join(name)) };
            path = folder.join(target);
        }
        None
    }

    fn is_standard_output(&self) -> bool {
        inputs::include(&["/dev/stdout".into()], &self.path)
    }

    /// Writes the content to a draft if there can be one, and otherwise to the file itself.
    fn fill(&self, content: Content<'_>) -> io::Result<Option<Draft>> {
        let (out, draft): (Box<dyn Write>, _) = match self.place() {
            Some(place) => {
                let (file, draft) = Draft::new(place, self.may_replace)?;
                (Box::new(file), Some(draft))
            }
            // If the file were opened again, the answers would be printed over its start.
            None if self.is_standard_output() => (Box::new(io::stdout()), None),
            None => (Box::new(File::create(&self.path)?), None),
        };
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
        content(&mut out).and_then(|()| out.flush()).map(|()| draft)
    }
}

/// Writes files that belong together. A fault in the writing, or an interrupt, leaves all of them
/// as they were.
pub(super) fn write(files: &[(&OutputFile, Content<'_>)]) -> Result<()> {
    let cannot_write = |file: &OutputFile| format!("cannot write {}", file.path.display());
    let mut drafts = Vec::new();
    for &(file, content) in files {
        let draft = file.fill(content).with_context(|| cannot_write(file))?;
        drafts.extend(draft.map(|draft| (file, draft)));
    }
    let mut unfinished = draft::unfinished();
    drafts.iter().try_for_each(|(file, draft)| {
        draft.finish(&mut unfinished).with_context(|| cannot_write(file))
    })
}
