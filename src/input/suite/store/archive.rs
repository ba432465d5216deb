//! Zip files, which are read directly, and tar files, whose contents are copied to a spool first.

use std::collections::HashMap;
use std::io::{self, Read, Seek};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use zip::ZipArchive;

use super::spool::Spool;
use super::untar;
use super::{Member, Store};
use crate::contest::{SizeLimit, SizeLimits};
use crate::input::expansion::Allowance;
use crate::input::suite::paths::pairing;

/// Linux also gives up on a path after following this many links.
const MOST_LINKS: usize = 40;

const FILES: SizeLimit =
    SizeLimit { most: 1_000_000, excess: "there are more than a million files" };
const NAME_BYTES: SizeLimit =
    SizeLimit { most: 4 << 10, excess: "a file's name is longer than 4 KiB" };
const ALL_NAME_BYTES: SizeLimit =
    SizeLimit { most: 64 << 20, excess: "the files' names take more than 64 MiB" };

pub(crate) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

pub(crate) struct Archive {
    name: String,
    zip: Option<ZipArchive<Box<dyn Seekable>>>,
    spool: Spool,
    members: HashMap<PathBuf, Member>,
    /// The length of all paths and of the targets of links together.
    name_bytes: usize,
    allowance: Allowance,
}

impl Archive {
    pub fn zip(name: &str, bytes: Box<dyn Seekable>, allowance: Allowance) -> Result<Self> {
        let mut zip = ZipArchive::new(bytes).context("cannot be read as a zip file")?;
        ensure!(!zip.has_duplicate_names(), "the zip file holds a name twice");
        let mut archive = Self::empty(name, allowance);
        let names: Vec<Vec<u8>> = zip.file_names_raw().map(Into::into).collect();
        let decode = decoder(&names);
        for (index, name) in names.iter().enumerate().map(|(index, name)| (index, decode(name))) {
            let member = if zip.by_index_raw(index)?.is_symlink() {
                let mut target = Vec::new();
                let bytes = archive.allowance.limit(zip.by_index(index)?);
                SizeLimits::On.take(NAME_BYTES, bytes).read_to_end(&mut target)?;
                SizeLimits::On.check(NAME_BYTES, target.len())?;
                Member::Link(Path::new(&name).with_file_name(decode(&target)))
            } else {
                Member::Zipped(index)
            };
            if !name.ends_with('/') {
                archive.add(Path::new(&name), member)?;
            }
        }
        Ok(Self { zip: Some(zip), ..archive })
    }

    pub fn tar(name: &str, bytes: impl Read, allowance: Allowance) -> Result<Self> {
        let mut archive = Self::empty(name, allowance.clone());
        let add = |path: &Path, member| archive.add(path, member);
        let spool = untar::read(bytes, &allowance, add).context("cannot be read as a tar file")?;
        Ok(Self { spool, ..archive })
    }

    fn empty(name: &str, allowance: Allowance) -> Self {
        let (members, spool) = (HashMap::new(), Spool::new());
        Self { name: name.into(), zip: None, spool, members, name_bytes: 0, allowance }
    }

    fn add(&mut self, path: &Path, member: Member) -> Result<()> {
        let target = if let Member::Link(target) = &member { target } else { Path::new("") };
        for name in [path, target] {
            SizeLimits::On.check(NAME_BYTES, name.as_os_str().len())?;
            self.name_bytes += name.as_os_str().len();
        }
        SizeLimits::On.check(ALL_NAME_BYTES, self.name_bytes)?;
        SizeLimits::On.check(FILES, self.members.len() + 1)?;
        if self.members.insert(normal(path), member).is_some() {
            bail!("the archive holds {} twice", path.display());
        }
        Ok(())
    }

    /// The archive's files in natural order. Links to folders are left out, since they would only
    /// lead to the same files again.
    pub fn list(&self) -> Vec<PathBuf> {
        let is_to_folder = |path: &Path| {
            let target = self.resolve(path);
            !self.members.contains_key(&target)
                && self.members.keys().any(|other| other.starts_with(&target))
        };
        let wanted =
            |path: &&PathBuf| !path.iter().any(crate::input::is_clutter) && !is_to_folder(path);
        let mut paths: Vec<_> = self.members.keys().filter(wanted).cloned().collect();
        paths.sort_by(|a, b| pairing::natural_order(a, b));
        paths
    }

    /// Follows links, but never out of the archive.
    fn resolve(&self, path: &Path) -> PathBuf {
        let follow = |path: &PathBuf| {
            path.ancestors().find_map(|start| match self.members.get(start)? {
                Member::Link(target) => Some(normal(&target.join(path.strip_prefix(start).ok()?))),
                _ => None,
            })
        };
        std::iter::successors(Some(path.into()), follow).take(MOST_LINKS).last().unwrap_or_default()
    }
}

impl Store for Archive {
    fn name(&self, path: &Path) -> String {
        format!("{}/{}", self.name, path.display())
    }

    fn size(&mut self, path: &Path) -> Option<u64> {
        match self.members.get(&self.resolve(path))? {
            &Member::Zipped(index) => Some(self.zip.as_mut()?.by_index_raw(index).ok()?.size()),
            Member::Spooled(range) => Some(range.end - range.start),
            Member::Link(_) => None,
        }
    }

    fn open<'a>(&'a mut self, path: &Path) -> io::Result<Box<dyn Read + 'a>> {
        let target = self.resolve(path);
        match (self.members.get(&target), &mut self.zip) {
            (Some(&Member::Zipped(index)), Some(zip)) => {
                Ok(Box::new(self.allowance.limit(zip.by_index(index)?)))
            }
            (Some(Member::Spooled(range)), _) => {
                // The allowance was charged once when the file was spooled. Reading the file
                // through a link is charged again.
                let bytes = self.spool.get(range)?;
                Ok(if target == path {
                    Box::new(bytes)
                } else {
                    Box::new(self.allowance.limit(bytes))
                })
            }
            _ => Err(io::Error::other("this is a link that leads to no file in the archive")),
        }
    }

    fn allowance(&self) -> Allowance {
        self.allowance.clone()
    }

    fn is_archive(&self) -> bool {
        true
    }
}

/// Makes a decoder for a zip file's names. Older tools write them in the code page of their
/// machine, and some write backslashes.
fn decoder(names: &[Vec<u8>]) -> impl Fn(&[u8]) -> String + use<> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for name in names.iter().filter(|name| str::from_utf8(name).is_err()) {
        detector.feed(name, false);
        detector.feed(b"\n", false);
    }
    let legacy: &Encoding = detector.guess(None, Utf8Detection::Deny);
    move |name| {
        let decoded = str::from_utf8(name).ok().map(Into::into);
        let decoded =
            decoded.or_else(|| legacy.decode_without_bom_handling_and_without_replacement(name));
        decoded.unwrap_or_else(|| encoding_rs::mem::decode_latin1(name)).replace('\\', "/")
    }
}

/// The path without `.`, and without each `..` that follows a folder.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            _ => normal.push(part),
        }
    }
    normal
}
