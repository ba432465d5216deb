//! A case on its way from a file to its answer.

use std::fmt;
use std::sync::Arc;

use crate::Options;
use crate::model::labels::Labels;
use crate::model::{Answer, Failure, Instance, Outcome, TypedRules};

/// Takes cases one at a time. An error stops the reading.
pub(crate) trait Sink {
    fn case(&mut self, case: Box<Case>) -> anyhow::Result<()>;

    /// Answers all cases so far. No more input is ready, and its sender may be waiting for them.
    fn pause(&mut self) -> anyhow::Result<()>;
}

/// A case is passed on in a box. Copying it at every step would slow down a stream of tiny cases.
pub(crate) struct Case {
    pub origin: Origin,
    /// The problem, or why there is none to solve.
    pub instance: Result<Instance, Failure>,
    /// A JSON request has an id and options of its own.
    pub id: String,
    pub options: Options,
    /// The stored answers, of which one must be right. Empty if none was found.
    pub expected: Vec<String>,
    /// Set for tables.
    pub labels: Option<Box<Labels>>,
}

#[derive(Clone)]
pub(crate) struct Origin {
    /// A file, or a part of an archive or JSON file. Empty if the case's fault names its own
    /// source.
    pub source: Arc<str>,
    pub line: Option<u64>,
}

impl<T: Into<Arc<str>>> From<T> for Origin {
    fn from(source: T) -> Self {
        Self { source: source.into(), line: None }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.source)?;
        self.line.map_or(Ok(()), |line| write!(out, ": line {line}"))
    }
}

impl Case {
    pub fn new(origin: impl Into<Origin>, instance: Result<Instance, Failure>) -> Self {
        let (id, options, expected, labels) = Default::default();
        Self { origin: origin.into(), instance, id, options, expected, labels }
    }

    pub fn unreadable(origin: impl Into<Origin>, cause: impl fmt::Display) -> Self {
        Self::new(origin, Err(Failure::Unreadable(format!("{cause:#}"))))
    }

    /// The size of the problem, or 0 if there is none to solve.
    pub fn points(&self) -> usize {
        self.instance.as_ref().map_or(0, Instance::points)
    }

    /// The case as it is to be solved under the command line's rules.
    pub fn under(mut self: Box<Self>, rules: &TypedRules) -> Box<Self> {
        if self.instance.as_ref().is_ok_and(|instance| !instance.is_ready_under(rules)) {
            self.instance = self.instance.and_then(|instance| instance.under(rules));
        }
        self
    }

    /// Everything that the case itself or `flags` ask for.
    pub fn options_with(&self, flags: Options) -> Options {
        flags
            .plan(flags.plan || self.options.plan)
            .certificate(flags.certificate || self.options.certificate)
            .allow_partial(flags.allow_partial || self.options.allow_partial)
    }

    /// The answer that `outcome` gives. `options` must be the ones that the case was solved with.
    pub fn answer<'a>(
        &'a self,
        outcome: &'a Outcome,
        options: Options,
    ) -> Result<Answer<'a>, Failure> {
        let instance = self.instance.as_ref().map_err(Clone::clone)?;
        Answer::new(instance, self.labels.as_deref(), outcome, options)
    }

    /// A message about this case, with where it is from.
    pub fn about(&self, message: &str) -> String {
        if self.origin.source.is_empty() {
            message.into()
        } else {
            format!("{}: {message}", self.origin)
        }
    }
}
