//! Goes through a tar file from its start, and keeps the contents of its files in a spool.

use std::cell::Cell;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::Member;
use super::spool::Spool;
use crate::contest::{SizeLimit, SizeLimits};
use crate::input::expansion::Allowance;

/// The tar crate reads a long name or an extended header whole, however large it claims to be.
const HEADER_BYTES: SizeLimit =
    SizeLimit { most: 1 << 20, excess: "a file's header is longer than 1 MiB" };

/// Gives each file and link to `found`.
pub(super) fn read(
    bytes: impl Read,
    allowance: &Allowance,
    mut found: impl FnMut(&Path, Member) -> Result<()>,
) -> Result<Spool> {
    let (mut spool, header_bytes) = (Spool::new(), &Cell::new(Some(0)));
    let mut tar = tar::Archive::new(HeaderGuard { bytes, header_bytes });
    for entry in tar.entries()? {
        let mut entry = entry?;
        header_bytes.set(None);
        let (path, kind) = (entry.path()?.into_owned(), entry.header().entry_type());
        if kind.is_gnu_sparse() {
            allowance.spend(entry.size().try_into()?)?;
        }
        match entry.link_name()?.map(PathBuf::from) {
            Some(target) if kind.is_symlink() => {
                found(&path, Member::Link(path.with_file_name(target)))?
            }
            Some(target) if kind.is_hard_link() => found(&path, Member::Link(target))?,
            _ if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() => {
                let range = spool.add(&mut entry)?;
                ensure!(range.end - range.start == entry.size(), "it is cut off");
                found(&path, Member::Spooled(range))?;
            }
            _ => {}
        }
        io::copy(&mut entry, &mut io::sink())?;
        header_bytes.set(Some(0));
    }
    // A tar file that is cut between two members lacks the blocks of zeros at its end. Reading to
    // the end also verifies the checksum of a gzip file.
    ensure!(io::copy(&mut tar.into_inner().bytes, &mut io::sink())? > 0, "it is cut off");
    Ok(spool)
}

/// Fails when too much is read between the contents of one file and those of the next.
struct HeaderGuard<'a, R> {
    bytes: R,
    /// `None` while contents are read.
    header_bytes: &'a Cell<Option<usize>>,
}

impl<R: Read> Read for HeaderGuard<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.header_bytes.update(|so_far| Some(so_far? + length));
        SizeLimits::On.check(HEADER_BYTES, self.header_bytes.get().unwrap_or(0))?;
        Ok(length)
    }
}
