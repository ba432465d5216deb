//! Runs the program on one case, and leaves nothing of it behind.

use std::ffi::OsString;
use std::io;
use std::mem::discriminant;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, Command};

use crate::shapes::Generated;

/// Of each of its two outputs. The rest is read and dropped.
const KEPT_BYTES: u64 = 4096;

pub(crate) struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
    pub timeout: Duration,
}

#[derive(Clone)]
pub(super) enum Kind {
    WrongAnswer,
    Crash(ExitStatus),
    Timeout(Duration),
}

#[derive(Clone)]
pub(super) struct Fault {
    pub kind: Kind,
    pub output: Kept,
    pub errors: Kept,
}

impl Fault {
    pub fn is_timeout(&self) -> bool {
        matches!(self.kind, Kind::Timeout(_))
    }

    pub fn is_like(&self, other: &Self) -> bool {
        discriminant(&self.kind) == discriminant(&other.kind)
    }
}

/// The start of an output.
#[derive(Clone, Default)]
pub(super) struct Kept {
    pub bytes: Vec<u8>,
    pub is_cut: bool,
}

impl Kept {
    async fn fill(&mut self, pipe: Option<impl AsyncRead + Unpin>) -> io::Result<()> {
        let Some(mut pipe) = pipe else { return Ok(()) };
        let (mut start, mut rest) = ((&mut pipe).take(KEPT_BYTES), vec![0; 16 << 10]);
        while start.read_buf(&mut self.bytes).await? > 0 {}
        while let length @ 1.. = pipe.read(&mut rest).await? {
            self.is_cut |= !rest[..length].trim_ascii().is_empty();
        }
        Ok(())
    }

    fn number(&self) -> Option<i64> {
        str::from_utf8(&self.bytes).ok().filter(|_| !self.is_cut)?.trim().parse().ok()
    }
}

impl Program {
    pub(super) async fn test(&self, case: &Generated, timeout: Duration) -> Result<Option<Fault>> {
        let (text, expected) = (case.to_string(), case.answer()?);
        let mut child = self.start()?;
        let group = Group::of(&child);
        let (input, out, err) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (mut output, mut errors) = (Kept::default(), Kept::default());
        // It need not read all of its input.
        let feed = async { input?.write_all(text.as_bytes()).await.ok() };
        // What it has started could keep the pipes open.
        let end = async { (child.wait().await, drop(group)).0 };
        let run = async {
            let (_, status, out, err) = tokio::join!(feed, end, output.fill(out), errors.fill(err));
            out.and(err).and(status)
        };
        let kind = match tokio::time::timeout(timeout, run).await.ok().transpose()? {
            None => Kind::Timeout(timeout),
            Some(status) if !status.success() => Kind::Crash(status),
            Some(_) if output.number() == Some(expected) => return Ok(None),
            Some(_) => Kind::WrongAnswer,
        };
        Ok(Some(Fault { kind, output, errors }))
    }

    fn start(&self) -> Result<Child> {
        let mut command = Command::new(&self.name);
        command.args(&self.arguments).kill_on_drop(true);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        command.process_group(0);
        command.spawn().with_context(|| {
            let (name, path) = (self.name.to_string_lossy(), std::path::Path::new(&self.name));
            let advice = match path.is_file() {
                true if path.components().count() == 1 => format!(" (did you mean ./{name}?)"),
                false if name.contains(' ') => {
                    " (there is no shell, so leave out the quotes)".into()
                }
                _ => String::new(),
            };
            format!("cannot run {name}{advice}")
        })
    }
}

/// A program's process group, with all that it has started. Dropping it kills them.
struct Group(Option<u32>);

impl Group {
    fn of(child: &Child) -> Self {
        Self(child.id())
    }
}

#[cfg(unix)]
impl Drop for Group {
    fn drop(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};
        if let Some(group) = self.0.and_then(|id| Pid::from_raw(id.try_into().ok()?)) {
            // It fails if nobody is left.
            let _ = kill_process_group(group, Signal::KILL);
        }
    }
}
