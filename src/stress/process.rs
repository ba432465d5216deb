//! A program's process: starts it, measures it, and kills whatever is left of it.

use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};
use tokio::process::{ChildStderr, ChildStdout};
use wait4::Wait4;

use super::usage::{Memory, Usage};

/// Tokio can wait for a process, but does not report its time and memory. So `wait4` is polled.
const POLL_INTERVAL: Duration = Duration::from_millis(1);

/// Dropping it kills the program, and all that the program has started.
pub(super) struct Process {
    child: Child,
    started: Instant,
    /// Once this is set, the child's id may belong to another process.
    end: Option<(ExitStatus, Usage)>,
}

impl Process {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        Ok(Self { child, started: Instant::now(), end: None })
    }

    pub fn take_outputs(&mut self) -> io::Result<(Option<ChildStdout>, Option<ChildStderr>)> {
        let out = self.child.stdout.take().map(ChildStdout::from_std).transpose()?;
        Ok((out, self.child.stderr.take().map(ChildStderr::from_std).transpose()?))
    }

    pub async fn wait(&mut self) -> io::Result<(ExitStatus, Usage)> {
        loop {
            if let Some(end) = self.end {
                return Ok(end);
            }
            let Some(wait4::ResUse { status, rusage }) = self.child.try_wait4()? else {
                tokio::time::sleep(POLL_INTERVAL).await;
                continue;
            };
            let (clock, cpu) = (self.started.elapsed(), rusage.utime + rusage.stime);
            self.end =
                Some((status, Usage { clock, cpu, memory: Memory::of_child(rusage.maxrss) }));
            // Processes that the program has started could keep its pipes open.
            self.kill_group();
        }
    }

    /// Kills the program, and returns the time and memory that it had used by then.
    pub async fn stop(&mut self) -> io::Result<Usage> {
        if let Some((_, usage)) = self.end {
            return Ok(Usage { clock: self.started.elapsed(), ..usage });
        }
        let (clock, descendants) = (self.started.elapsed(), cpu_of_descendants(self.child.id()));
        self.kill()?;
        let (_, usage) = self.wait().await?;
        Ok(Usage { clock, cpu: usage.cpu + descendants, ..usage })
    }

    fn kill(&mut self) -> io::Result<()> {
        self.kill_group();
        self.child.kill()
    }

    fn kill_group(&self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            // This fails if the group has no process left, which is fine.
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.end.is_none() {
            let _ = self.kill().and_then(|()| self.child.wait());
        }
    }
}

/// The CPU time of the running descendants of process `id`. The system adds a child's time to its
/// parent's only when the child ends. So without this, a wrapper script that is killed while it
/// runs the real program would seem to have used no time.
fn cpu_of_descendants(id: u32) -> Duration {
    let Ok(mut system) = System::new() else { return Duration::ZERO };
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_cpu();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
    let mut others: Vec<_> = system.processes().values().collect();
    let (mut parents, mut milliseconds) = (vec![Pid::from_u32(id)], 0);
    while let Some(parent) = parents.pop() {
        for child in others.extract_if(.., |process| process.parent() == Some(parent)) {
            milliseconds += child.accumulated_cpu_time();
            parents.push(child.pid());
        }
    }
    Duration::from_millis(milliseconds)
}

/// Raises the stack limit of programs started from now on to the judge's, or as far as the system
/// allows. Returns the size of their stack, if it has a limit.
#[cfg(unix)]
pub(crate) fn enlarge_stack() -> Option<ByteSize> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let Rlimit { current, maximum } = getrlimit(Resource::Stack);
    let wanted = super::usage::CONTEST_MEMORY.0.min(maximum.unwrap_or(u64::MAX)).max(current?);
    let raised = setrlimit(Resource::Stack, Rlimit { current: Some(wanted), maximum });
    raised.map_or(current, |()| Some(wanted)).map(ByteSize)
}

/// On Windows the size of a stack is fixed when the program is linked.
#[cfg(not(unix))]
pub(crate) fn enlarge_stack() -> Option<ByteSize> {
    None
}
