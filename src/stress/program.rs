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
use crate::input::suite::verdict::is_match;
use crate::model::Value;
use crate::shapes::Generated;

/// How much is kept of standard output, and of standard error. The rest is read and dropped.
const KEPT_BYTES: u64 = 4096;

pub(super) const NO_TEMPORARY_FILE: &str = "cannot write a case to a file in TMPDIR";

/// A case that a program can be run on.
pub(crate) trait Trial {
    /// Writes the case as contest text.
    fn write_input(&self, out: &mut dyn Write) -> io::Result<()>;

    /// The least total, or -1 if there are too few places.
    fn optimum(&self) -> Result<Value>;
}

impl Trial for Generated {
    fn write_input(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.to_string().as_bytes())
    }

    fn optimum(&self) -> Result<Value> {
        Ok(Value::Integer(self.answer()?))
    }
}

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
    pub expected: Value,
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
        self.whole_text()?.parse().ok()
    }

    /// An integer must be printed as one. Any other total may be as close as a stored answer.
    fn is_right(&self, optimum: Value) -> bool {
        match optimum {
            Value::Integer(total) => self.number() == Some(total),
            _ => self.whole_text().and_then(|text| is_match(optimum, 0, text)) == Some(true),
        }
    }

    fn whole_text(&self) -> Option<&str> {
        str::from_utf8(&self.bytes).ok().filter(|_| !self.is_cut).map(str::trim)
    }
}

impl Program {
    pub(super) async fn run(&self, case: &dyn Trial, timeout: Duration) -> Result<Run> {
        let expected = case.optimum()?;
        let mut input = input_file(case).context(NO_TEMPORARY_FILE)?;
        let mut process = self.start(input.try_clone()?)?;
        let (out, err) = process.take_outputs()?;
        let (mut output, mut errors) = (Kept::default(), Kept::default());
        let to_end = async { tokio::try_join!(process.wait(), output.fill(out), errors.fill(err)) };
        let (fault, usage) = match tokio::time::timeout(timeout, to_end).await.ok().transpose()? {
            None => (Some(Fault::Timeout(timeout)), process.stop().await?),
            Some(((status, usage), ..)) if !status.success() => (Some(Fault::Crash(status)), usage),
            Some(((_, usage), ..)) if !output.is_right(expected) => {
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
fn input_file(case: &dyn Trial) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    case.write_input(&mut file)?;
    file.rewind()?;
    Ok(file)
}
