//! Whether the name of a file, a folder or a JSON key marks an input or an answer.
//!
//! A mark is a word such as `in` or `expected`. Two names belong together if they are the same
//! without their marks.

use std::ops::Range;

/// Only this much of a JSON key is looked at. A longer key is data, not a name.
const MOST_KEY_BYTES: usize = 1000;

/// The order matters: an `Expected` answer wins over an `Output`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Input,
    Expected,
    /// Beside a `.ans`, a `.out` is what somebody's program printed.
    Output,
}

impl Mark {
    fn of(word: &str) -> Option<Self> {
        match &*word.to_ascii_lowercase() {
            "in" | "inp" | "input" | "inputs" | "stdin" => Some(Self::Input),
            "ans" | "answer" | "answers" | "correct" | "exp" | "expect" | "expected" | "ok"
            | "sol" => Some(Self::Expected),
            "out" | "output" | "outputs" | "res" | "result" | "results" | "stdout" => {
                Some(Self::Output)
            }
            _ => None,
        }
    }

    /// A single letter is a mark only in names like `1.a` and `I.1`: `a.in` is problem A's input.
    fn of_letter(word: &str) -> Option<Self> {
        match word {
            "i" | "I" => Some(Self::Input),
            "a" | "A" => Some(Self::Expected),
            "o" | "O" => Some(Self::Output),
            _ => None,
        }
    }
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Name {
    pub marks: Vec<Mark>,
    /// The name with `*` for each mark.
    pub pattern: String,
    /// The name without its marks.
    pub exact: String,
    /// The name without its marks, letter case, punctuation and leading zeros.
    pub loose: String,
}

impl Name {
    pub fn of_key(key: &str) -> Self {
        let key = &key[..key.floor_char_boundary(MOST_KEY_BYTES)];
        Self::new(key, |word| Mark::of(&key[word]))
    }

    pub fn of_file(name: &str) -> Self {
        let name = without_plain_extensions(name);
        let name = name.strip_suffix(".json").or(name.strip_suffix(".jsonl")).unwrap_or(name);
        let is_numbered = |rest: &str| {
            rest.strip_prefix('.').is_some_and(|rest| rest.bytes().all(|at| at.is_ascii_digit()))
        };
        Self::new(name, |Range { start, end }| {
            let is_extension = end == name.len() && name[..start].ends_with('.');
            let is_stem = start == 0 && is_numbered(&name[end..]);
            let letter = Mark::of_letter(&name[start..end]);
            let letter = letter.filter(|&mark| is_extension || (is_stem && mark != Mark::Expected));
            letter.or_else(|| Mark::of(&name[start..end]))
        })
    }

    fn new(text: &str, mark_at: impl Fn(Range<usize>) -> Option<Mark>) -> Self {
        let (mut name, mut end, mut follows_mark) = (Self::default(), 0, false);
        for word in words(text) {
            let gap = &text[std::mem::replace(&mut end, word.end)..word.start];
            let mark = mark_at(word.clone());
            match (mark, name.marks.last_mut()) {
                // `expected_output` is one mark.
                (Some(Mark::Output), Some(Mark::Expected)) if follows_mark => {}
                (Some(mark), _) => {
                    name.marks.push(mark);
                    name.pattern.extend([gap, "*"]);
                }
                (None, _) => name.keep(gap, &text[word]),
            }
            follows_mark = mark.is_some();
        }
        name
    }

    fn keep(&mut self, gap: &str, word: &str) {
        self.pattern.extend([gap, word]);
        self.exact.extend([if self.exact.is_empty() { "" } else { gap }, word]);
        self.loose.extend([&*word.trim_start_matches('0').to_lowercase(), " "]);
    }

    pub fn mark(&self) -> Option<Mark> {
        self.marks.last().copied()
    }
}

/// Drops extensions such as `.txt`, which say nothing about what a file is for.
pub(crate) fn without_plain_extensions(mut name: &str) -> &str {
    while let Some((stem, extension)) = name.rsplit_once('.')
        && ["dat", "gz", "txt"].iter().any(|plain| extension.eq_ignore_ascii_case(plain))
    {
        name = stem;
    }
    name
}

/// Splits a name into runs of digits and of letters. A capital after a small letter starts a run.
fn words(text: &str) -> Vec<Range<usize>> {
    let (mut words, mut last) = (Vec::<Range<usize>>::new(), ' ');
    let kind = |c: char| (c.is_ascii_digit(), c.is_ascii_alphabetic(), c.is_ascii());
    for (start, c) in text.char_indices() {
        let goes_on = kind(c) == kind(last) && !(last.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if c.is_ascii() && !c.is_ascii_alphanumeric() => {}
            Some(word) if goes_on => word.end += c.len_utf8(),
            _ => words.push(start..start + c.len_utf8()),
        }
        last = c;
    }
    words
}
