//! Loads a table's file, or standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};

use crate::input::STANDARD_INPUT;

/// Its name for messages, and its bytes.
pub(super) fn load(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if path == STANDARD_INPUT {
        ("standard input".into(), with_rest(Vec::new(), io::stdin()))
    } else {
        let read = |mut file| with_rest(in_parts(&mut file).unwrap_or_default(), file);
        (path.display().to_string(), File::open(path).and_then(read))
    };
    let bytes = bytes.with_context(|| format!("cannot read {name}"))?;
    Ok((name, bytes))
}

fn with_rest(mut bytes: Vec<u8>, mut rest: impl Read) -> io::Result<Vec<u8>> {
    rest.read_to_end(&mut bytes).map(|_| bytes)
}

/// Reads as much as a regular file says it has, many parts at once. On any failure the file's
/// position stays, so that it can be read like a pipe.
#[cfg(unix)]
fn in_parts(file: &mut File) -> Option<Vec<u8>> {
    use std::io::{Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    use crate::model::grid::BlockBuilder;
    use crate::threads;

    const PART_BYTES: usize = 4 << 20;

    let len = file.metadata().ok().filter(|it| it.is_file())?.len();
    (len < BlockBuilder::MOST_BYTES as u64 && file.stream_position().ok()? == 0).then_some(())?;
    let (mut bytes, part_len) = (vec![0; len as usize], threads::part_len(PART_BYTES));
    let parts = bytes.chunks_mut(part_len).enumerate();
    let read = threads::map(parts, |(at, part)| file.read_exact_at(part, (at * part_len) as u64));
    (read.iter().all(Result::is_ok) && file.seek(SeekFrom::Start(len)).is_ok()).then_some(bytes)
}

#[cfg(not(unix))]
fn in_parts(_: &mut File) -> Option<Vec<u8>> {
    None
}
