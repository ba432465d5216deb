//! Finds the tests in a JSON value, at any depth and under any key.

use anyhow::Result;

use super::tree::JsonTree;
use crate::contest::{CASE_POINTS, Cases, SizeLimits};
use crate::input::case::{Case, Origin};
use crate::input::suite::answers::{self, Answers};
use crate::input::suite::paths::names::{Mark, Name};
use crate::input::suite::pending_cases::PendingCases;
use crate::input::suite::text::{contest, sniff};
use crate::v1::SolveRequest;
use crate::wire;

/// A list with more items than this is taken for the lines of one output.
const MOST_ACCEPTED_OUTPUTS: usize = 100;

/// The values that may be the answers to an input, with their keys.
type Expected<'a> = Vec<(&'a str, &'a JsonTree)>;

pub(super) struct CaseSearch<'a, 'b> {
    pub pending: &'a PendingCases<'b>,
    pub wants_answers: bool,
    pub limits: SizeLimits,
    /// The answers from the files beside the JSON file that no request has taken yet.
    pub beside: &'a mut dyn Iterator<Item = Vec<String>>,
}

impl CaseSearch<'_, '_> {
    /// Searches a value of any kind. `path` says where it is in the file, for messages.
    pub fn any(&mut self, path: &str, tree: JsonTree) -> Result<()> {
        match tree {
            JsonTree::Request(request) => self.pending.emit(self.request(path, *request)),
            JsonTree::Broken { cause, is_sure: true } => {
                // Drop the broken case's answer, so that the next request does not get it.
                self.beside.next();
                self.pending.emit(Case::unreadable(path, cause))
            }
            JsonTree::Broken { cause, .. } => {
                self.pending.emit_if_relevant(Case::unreadable(path, cause))
            }
            JsonTree::Object(members) => self.object(path, members),
            JsonTree::Text(text) if sniff::starts_case(&text, true) => self.test(path, &text, &[]),
            JsonTree::List(ref items) if is_one_case(items) => {
                self.test(path, &tree.as_text().unwrap_or_default(), &[])
            }
            JsonTree::List(items) => (items.into_iter().enumerate())
                .try_for_each(|(index, item)| self.any(&format!("{path}[{index}]"), item)),
            JsonTree::Null | JsonTree::Word(_) | JsonTree::Text(_) => Ok(()),
        }
    }

    /// Makes a request into a case, and gives it the next answer from `beside`.
    pub fn request(&mut self, origin: impl Into<Origin>, request: SolveRequest) -> Case {
        let expected = self.beside.next().unwrap_or_default();
        self.case(origin.into(), request, expected)
    }

    fn case(&self, origin: Origin, request: SolveRequest, expected: Vec<String>) -> Case {
        let case = Case::new(origin, wire::model::instance(&request));
        match self.limits.check(CASE_POINTS, case.points()) {
            Ok(()) => {
                Case { options: wire::answer::options(&request), id: request.id, expected, ..case }
            }
            Err(excess) => Case::unreadable(case.origin, excess),
        }
    }

    pub fn object(&mut self, path: &str, mut members: Vec<(String, JsonTree)>) -> Result<()> {
        let names: Vec<Name> = members.iter().map(|(key, _)| Name::of_key(key)).collect();
        let is_answer = |((_, value), name): (&(String, JsonTree), &Name)| {
            name.mark() > Some(Mark::Input) && name.loose.is_empty() && is_number(value)
        };
        let has_numbers = |(_, value): &(String, JsonTree)| {
            matches!(value, JsonTree::List(_)) && is_number(value)
        };
        let seems_a_test = members.iter().zip(&names).any(is_answer)
            && members.iter().zip(&names).any(|member| !is_answer(member) && has_numbers(member.0));
        let found_before = self.pending.found();
        for (index, name) in names.iter().enumerate() {
            let (key, value) = &members[index];
            if sniff::starts_case(key, true) {
                self.test(&format!("{path}[key {index}]"), key, &[("its value", value)])?;
                continue;
            }
            let path = format!("{path}.{key:.200}");
            let answers = || answers_to(name, &members, &names);
            if name.mark() == Some(Mark::Input) && value.as_text().is_some() {
                self.input(&path, value, &answers(), name.loose.is_empty())?;
            } else if let JsonTree::Request(request) = value
                && self.wants_answers
                && answers().iter().any(|(_, answer)| is_number(answer))
            {
                self.answered_request(&path, request, &answers())?;
            } else if is_packed(key, value) {
                self.pending.emit(Case::unreadable(path, PACKED))?;
            } else if name.mark() > Some(Mark::Input) && value.as_text().is_some() {
                // The member is not taken out, since it may be the answer to a later input.
                self.input(&path, value, &Vec::new(), false)?;
            } else {
                self.any(
                    &path,
                    std::mem::replace(&mut members[index].1, JsonTree::Object(Vec::new())),
                )?;
            }
        }
        if seems_a_test && self.pending.found() == found_before {
            let cause = "this answer stands beside lists of numbers, but no input in contest text";
            return self.pending.emit(Case::unreadable(path, cause));
        }
        Ok(())
    }

    /// Reads one test or a list of them. `is_plain` says that the key means "input" and nothing
    /// more, unlike `input_size`.
    fn input(
        &self,
        path: &str,
        input: &JsonTree,
        answers: &Expected<'_>,
        is_plain: bool,
    ) -> Result<()> {
        let inputs = match input {
            JsonTree::List(items) if !is_one_case(items) => items,
            _ => return self.maybe_test(path, input, answers, is_plain),
        };
        let lists = answers.iter().filter_map(|&(key, answers)| match answers {
            JsonTree::List(answers) => Some((key, answers)),
            _ => None,
        });
        for (index, input) in inputs.iter().enumerate() {
            let own = lists.clone().filter_map(|(key, answers)| Some((key, answers.get(index)?)));
            self.maybe_test(&format!("{path}[{index}]"), input, &own.collect(), is_plain)?;
        }
        match lists.map(|(_, answers)| answers.len()).max() {
            Some(outputs) if outputs > inputs.len() && is_plain => {
                let cause = format!("there are {} inputs, but {outputs} outputs", inputs.len());
                self.pending.emit_if_relevant(Case::unreadable(path, cause))
            }
            _ => Ok(()),
        }
    }

    /// Reads `input` only if it looks like a test: a member called `input` may just describe the
    /// format.
    fn maybe_test(
        &self,
        path: &str,
        input: &JsonTree,
        answers: &Expected<'_>,
        is_plain: bool,
    ) -> Result<()> {
        let text = input.as_text().unwrap_or_default();
        let has_answer = answers.iter().any(|(_, answer)| is_number(answer));
        let is_numbers = sniff::starts_with_number(&text) && !text.contains(char::is_alphabetic);
        if sniff::starts_case(&text, true) || (is_plain && (has_answer || is_numbers)) {
            self.test(path, &text, answers)
        } else if is_packed("input", input) {
            self.pending.emit(Case::unreadable(path, PACKED))
        } else {
            Ok(())
        }
    }

    fn test(&self, path: &str, text: &str, expected: &[(&str, &JsonTree)]) -> Result<()> {
        let count_cases = || Cases::of_file(text.as_bytes(), self.limits).count();
        let answers = self.wants_answers.then(|| gather(expected, count_cases));
        contest::read(path, text.as_bytes(), answers, self.limits, self.pending)
    }

    /// Emits a request whose answer stands under another key of the same object.
    fn answered_request(
        &self,
        path: &str,
        request: &SolveRequest,
        expected: &Expected<'_>,
    ) -> Result<()> {
        let answers = gather(expected, || 1);
        let mut by_case = answers.by_case();
        let expected = by_case.next().unwrap_or_default();
        self.pending.emit(match (answers.disagreement(), by_case.count()) {
            (Some(cause), _) => Case::unreadable(path, cause),
            (None, 0) => self.case(path.into(), request.clone(), expected),
            (None, extra) => answers::surplus(path, extra),
        })
    }
}

/// The members whose keys mark them as the answers to the key `input`.
fn answers_to<'a>(input: &Name, members: &'a [(String, JsonTree)], names: &[Name]) -> Expected<'a> {
    let named = |loose: &str| -> Expected<'a> {
        let is_answer = |name: &Name| name.mark() > Some(Mark::Input) && name.loose == loose;
        let answers = members.iter().zip(names).filter(|(_, name)| is_answer(name));
        answers.map(|((key, value), _)| (&**key, value)).collect()
    };
    let own = named(&input.loose);
    if own.is_empty() { named("") } else { own }
}

fn gather(expected: &[(&str, &JsonTree)], count_cases: impl Fn() -> usize) -> Answers {
    let mut answers = Answers::default();
    // If any value is a number, the others are ignored, such as a `result` of "accepted".
    let has_number = expected.iter().any(|(_, tree)| is_number(tree));
    for (key, tree) in expected.iter().filter(|(_, tree)| !has_number || is_number(tree)) {
        let outputs = accepted_outputs(tree, &count_cases);
        if let Some(outputs) = outputs.or_else(|| Some(vec![tree.as_text()?.into()])) {
            answers.add(format!("`{key:.200}`"), outputs);
        }
    }
    answers
}

/// The items of a list, if each is a whole output and not a line of one.
///
/// Outputs for several cases must agree, or else each could be right about a different case.
fn accepted_outputs(list: &JsonTree, count_cases: impl Fn() -> usize) -> Option<Vec<String>> {
    let JsonTree::List(items) = list else { return None };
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

fn is_number(tree: &JsonTree) -> bool {
    tree.as_text().is_some_and(|text| sniff::starts_with_number(&text))
}

/// Whether the items are the lines of a case, and not cases themselves.
fn is_one_case(items: &[JsonTree]) -> bool {
    let line = |index: usize| items.get(index).and_then(JsonTree::as_text);
    let is_sizes = |line: &str| line.len() < 48 && line.split_whitespace().count() == 2;
    line(0).is_some_and(|line| is_sizes(&line))
        && (0..items.len()).map(line).collect::<Option<Vec<_>>>().is_some_and(|lines| {
            let text = lines.join("\n");
            let is_text = matches!(items[0], JsonTree::Text(_));
            sniff::starts_case(&text, true)
                && (is_text || Cases::new(text.as_bytes()).all(|case| case.is_ok()))
        })
}

const PACKED: &str =
    "these tests are packed in base64 and cannot be looked into; store them as text";

/// Whether the value is tests in base64, as the private tests of LiveCodeBench are.
fn is_packed(key: &str, value: &JsonTree) -> bool {
    let JsonTree::Text(text) = value else { return false };
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
    // How base64 starts for zlib, gzip, pickle, text that starts with a digit, and JSON.
    const STARTS: [&str; 9] = ["eJ", "eN", "H4sI", "gAS", "M", "N", "O", "W3s", "eyJ"];
    ["test", "case", "input"].iter().any(|word| key.to_lowercase().contains(word))
        && STARTS.iter().any(|start| text.starts_with(start))
        && text.len() >= 16
        && text.len() % 4 == 0
        && text.bytes().all(is_base64)
        && text.bytes().any(|byte| byte.is_ascii_lowercase())
        && !key.to_lowercase().ends_with("id")
        && !key.to_lowercase().ends_with("name")
}
