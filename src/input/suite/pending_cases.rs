//! Takes the readers' cases, and holds back any case or fault that later input may overturn.

use std::cell::RefCell;
use std::fmt::Display;
use std::io;
use std::time::Duration;

use anyhow::Result;

use super::answers::Answers;
use crate::console;
use crate::input::case::{Case, Sink};

/// How long to wait for the input that confirms a case, before that case is answered anyway.
const PATIENCE: Duration = Duration::from_millis(100);

/// The most faults that are held for a file that may have nothing to do with cases.
const MOST_HELD_FAULTS: usize = 1000;

/// A reader shares this with the `Pipe` that it reads from, which calls `pause` when input stalls.
pub(super) struct PendingCases<'a>(RefCell<HeldCases<'a>>);

struct HeldCases<'a> {
    sink: &'a mut dyn Sink,
    /// Whether a case is of no use without sound expected answers.
    needs_answers: bool,
    /// The last case and how long it may wait. The input after it may still show that it was
    /// misread.
    held: Option<(Box<Case>, Duration)>,
    /// The faults of a file that may have nothing to do with cases. `None` if the file is meant to
    /// have cases, or once it has given one.
    held_faults: Option<Vec<Case>>,
    /// Whether the file's name says that it holds cases.
    is_meant: bool,
    found: u64,
    /// The sink's error during a pause. It is kept because a pause can only return an `io::Error`.
    failure: Option<anyhow::Error>,
}

impl<'a> PendingCases<'a> {
    pub fn new(sink: &'a mut dyn Sink, needs_answers: bool) -> Self {
        Self(RefCell::new(HeldCases {
            sink,
            needs_answers,
            held: None,
            held_faults: None,
            is_meant: true,
            found: 0,
            failure: None,
        }))
    }

    pub fn found(&self) -> u64 {
        self.0.borrow().found
    }

    pub fn start_file(&self, is_meant: bool) {
        let state = &mut *self.0.borrow_mut();
        (state.is_meant, state.held_faults) = (is_meant, (!is_meant).then(Vec::new));
    }

    pub fn is_meant(&self) -> bool {
        self.0.borrow().is_meant
    }

    pub fn emit(&self, case: Case) -> Result<()> {
        self.hold(Box::new(case), true)?;
        self.release()
    }

    pub fn needs_answers(&self) -> bool {
        self.0.borrow().needs_answers
    }

    /// Emits a fault of the expected answers, or only warns of it if the answers are not needed.
    pub fn report_answers(&self, name: &str, cause: impl Display) -> Result<()> {
        if self.needs_answers() {
            return self.emit(Case::unreadable(name, cause));
        }
        self.release()?;
        console::warn(format_args!("{name}: {cause:#}"));
        Ok(())
    }

    /// Reports expected answers that differ, and returns whether their input is still to be read.
    pub fn accepts(&self, name: &str, answers: &Answers) -> Result<bool> {
        let Some(cause) = answers.disagreement() else { return Ok(true) };
        self.report_answers(name, cause).map(|()| !self.needs_answers())
    }

    /// Emits a fault only if its file is meant to have cases, or turns out to have some.
    pub fn emit_if_relevant(&self, fault: Case) -> Result<()> {
        if let Some(held_faults) = &mut self.0.borrow_mut().held_faults {
            held_faults.extend((held_faults.len() < MOST_HELD_FAULTS).then_some(fault));
            return Ok(());
        }
        self.emit(fault)
    }

    /// Holds a case back until the next one comes, or until the input pauses.
    pub fn hold(&self, case: Box<Case>, ends_input_so_far: bool) -> Result<()> {
        self.release()?;
        let state = &mut *self.0.borrow_mut();
        if let Some(faults) = state.held_faults.take() {
            faults.into_iter().try_for_each(|fault| state.sink.case(Box::new(fault)))?;
        }
        state.held = Some((case, if ends_input_so_far { Duration::ZERO } else { PATIENCE }));
        state.found += 1;
        Ok(())
    }

    pub fn take_back(&self) {
        self.0.borrow_mut().held = None;
    }

    pub fn release(&self) -> Result<()> {
        let state = &mut *self.0.borrow_mut();
        state.failure.take().map_or(Ok(()), Err)?;
        state.held.take().map_or(Ok(()), |(case, _)| state.sink.case(case))
    }

    /// How long to wait for input before that counts as a pause.
    pub fn patience(&self) -> Duration {
        self.0.borrow().held.as_ref().map_or(Duration::ZERO, |&(_, patience)| patience)
    }

    /// Tells the sink to answer all cases so far.
    pub fn pause(&self) -> io::Result<()> {
        let paused = self.release().and_then(|()| self.0.borrow_mut().sink.pause());
        paused.map_err(|failure| {
            self.0.borrow_mut().failure = Some(failure);
            io::Error::other("the output has stopped")
        })
    }
}
