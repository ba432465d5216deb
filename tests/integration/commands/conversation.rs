//! `mousehole solve` on a pipe that stays open, and on much input at once.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc;

use serde_json::json;

use crate::support::*;

const REQUEST: &str = r#"{"problem": {"mice": [1], "holes": [12]}}"#;

struct Talk(Child, mpsc::Receiver<String>);

impl Talk {
    fn start(flags: &str) -> Self {
        let mut command = binary();
        command.arg("solve").args(flags.split_whitespace());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (lines, (sender, receiver)) =
            (BufReader::new(child.stdout.take().unwrap()).lines(), mpsc::channel());
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self(child, receiver)
    }

    fn say(&mut self, text: &str) {
        self.0.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn hear(&self) -> String {
        self.1.recv_timeout(SOON).expect("the answer is held back")
    }

    fn end(mut self) -> Option<i32> {
        drop(self.0.stdin.take());
        self.0.wait().unwrap().code()
    }
}

#[test]
fn each_case_is_answered_before_the_next_is_sent() {
    let server = Server::start("");
    let one_line = SAMPLE_1.replace('\n', " ") + "\n";
    let (pretty, pasted) = (REQUEST.replace(": ", ":\n "), format!("Input\n{SAMPLE_1}"));
    let (request_line, item) = (format!("{REQUEST}\n"), format!("{REQUEST},"));
    let cases = [
        SAMPLE_1,
        &SAMPLE_1.replace('\n', "\r\n"),
        &one_line,
        &pasted,
        REQUEST,
        &request_line,
        &pretty,
        &item,
    ];
    for engine in [String::new(), format!("--server {}", server.url())] {
        for (format, total) in [("text", "11"), ("jsonl", "\"11\""), ("csv", ",11,")] {
            for case in cases {
                let mut talk = Talk::start(&format!("{engine} --format {format}"));
                talk.say(if case == item { "[" } else { "" });
                for round in 0..3 {
                    talk.say(case);
                    if format == "csv" && round == 0 {
                        assert_has(&talk.hear(), "total_distance");
                    }
                    assert_has(&talk.hear(), total);
                }
                assert_eq!(talk.end(), Some((case == item).into()));
            }
        }
    }
}

#[test]
fn an_item_of_a_list_is_answered_at_any_depth() {
    let (text, lines) = (json!(SAMPLE_1), json!(SAMPLE_1.lines().collect::<Vec<_>>()));
    for (start, item) in [
        (r#"{"requests": ["#, REQUEST.into()),
        (r#"{"id": 7, "sets": [{"tests": ["#, json!({"input": text}).to_string()),
        ("[", text.to_string()),
        ("[", lines.to_string()),
    ] {
        let mut talk = Talk::start("");
        talk.say(&format!("{start}{item}"));
        assert_eq!(talk.hear(), "11");
        talk.say(&format!(",{item}"));
        assert_eq!((&*talk.hear(), talk.end()), ("11", Some(1)));
    }
}

#[test]
fn neither_a_bad_case_nor_half_of_the_next_holds_an_answer_back() {
    for (good, bad) in [(SAMPLE_1, MALFORMED), (REQUEST, "{\"problem\": oops}\n")] {
        let mut talk = Talk::start("");
        talk.say(bad);
        assert_eq!(talk.hear(), "error");
        talk.say(&format!("{}{}", good.repeat(5000), &good[..9]));
        (0..5000).for_each(|_| assert_eq!(talk.hear(), "11"));
        talk.say(&good[9..]);
        assert_eq!((&*talk.hear(), talk.end()), ("11", Some(1)));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_list_streams() {
    let request =
        format!(r#"{{"id": "{}", "problem": {{"mice": [1], "holes": [12]}}}}"#, "x".repeat(2000));
    let test = json!({"note": "x".repeat(2000), "input": SAMPLE_1}).to_string();
    for (start, item, end) in [
        ("[", &request, "]"),
        ("{\"requests\":[", &request, "]}"),
        ("{\"a\":1,\"b\":{\"tests\":[", &test, "]}}"),
    ] {
        let mut talk = Talk::start("--jobs 2");
        talk.say(&format!("{start}{item}"));
        let thousand = format!(",{item}").repeat(1000);
        (0..100).for_each(|_| talk.say(&thousand));
        talk.say(end);
        (0..100_001).for_each(|_| assert_eq!(talk.hear(), "11"));
        assert!(memory(talk.0.id(), "VmHWM").unwrap() < 64_000_000);
        assert_eq!(talk.end(), Some(0));
    }
}

#[test]
fn a_large_document_is_held_to_the_rules_of_a_small_one() {
    let (many, mice) = (vec![REQUEST; 30_000].join(","), vec!["0"; 600_000].join(","));
    let problem = format!(r#""problem": {{"mice": [{mice}], "holes": [1], "capacities": [6e5]}}"#);
    assert_eq!(
        Folder::new().pipe("solve", format!("{{{problem}, \"id\": \"x\"}}")).exits(0),
        "600000\n"
    );
    for (document, cause) in [
        (format!(r#"{{"requests": [{many}], "wantPlan": true}}"#), "`wantPlan` stands beside"),
        (format!(r#"{{"requests": [{many}], "requests": []}}"#), "duplicate field `requests`"),
        (format!(r#"{{"requests": [{many}, {{"problm": {{}}}}]}}"#), "[30000]: not a SolveRequest"),
        (format!(r#"{{"requests": [{many}"#), "cut off"),
        (format!("[{many} {REQUEST}]"), "expected `,` or `]`"),
        (format!(r#"{{{problem}, "options": {{}}}}"#), "unknown field `options`"),
        (format!(r#"{{{problem}, "wantPlann": true}}"#), "unknown field `wantPlann`"),
        (format!("{{{problem}, {problem}}}"), "duplicate field `problem`"),
    ] {
        let run = Folder::new().pipe("solve", document);
        assert!(!run.exits(1).contains("600000"), "{cause}");
        assert_has(&run.err, cause);
    }
}

#[test]
fn any_number_of_threads_prints_the_same() {
    let folder = Folder::new();
    let generate = |flags: &str| folder.run(&format!("generate --shape mixed {flags}")).out;
    let (small, large) = (generate("--cases 1500"), generate("--mice 9000 --holes 9000 --cases 6"));
    folder.write("cases", [&*small, MALFORMED, &large, MALFORMED, &small].concat());
    for command in
        ["solve cases --plan --verify", "solve cases --format csv --summary", "check cases"]
    {
        let alone = folder.run(&format!("{command} --jobs 1"));
        assert!(alone.exits(1).lines().count() > 3000);
        assert!([2, 7].iter().all(|jobs| folder.run(&format!("{command} --jobs {jobs}")) == alone));
    }
}

#[test]
fn one_large_case_prints_the_same_for_any_threads_here_or_on_a_server() {
    let (folder, server) = (Folder::new(), Server::start("--workers 3"));
    folder.write("case", folder.run("generate --mice 300000 --holes 200000").exits(0));
    for rules in ["", "--caliper 9000"] {
        let command = format!("solve case --plan --verify --allow-partial {rules}");
        let alone = folder.run(&format!("{command} --jobs 1"));
        assert_eq!(alone.exits(0).lines().count(), 300_001);
        for engine in ["--jobs 2", "--jobs 7", &format!("--jobs 7 --server {}", server.url())] {
            assert!(folder.run(&format!("{command} {engine}")) == alone, "{rules} {engine}");
        }
    }
}
