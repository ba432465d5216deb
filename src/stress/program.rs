//! Runs the program on one case, and judges what it did.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::mem::discriminant;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use bytesize::ByteSize;
use tokio::io::{AsyncRead, AsyncReadExt};

use super::launch_advice::advice;
use super::process::Process;
use super::usage::Usage;
use crate::shapes::Generated;

/// How much is kept of standard output, and of standard error. The rest is read and dropped.
const KEPT_BYTES: u64 = 4096;

pub(crate) struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
    pub timeout: Duration,
    /// A peak of memory above this is a fault.
    pub memory: Option<ByteSize>,
    /// The size of its stack, where that is known and limited.
    pub stack: Option<ByteSize>,
}

#[derive(Clone, Copy)]
pub(super) enum Fault {
    WrongAnswer,
    Crash(ExitStatus),
    /// Holds the time limit that was exceeded.
    Timeout(Duration),
    /// Holds the memory limit that was exceeded.
    Memory(ByteSize),
}

impl Fault {
    pub fn is_like(self, other: Self) -> bool {
        discriminant(&self) == discriminant(&other)
    }
}

/// What the program did with one case.
#[derive(Clone)]
pub(super) struct Run {
    pub fault: Option<Fault>,
    pub expected: i64,
    pub output: Kept,
    pub errors: Kept,
    pub usage: Usage,
    /// Whether the program moved the offset of its input file. It does not if it maps the file into
    /// memory, or opens `/dev/stdin`.
    pub has_read_input: bool,
}

impl Run {
    pub fn is_timeout(&self) -> bool {
        matches!(self.fault, Some(Fault::Timeout(_)))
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

    pub fn is_blank(&self) -> bool {
        self.bytes.trim_ascii().is_empty() && !self.is_cut
    }

    pub fn number(&self) -> Option<i64> {
        str::from_utf8(&self.bytes).ok().filter(|_| !self.is_cut)?.trim().parse().ok()
    }
}

impl Program {
    pub(super) async fn run(&self, case: &Generated, timeout: Duration) -> Result<Run> {
        let expected = case.answer()?;
        let mut input = input_file(case).context("cannot write a case to a file in TMPDIR")?;
        let mut process = self.start(input.try_clone()?)?;
        let (out, err) = process.take_outputs()?;
        let (mut output, mut errors) = (Kept::default(), Kept::default());
        let to_end = async { tokio::try_join!(process.wait(), output.fill(out), errors.fill(err)) };
        let (fault, usage) = match tokio::time::timeout(timeout, to_end).await.ok().transpose()? {
            None => (Some(Fault::Timeout(timeout)), process.stop().await?),
            Some(((status, usage), ..)) if !status.success() => (Some(Fault::Crash(status)), usage),
            Some(((_, usage), ..)) if output.number() != Some(expected) => {
                (Some(Fault::WrongAnswer), usage)
            }
            Some(((_, usage), ..)) => {
                (self.memory.filter(|&most| usage.memory.exceeds(most)).map(Fault::Memory), usage)
            }
        };
        let has_read_input = input.stream_position()? > 0;
        Ok(Run { fault, expected, output, errors, usage, has_read_input })
    }

    fn start(&self, input: File) -> Result<Process> {
        let started = Process::start(Command::new(&self.name).args(&self.arguments).stdin(input));
        started.map_err(|error| {
            // The system's own words can mislead: it says "no such file" of a missing interpreter.
            let path = Path::new(&self.name);
            let cause = advice(path, &error).unwrap_or_else(|| error.to_string());
            anyhow!("cannot run {}: {cause}", path.display())
        })
    }
}

/// The input is a file, since a pipe would break correct programs that use `mmap` or one `read`.
fn input_file(case: &Generated) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(case.to_string().as_bytes())?;
    file.rewind()?;
    Ok(file)
}
