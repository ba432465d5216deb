//! Random documents must give the cases that were put in them, however their text is cut.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use super::{Answers, Case, PendingCases, SizeLimits};
use crate::input::case::Sink;
use crate::threads::Cores;

/// A case's number of mice with its expected answers, or a report.
type Found = Result<(usize, Vec<String>), String>;

impl Sink for Vec<(String, Found)> {
    fn case(&mut self, case: Box<Case>) -> anyhow::Result<()> {
        let found = match &case.instance {
            Ok(_) => Ok((case.points().saturating_sub(1), case.expected.clone())),
            Err(cause) => Err(cause.to_string()),
        };
        self.push((case.origin.to_string(), found));
        Ok(())
    }

    fn pause(&mut self) -> anyhow::Result<()> {
        Ok(())
    }
}

/// What `text` gives, once that is seen to be the same at every threshold.
fn read(text: &[u8], is_check: bool, is_meant: bool) -> Vec<Found> {
    let read_in_parts = |part_len| {
        let mut found = Vec::<(String, Found)>::new();
        let (pending, answers) =
            (PendingCases::new(&mut found, true), is_check.then(Answers::default));
        pending.start_file(is_meant);
        let read = || super::read("t", text, answers, SizeLimits::On, &pending);
        Cores::new(1).with_parts_of(part_len).run(read).unwrap();
        drop(pending);
        found
    };
    let whole = read_in_parts(usize::MAX);
    for part_len in [1, 3, 40] {
        assert_eq!(read_in_parts(part_len), whole, "{part_len}: {}", text.escape_ascii());
    }
    whole.into_iter().map(|(_, found)| found).collect()
}

/// Draws documents. The k-th case in them has k mice, and the answer k if it has one.
struct Author {
    random: Pcg64Mcg,
    has_answer: Vec<bool>,
}

impl Author {
    fn new(seed: u64) -> Self {
        Self { random: Pcg64Mcg::seed_from_u64(seed), has_answer: Vec::new() }
    }

    fn next(&mut self, has_answer: bool) -> usize {
        self.has_answer.push(has_answer);
        self.has_answer.len()
    }

    /// An input with its answer.
    fn test(&mut self, has_answer: bool) -> (Value, Value) {
        let mice = self.next(has_answer);
        let lines = [format!("{mice} 1"), vec!["0"; mice].join(" "), format!("1 {mice}")];
        let input = match self.random.random_range(0..4) {
            0 => json!(lines),
            1 => json!([[mice, 1], vec![0; mice], [1, mice]]),
            _ => json!(lines.join("\n")),
        };
        let answers = [json!(mice), json!(format!("{mice}\n")), json!([mice.to_string()])];
        (input, answers.choose(&mut self.random).unwrap().clone())
    }

    fn request(&mut self, has_answer: bool) -> Value {
        let mice = self.next(has_answer);
        match self.random.random_range(0..3) {
            0 => json!({"id": "}", "text": format!("{mice} 1\n{}\n1 {mice}", "0 ".repeat(mice))}),
            1 => json!({"realProblem": {"holes": [0.5], "mice": vec![0; mice]}, "wantPlan": true}),
            _ => json!({"problem": {"mice": vec![0; mice], "holes": ["1"]}}),
        }
    }

    fn clutter(&mut self) -> Value {
        let all = json!([null, -1.5e3, "a \"{\\ é", "[1, 2", [], {}, ["two words", "x"], [{"a": [true]}]]);
        all[self.random.random_range(0..8)].clone()
    }

    fn several<T>(&mut self, mut one: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.random_range(1..4)).map(|_| one(self)).collect()
    }

    /// An object with these members in this order, and clutter among them.
    fn object(&mut self, mut members: Vec<(String, Value)>) -> Value {
        for key in ["note", "tags"] {
            let at = self.random.random_range(0..=members.len());
            members.insert(at, (key.into(), self.clutter()));
        }
        members.into_iter().collect()
    }

    /// Any value with at least one case in it.
    fn value(&mut self, depth: usize) -> Value {
        let column = |rows: Vec<Value>| -> Value {
            rows.into_iter().enumerate().map(|(row, value)| (row.to_string(), value)).collect()
        };
        let (input, answer) = match self.random.random_range(0..if depth == 0 { 7 } else { 12 }) {
            0 => return json!({"data": self.test(false).0}),
            1 => return json!({"requests": self.several(|it| it.request(false))}),
            2 => return json!({"batch": self.several(|it| it.request(false))}),
            3 => (self.request(true), json!(self.has_answer.len())),
            4 => self.test(true),
            kind @ (5 | 6) => {
                let (inputs, answers): (Vec<_>, Vec<_>) =
                    self.several(|it| it.test(true)).into_iter().unzip();
                let list = |items| if kind == 5 { Value::Array(items) } else { column(items) };
                (list(inputs), list(answers))
            }
            7 => return json!(self.value(depth - 1).to_string()),
            8 => return json!(self.several(|it| it.value(depth - 1))),
            9 => {
                let ((input, answer), tests) = (self.test(true), self.value(depth - 1));
                let members = [("input", input), ("tests", tests), ("output", answer)];
                return self.object(members.map(|(key, value)| (key.into(), value)).into());
            }
            _ => {
                let values = self.several(|it| it.value(depth - 1)).into_iter().enumerate();
                return self.object(values.map(|(at, value)| (format!("p{at}"), value)).collect());
            }
        };
        let mut members = vec![("input".into(), input), ("expected".into(), answer)];
        members.shuffle(&mut self.random);
        self.object(members)
    }

    fn text(&mut self) -> Vec<u8> {
        let documents = self.several(|it| match (it.value(3), it.random.random_bool(0.3)) {
            (document, true) => format!("{document:#}\n"),
            (document, false) => format!("{document}\n"),
        });
        documents.concat().into()
    }
}

#[test]
fn every_case_is_found_in_its_order_and_with_its_answer() {
    for seed in 0..200 {
        let mut author = Author::new(seed);
        let (text, is_meant) = (author.text(), seed % 2 == 0);
        let cases = |is_check: bool| -> Vec<Found> {
            let case = |(mice, &has_answer): (usize, &bool)| {
                Ok((mice, Vec::from_iter((is_check && has_answer).then(|| mice.to_string()))))
            };
            (1..).zip(&author.has_answer).map(case).collect()
        };
        assert_eq!(read(&text, false, is_meant), cases(false), "{}", text.escape_ascii());
        let mut checked = read(&text, true, is_meant);
        checked.sort();
        assert_eq!(checked, cases(true), "{}", text.escape_ascii());
    }
}

#[test]
fn a_fault_is_reported_alike_at_every_threshold() {
    const FAULTS: [&str; 14] = [
        "",
        "\n",
        "\n{",
        "{",
        "}",
        "[",
        "]",
        ",",
        ":",
        "\"",
        "\\",
        "oops",
        r#""note":1,"#,
        r#""id":"","#,
    ];
    for seed in 0..500 {
        let mut author = Author::new(seed);
        let (mut text, random) = (author.text(), &mut author.random);
        for _ in 0..random.random_range(1..3) {
            let start = random.random_range(0..=text.len());
            let end = text.len().min(start + [0, 0, 1, 9, 9999].choose(random).unwrap());
            text.splice(start..end, FAULTS.choose(random).unwrap().bytes());
        }
        let (is_check, is_meant) = (seed % 2 == 0, seed % 3 > 0);
        let found = read(&text, is_check, is_meant);
        let mut documents = serde_json::Deserializer::from_slice(&text).into_iter::<Value>();
        let is_valid = documents.all(|document| document.is_ok());
        // A file that is not meant for cases is passed over if it gives none.
        let is_passed_over = !is_meant && found.is_empty();
        assert!(
            is_valid || is_passed_over || found.iter().any(Result::is_err),
            "{}",
            text.escape_ascii()
        );
    }
}

#[test]
fn a_report_quotes_only_the_start_of_a_long_text() {
    let long = format!("first\n{}", "x".repeat(3000));
    let key = json!(long);
    for text in [
        format!(r#"{{{key}: 1, {key}: 2}}"#),
        format!(r#"{{{key}: 1}}"#),
        format!(r#"{{"problem": {{"mice": [{key}]}}}}"#),
        format!(r#"{{"problem": {{"mice": []}}, "wantPlan": {key}}}"#),
        format!(r#"{{"input": {key}, "output": 1}}"#),
        format!(r#"{{"a": {}}}"#, &long[6..]),
    ] {
        let [Err(report)] = &read(text.as_bytes(), true, true)[..] else { panic!("{text}") };
        assert!(report.len() < 400, "{report}");
    }
}
