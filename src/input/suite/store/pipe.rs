//! A pipe or a terminal, whose writer may be waiting for an answer before it sends more.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use crate::console;
use crate::input::suite::pending_cases::PendingCases;

pub(super) struct Pipe<'a, 'b> {
    file: File,
    pending: &'a PendingCases<'b>,
    /// Whether the input has ended. A terminal would give more after its end if it were read again.
    has_ended: bool,
}

impl<'a, 'b> Pipe<'a, 'b> {
    pub fn new(file: File, pending: &'a PendingCases<'b>) -> Self {
        if file.is_terminal() {
            let end = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };
            console::say(format_args!(
                "waiting for a case: type or paste it; {end} ends the input"
            ));
        }
        Self { file, pending, has_ended: false }
    }
}

impl Read for Pipe<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.has_ended || buffer.is_empty() {
            return Ok(0);
        }
        if !has_input(&self.file, self.pending.patience()) {
            self.pending.pause()?;
        }
        let length = self.file.read(buffer)?;
        self.has_ended = length == 0;
        Ok(length)
    }
}

/// Standard input without the standard library's buffer, which would hide input from `has_input`.
#[cfg(unix)]
pub(super) fn standard_input() -> io::Result<File> {
    Ok(std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub(super) fn standard_input() -> io::Result<File> {
    Ok(std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?.into())
}

#[cfg(unix)]
fn has_input(file: &File, patience: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};
    let timeout = patience.try_into().unwrap_or_default();
    poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&timeout)) == Ok(1)
}

#[cfg(windows)]
fn has_input(_: &File, _: Duration) -> bool {
    false
}
