//! Unpacks a file if it is gzipped, and tells from its first bytes what it is.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::contest::SizeLimits;
use crate::input::encoding::as_utf8;
use crate::input::expansion::{Allowance, GZIP_MAGIC, ZIP_MAGIC};
use crate::input::suite::paths::names::without_plain_extensions;
use crate::threads;

const BUFFER_BYTES: usize = 64 << 10;

/// How much of a file's start tells what it is.
pub(crate) const HEAD_BYTES: usize = 4096;

pub(crate) const NOT_FETCHED: &str = "Git LFS has not fetched this file; run `git lfs pull`";

pub(crate) type Bytes<'a> = BufReader<Box<dyn Read + 'a>>;

pub(crate) struct Text<'a> {
    pub bytes: Bytes<'a>,
    pub limits: SizeLimits,
}

pub(crate) enum Content<'a> {
    /// In UTF-8, if it is text at all.
    Text(Text<'a>),
    Zip {
        bytes: Bytes<'a>,
        is_gzipped: bool,
    },
    Tar(Bytes<'a>),
    /// A format that may hold cases but is not read. The text tells the user how to convert it.
    Sealed(String),
    /// The few lines that Git LFS leaves instead of a file that it has not fetched.
    LfsPointer,
}

pub(crate) fn open<'a>(
    file: impl Read + 'a,
    path: &Path,
    allowance: &Allowance,
    is_in_archive: bool,
) -> io::Result<Content<'a>> {
    let mut bytes = buffered(file, 4)?;
    let is_gzipped = bytes.fill_buf()?.starts_with(GZIP_MAGIC);
    if is_gzipped {
        bytes = buffered(allowance.limit(MultiGzDecoder::new(bytes)), HEAD_BYTES)?;
    }
    let (start, extension) = (bytes.fill_buf()?, extension(path));
    Ok(if start.starts_with(b"version https://git-lfs") {
        Content::LfsPointer
    } else if let Some(advice) = sealed(start, &extension) {
        Content::Sealed(advice)
    } else if start.starts_with(ZIP_MAGIC) || extension == "zip" {
        Content::Zip { bytes, is_gzipped }
    } else if start.get(257..262) == Some(b"ustar") || ["tar", "tgz"].contains(&&*extension) {
        // The bytes that come out of gzip are charged to the allowance already.
        Content::Tar(if is_gzipped { bytes } else { buffered(allowance.limit(bytes), 0)? })
    } else {
        let limits = if is_in_archive || is_gzipped { SizeLimits::On } else { SizeLimits::Off };
        Content::Text(Text { bytes: as_utf8(bytes)?, limits })
    })
}

/// A reader whose buffer already holds `least` bytes, or all that there are.
fn buffered<'a>(mut reader: impl Read + 'a, least: usize) -> io::Result<Bytes<'a>> {
    // Even when a test lowers the size, a full head must be left behind a byte-order mark.
    let capacity = threads::part_len(BUFFER_BYTES).max(2 * HEAD_BYTES);
    let (mut start, mut length) = (vec![0; capacity], 0);
    while length < least
        && let more @ 1.. = reader.read(&mut start[length..])?
    {
        length += more;
    }
    start.truncate(length);
    Ok(BufReader::with_capacity(capacity, Box::new(io::Cursor::new(start).chain(reader))))
}

/// Whether the name of a file that Git LFS has not fetched suggests cases, as that of an archive or
/// a data set does. That of a picture does not.
pub(crate) fn may_hold_cases(path: &Path) -> bool {
    const FORMATS: &str = "7z avro bz2 csv db feather h5 hdf5 log lz4 orc rar sqlite sqlite3 tbz2 \
        toml tsv txz xml xz yaml yml zst";
    let extension = extension(Path::new(without_plain_extensions(&path.to_string_lossy())));
    sealed(&[], &extension).is_some() || FORMATS.split(' ').any(|known| known == extension)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn sealed(start: &[u8], extension: &str) -> Option<String> {
    let pandas = |format: &str| {
        format!(
            "convert it in Python: pandas.read_{format}(FILE).to_json('tests.jsonl', orient='records', lines=True)"
        )
    };
    let (unpack, export) = ("unpack it first".into(), "export its tests as JSON Lines".into());
    let (name, advice): (&str, String) = match (start, extension) {
        ([b'P', b'A', b'R', b'1', ..], _) | (_, "parquet") => ("Parquet", pandas("parquet")),
        ([b'A', b'R', b'R', b'O', b'W', b'1', ..], _) => ("Arrow", pandas("feather")),
        ([b'O', b'R', b'C', 0..32, ..], _) => ("ORC", pandas("orc")),
        (_, "xlsx" | "xlsm" | "xlsb" | "xls" | "ods") => ("workbook", pandas("excel")),
        ([b'7', b'z', 0xbc, 0xaf, ..], _) => ("7z", unpack),
        ([b'R', b'a', b'r', b'!', 0x1a, ..], _) => ("RAR", unpack),
        ([b'B', b'Z', b'h', b'1'..=b'9', ..], _) => ("bzip2", unpack),
        ([0xfd, b'7', b'z', b'X', ..], _) => ("xz", unpack),
        ([0x28, 0xb5, 0x2f, 0xfd, ..], _) => ("Zstandard", unpack),
        ([0x04, 0x22, 0x4d, 0x18, ..], _) => ("LZ4", unpack),
        ([0x1f, 0x8b, ..], _) => ("twice gzipped", unpack),
        ([0x89, b'H', b'D', b'F', ..], _) => ("HDF5", export),
        ([b'O', b'b', b'j', 1, ..], _) => ("Avro", export),
        ([0x80, 2..=5, ..], _) | (_, "pkl" | "pickle") => ("pickle", export),
        _ if start.starts_with(b"SQLite format 3\0") => ("SQLite", export),
        (
            _,
            "arrow" | "bson" | "mat" | "msgpack" | "npy" | "npz" | "rdata" | "rds" | "riegeli"
            | "tfrecord",
        ) => (extension, export),
        _ if extension.starts_with("riegeli-") => ("riegeli", export),
        _ => return None,
    };
    Some(format!(
        "this {name} file cannot be looked into; {advice}, or leave it out with --exclude"
    ))
}
