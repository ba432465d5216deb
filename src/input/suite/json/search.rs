//! Finds the tests in the values that the walker has read, under any key.

use std::cell::LazyCell;
use std::fmt::Display;
use std::mem;
use std::ops::Range;

use anyhow::Result;

use super::object::{Member, Object};
use super::request::JsonRequest;
use super::value::{Value, is_one_case};
use crate::contest::{CASE_POINTS, Cases, SizeLimits};
use crate::input::case::{Case, Origin};
use crate::input::suite::answers::{self, Answers, excerpt};
use crate::input::suite::paths::names::Mark;
use crate::input::suite::pending_cases::PendingCases;
use crate::input::suite::text::{contest, sniff};
use crate::wire;

/// A list with more items than this is taken for the lines of one output.
const MOST_ACCEPTED_OUTPUTS: usize = 100;

pub(super) const NO_OBJECT: &str = "not a SolveRequest: expected an object";

/// Where a value is in its file. It is written out only if the value gives a case.
pub(super) type Path<'a> = &'a dyn Display;

/// The values that may be the answers to an input, with their keys.
type Expected<'a> = [(&'a str, &'a Value)];

pub(super) struct CaseSearch<'a, 'b> {
    pub pending: &'a PendingCases<'b>,
    pub wants_answers: bool,
    /// Whether only its position tells which case is which, as in the output of `solve` and in a
    /// file of answers.
    pub keeps_order: bool,
    pub limits: SizeLimits,
    /// The answers from the files beside the JSON file that no request has taken yet.
    pub beside: &'a mut dyn Iterator<Item = Vec<String>>,
    /// The objects around the value that is being read, the outermost first.
    pub open: Vec<Object>,
}

/// How far the search of a list has come.
pub(super) struct ListSearch {
    /// If any item is a request, the others must be too.
    pub are_requests: bool,
    index: u64,
    /// How many cases had been found after the last item.
    found: u64,
    /// It starts at the first item that gave no case, and is as long as there are such items.
    empty: Range<u64>,
}

impl CaseSearch<'_, '_> {
    /// Searches a value of any kind.
    pub fn any(&mut self, path: Path<'_>, value: Value) -> Result<()> {
        match value {
            Value::Request(request) => {
                self.catch_up()?;
                self.pending.emit(self.request(path.to_string(), *request))
            }
            Value::Broken { cause, is_sure: true } => {
                self.report(path, cause)?;
                // Drop the broken case's answer, so that the next request does not get it.
                self.beside.next();
                Ok(())
            }
            Value::Broken { cause, .. } => self.report_if_relevant(path, cause),
            Value::Text(text) if sniff::starts_case(&text, true) => self.test(path, &text, &[]),
            Value::List(ref items) if is_one_case(items) => {
                self.test(path, &value.as_text().unwrap_or_default(), &[])
            }
            Value::List(items) => {
                let mut list = self.list(false);
                items.into_iter().try_for_each(|item| self.item(path, &mut list, item))
            }
            Value::Null | Value::Word(_) | Value::Text(_) | Value::Searched { .. } => Ok(()),
        }
    }

    pub fn list(&self, are_requests: bool) -> ListSearch {
        ListSearch { are_requests, index: 0, found: self.pending.found(), empty: 0..0 }
    }

    /// Searches the next item of the list at `path`.
    pub fn item(&mut self, path: Path<'_>, list: &mut ListSearch, mut item: Value) -> Result<()> {
        let index = list.index;
        if let Value::Request(_) = item {
            list.are_requests = true;
            for earlier in mem::take(&mut list.empty) {
                let cause = "not a SolveRequest with a problem";
                self.report(&format_args!("{path}[{earlier}]"), cause)?;
            }
        } else if list.are_requests && !matches!(item, Value::Broken { .. }) {
            item = Value::Broken { cause: NO_OBJECT.into(), is_sure: item.holds_case() };
        }
        self.any(&format_args!("{path}[{index}]"), item)?;
        if !list.are_requests && self.pending.found() == list.found {
            let Range { start, end } = list.empty;
            list.empty = if start == end { index..index + 1 } else { start..end + 1 };
        }
        (list.index, list.found) = (index + 1, self.pending.found());
        Ok(())
    }

    /// Makes a request into a case, and gives it the next answer from `beside`.
    pub fn request(&mut self, origin: impl Into<Origin>, request: JsonRequest) -> Case {
        let expected = self.beside.next().unwrap_or_default();
        self.case(origin.into(), request, expected)
    }

    fn case(&self, origin: Origin, mut request: JsonRequest, expected: Vec<String>) -> Case {
        let case = Case::new(origin, request.instance());
        let request = request.message;
        match self.limits.check(CASE_POINTS, case.points()) {
            Ok(()) => {
                Case { options: wire::answer::options(&request), id: request.id, expected, ..case }
            }
            Err(excess) => Case::unreadable(case.origin, excess),
        }
    }

    /// Searches an object that has ended.
    pub fn object(&mut self, mut object: Object) -> Result<()> {
        let seems_a_test = object.seems_a_test();
        (0..object.members.len()).try_for_each(|index| self.member(&mut object, index))?;
        if seems_a_test && self.pending.found() == object.found_before {
            let cause = "this answer stands beside lists of numbers, but no input in contest text";
            return self.report(&object.path, cause);
        }
        Ok(())
    }

    /// Passes on the cases in the open objects, because a case that stands after them is due.
    ///
    /// If the order is free, they wait for their object's end, since an answer may still come.
    fn catch_up(&mut self) -> Result<()> {
        if !self.keeps_order {
            return Ok(());
        }
        let mut open = mem::take(&mut self.open);
        let searched = open.iter_mut().try_for_each(|object| {
            let count = object.members.len();
            for index in mem::replace(&mut object.caught_up, count)..count {
                if object.members[index].holds_case() {
                    self.member(object, index)?;
                }
            }
            Ok(())
        });
        self.open = open;
        searched
    }

    fn member(&mut self, object: &mut Object, index: usize) -> Result<()> {
        let member = &mut object.members[index];
        if mem::replace(&mut member.is_searched, true) {
            return Ok(());
        }
        let is_input = member.key.mark == Some(Mark::Input) && member.value.has_text();
        let is_request = self.wants_answers && matches!(member.value, Value::Request(_));
        let answers = if is_input || is_request { object.answers_to(index) } else { Vec::new() };
        let answer =
            |index: usize| (&*object.members[index].key.text, &object.members[index].value);
        let answers: Vec<_> = answers.into_iter().map(answer).collect();
        let Member { key, value, .. } = &object.members[index];
        let path = &format_args!("{}{key}", object.path);
        if key.is_case {
            let path = &format_args!("{}[key {index}]", object.path);
            self.test(path, &key.text, &[("its value", value)])
        } else if is_input {
            self.input(path, value, &answers, key.stem.is_empty())
        } else if let Value::Request(request) = value
            && answers.iter().any(|(_, answer)| answer.is_number())
        {
            self.answered_request(&path.to_string(), request, &answers)
        } else if is_packed(&key.text, value) {
            self.report(path, PACKED)
        } else if key.is_answer() && value.has_text() {
            // The value is not taken out, since it may be the answer to a later input.
            self.input(path, value, &[], false)
        } else {
            let value = mem::replace(&mut object.members[index].value, Value::SEARCHED);
            let key = &object.members[index].key;
            self.any(&format_args!("{}{key}", object.path), value)
        }
    }

    /// Reads one test or a list of them. `is_plain` says that the key means "input" and nothing
    /// more, unlike `input_size`.
    fn input(
        &mut self,
        path: Path<'_>,
        input: &Value,
        answers: &Expected<'_>,
        is_plain: bool,
    ) -> Result<()> {
        let inputs = match input {
            Value::List(items) if !is_one_case(items) => items,
            _ => return self.maybe_test(path, input, answers, is_plain),
        };
        let lists = answers.iter().filter_map(|&(key, answers)| match answers {
            Value::List(answers) => Some((key, answers)),
            _ => None,
        });
        let mut lists: Vec<_> = lists.collect();
        for (index, input) in inputs.iter().enumerate() {
            lists.retain(|(_, answers)| index < answers.len());
            let own: Vec<_> = lists.iter().map(|&(key, answers)| (key, &answers[index])).collect();
            self.maybe_test(&format_args!("{path}[{index}]"), input, &own, is_plain)?;
        }
        match lists.iter().map(|(_, answers)| answers.len()).max() {
            Some(outputs) if outputs > inputs.len() && is_plain => {
                let cause = format!("there are {} inputs, but {outputs} outputs", inputs.len());
                self.report_if_relevant(path, cause)
            }
            _ => Ok(()),
        }
    }

    /// Reads `input` only if it looks like a test: a member called `input` may just describe the
    /// format.
    fn maybe_test(
        &mut self,
        path: Path<'_>,
        input: &Value,
        answers: &Expected<'_>,
        is_plain: bool,
    ) -> Result<()> {
        let text = input.as_text().unwrap_or_default();
        let has_answer = || answers.iter().any(|(_, answer)| answer.is_number());
        let is_numbers = || sniff::starts_with_number(&text) && !text.contains(char::is_alphabetic);
        if sniff::starts_case(&text, true) || (is_plain && (has_answer() || is_numbers())) {
            self.test(path, &text, answers)
        } else if is_packed("input", input) {
            self.report(path, PACKED)
        } else {
            Ok(())
        }
    }

    fn test(&mut self, path: Path<'_>, text: &str, expected: &Expected<'_>) -> Result<()> {
        self.catch_up()?;
        let count_cases = || Cases::of_file(text.as_bytes(), self.limits).count();
        let answers = self.wants_answers.then(|| gather(expected, count_cases));
        contest::read(&path.to_string(), text.as_bytes(), answers, self.limits, self.pending)
    }

    /// Emits a request whose answer stands under another key of the same object.
    fn answered_request(
        &self,
        path: &str,
        request: &JsonRequest,
        expected: &Expected<'_>,
    ) -> Result<()> {
        let answers = gather(expected, || 1);
        if !self.pending.accepts(path, &answers)? {
            return Ok(());
        }
        let mut by_case = answers.by_case();
        let expected = by_case.next().unwrap_or_default();
        if let extra @ 1.. = by_case.count() {
            self.pending.report_answers(path, answers::surplus(extra))?;
            if self.pending.needs_answers() {
                return Ok(());
            }
        }
        self.pending.emit(self.case(path.into(), request.clone(), expected))
    }

    fn report(&mut self, path: Path<'_>, cause: impl Display) -> Result<()> {
        self.catch_up()?;
        self.pending.emit(Case::unreadable(path.to_string(), cause))
    }

    fn report_if_relevant(&mut self, path: Path<'_>, cause: impl Display) -> Result<()> {
        self.catch_up()?;
        self.pending.emit_if_relevant(Case::unreadable(path.to_string(), cause))
    }
}

fn gather(expected: &Expected<'_>, count_cases: impl FnOnce() -> usize) -> Answers {
    let (mut answers, cases) = (Answers::default(), LazyCell::new(count_cases));
    // If any value is a number, the others are ignored, such as a `result` of "accepted".
    let has_number = expected.iter().any(|(_, value)| value.is_number());
    for (key, value) in expected.iter().filter(|(_, value)| !has_number || value.is_number()) {
        let outputs = accepted_outputs(value, || *cases);
        if let Some(outputs) = outputs.or_else(|| Some(vec![value.as_text()?.into()])) {
            answers.add(format!("`{}`", excerpt(key)), outputs);
        }
    }
    answers
}

/// The items of a list, if each is a whole output and not a line of one.
///
/// Outputs for several cases must agree, or else each could be right about a different case.
fn accepted_outputs(list: &Value, count_cases: impl Fn() -> usize) -> Option<Vec<String>> {
    let Value::List(items) = list else { return None };
    if !(2..=MOST_ACCEPTED_OUTPUTS).contains(&items.len()) {
        return None;
    }
    let outputs: Vec<String> =
        items.iter().map(|item| Some(item.as_text()?.into())).collect::<Option<_>>()?;
    let cases = count_cases();
    let is_whole = |output: &String| {
        answers::split(output).count() == cases
            && (cases == 1 || answers::split(output).eq(answers::split(&outputs[0])))
    };
    outputs.iter().all(is_whole).then_some(outputs)
}

const PACKED: &str =
    "these tests are packed in base64 and cannot be looked into; store them as text";

/// Whether the value is tests in base64, as the private tests of LiveCodeBench are.
fn is_packed(key: &str, value: &Value) -> bool {
    let Value::Text(text) = value else { return false };
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
    // How base64 starts for zlib, gzip, pickle, text that starts with a digit, and JSON.
    const STARTS: [&str; 9] = ["eJ", "eN", "H4sI", "gAS", "M", "N", "O", "W3s", "eyJ"];
    STARTS.iter().any(|start| text.starts_with(start))
        && ["test", "case", "input"].iter().any(|word| key.to_lowercase().contains(word))
        && text.len() >= 16
        && text.len() % 4 == 0
        && text.bytes().all(is_base64)
        && text.bytes().any(|byte| byte.is_ascii_lowercase())
        && !key.to_lowercase().ends_with("id")
        && !key.to_lowercase().ends_with("name")
}
