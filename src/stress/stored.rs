//! The user's own tests, which take the place of random cases.

use std::fmt::{self, Write as _};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::rc::Rc;

use anyhow::{Context, Result};

use super::program::{NO_TEMPORARY_FILE, Trial};
use crate::Options;
use crate::input::case::{Case, Origin};
use crate::input::suite::verdict::{self, Verdict};
use crate::model::{Instance, Outcome, Value, with_measures};
use crate::shapes::{CONTEST_CAPACITY, CONTEST_REACH, CONTEST_SIZE};

/// How many tests outside the contest's limits get a note of their own.
const MOST_NOTES: usize = 5;

/// The inputs wait in a temporary file. In memory they would raise this process's peak, below which
/// the program's memory cannot be measured.
pub(crate) struct StoredTests {
    inputs: Rc<File>,
    pub(super) tests: Vec<StoredTest>,
}

pub(crate) struct StoredTest {
    pub(super) origin: Origin,
    inputs: Rc<File>,
    bytes: Range<u64>,
    optimum: Value,
    mice: usize,
    holes: usize,
    /// The first of the contest's limits that the test breaks.
    pub(super) broken_limit: Option<String>,
}

/// What the user must be told about a case that was offered as a test.
pub(crate) enum Remark {
    WrongAnswer(String),
    CannotBeRun(String),
}

impl StoredTests {
    pub fn new() -> Result<Self> {
        let inputs = Rc::new(tempfile::tempfile().context(NO_TEMPORARY_FILE)?);
        Ok(Self { inputs, tests: Vec::new() })
    }

    pub fn count(&self) -> usize {
        self.tests.len()
    }

    /// `outcome` must have been found with the default options.
    pub fn add(&mut self, case: &Case, outcome: &Outcome) -> Result<Option<Remark>> {
        let refuse = |cause: &str| Ok(Some(Remark::CannotBeRun(case.about(cause))));
        let instance = match &case.instance {
            Ok(instance) if is_contest_problem(instance, case.options) => instance,
            Ok(_) => return refuse("contest text cannot tell a program its rules or counts"),
            Err(failure) => return refuse(&failure.to_string()),
        };
        let optimum = match verdict::optimum(case.answer(outcome, Options::new())) {
            Ok((total, _)) => total,
            Err(failure) => return refuse(&failure.to_string()),
        };
        let [mice, holes] = instance.positions();
        let capacity = |hole| instance.capacities.get(hole).copied().unwrap_or(1);
        let capacities: Vec<i64> = (0..holes.len()).map(capacity).collect();
        let (text, start) = (contest_text(&mice, &holes, &capacities), self.end());
        (&*self.inputs).write_all(text.as_bytes()).context(NO_TEMPORARY_FILE)?;
        self.tests.push(StoredTest {
            // Most files hold one test, and then a line would only lengthen its name.
            origin: Origin { line: case.origin.line.filter(|&it| it > 1), ..case.origin.clone() },
            inputs: Rc::clone(&self.inputs),
            bytes: start..start + text.len() as u64,
            optimum,
            mice: mice.len(),
            holes: holes.len(),
            broken_limit: broken_limit(&mice, &holes, &capacities),
        });
        let wrong = match Verdict::of(&case.expected, optimum, 0) {
            Verdict::Passed(None) | Verdict::NoAnswer => return Ok(None),
            Verdict::Passed(Some(wrong)) => wrong,
            Verdict::Mismatch(_) | Verdict::Unchecked(_) => case.expected.join(" or "),
        };
        let remark = format!("the stored answer {wrong} is wrong; the optimum is {optimum}");
        Ok(Some(Remark::WrongAnswer(case.about(&remark))))
    }

    fn end(&self) -> u64 {
        self.tests.last().map_or(0, |last| last.bytes.end)
    }

    /// Names the tests that are outside the contest's limits, since a right program may fail them.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.tests.iter().filter_map(|test| {
            let broken = test.broken_limit.as_ref()?;
            Some(format!("{} is outside the contest's limits: {broken}", test.origin))
        });
        let mut shown: Vec<String> = notes.by_ref().take(MOST_NOTES).collect();
        if let more @ 1.. = notes.count() {
            shown.push(format!("{more} more of the tests are outside those limits"));
        }
        shown
    }
}

impl fmt::Display for StoredTest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} (n = {}, m = {})", self.origin, self.mice, self.holes)
    }
}

impl Trial for &StoredTest {
    fn write_input(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut inputs = &*self.inputs;
        inputs.seek(SeekFrom::Start(self.bytes.start))?;
        io::copy(&mut inputs.take(self.bytes.end - self.bytes.start), out).map(drop)
    }

    fn optimum(&self) -> Result<Value> {
        Ok(self.optimum)
    }
}

fn is_contest_problem(instance: &Instance, options: Options) -> bool {
    !with_measures!(&instance.numbers, it => instance.problem(it).has_rules())
        && instance.mouse_counts.iter().all(|&count| count == 1)
        && !options.allow_partial
}

fn contest_text(mice: &[Value], holes: &[Value], capacities: &[i64]) -> String {
    let mut text = format!("{} {}\n", mice.len(), holes.len());
    for (index, mouse) in mice.iter().enumerate() {
        text.extend((index > 0).then_some(' '));
        mouse.push_to(&mut text, None);
    }
    text.push('\n');
    for (hole, capacity) in holes.iter().zip(capacities) {
        writeln!(text, "{hole} {capacity}").expect("a string takes all");
    }
    text
}

fn broken_limit(mice: &[Value], holes: &[Value], capacities: &[i64]) -> Option<String> {
    let sizes = [("n", mice.len()), ("m", holes.len())];
    if let Some((name, size)) = sizes.iter().find(|(_, size)| !(1..=CONTEST_SIZE).contains(size)) {
        return Some(format!("{name} = {size} is not from 1 to {CONTEST_SIZE}"));
    }
    let is_allowed = |at: f64| at.fract() == 0.0 && at.abs() <= CONTEST_REACH as f64;
    if let Some(position) = mice.iter().chain(holes).find(|it| !is_allowed(it.as_real())) {
        return Some(format!("the position {position} is not a whole number within ±10^9"));
    }
    let capacity = capacities.iter().find(|it| !(1..=CONTEST_CAPACITY).contains(it))?;
    Some(format!("the capacity {capacity} is not from 1 to {CONTEST_CAPACITY}"))
}
