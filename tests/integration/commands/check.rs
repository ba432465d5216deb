//! `mousehole check` on each way to store tests.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::commands::archives::{tar, zip};
use crate::support::*;

const PAIRS: [(&str, &str); 11] = [
    ("sample-1.in", "sample-1.out"),
    ("data/sample/1.in", "data/sample/1.ans"),
    ("data/secret/1.in", "data/secret/1.ans"),
    ("tests/01", "tests/01.a"),
    ("input/input00.txt", "output/output00.txt"),
    ("in/1.in", "out/1.out"),
    ("in/big/2.txt", "out/big/2.txt"),
    ("input_1.txt", "output_1.txt"),
    ("1_input.txt", "1_output.txt"),
    ("OLD/MICE.IN", "OLD/MICE.OUT"),
    ("case7.txt", "case7.ans"),
];

/// Each pair has its own answer, so that a mix-up shows.
fn files() -> Vec<(&'static str, String)> {
    let pairs = PAIRS.iter().zip(1..).flat_map(|(&(input, answer), total)| {
        [(input, format!("1 1\r\n0\r\n{total} 1\r\n")), (answer, format!("{total}\r\n"))]
    });
    let clutter = [
        "data/secret/1.desc",
        "data/testdata.yaml",
        "README.txt",
        "__MACOSX/._sample-1.in",
        "input.cpp",
    ];
    pairs
        .chain(clutter.map(|name| (name, "no case".into())))
        .chain([("problem.json", "{\"name\": \"x\"}".into())])
        .collect()
}

#[test]
fn every_layout_is_found_in_folders_and_archives() {
    let (folder, server) = (Folder::new(), Server::start(""));
    files().iter().for_each(|(name, content)| folder.write(&format!("all/{name}"), content));
    folder.write("all.zip", zip(&files()));
    folder.write("all.tar.gz", gzip(&tar(&files())));
    for path in ["all", "all.zip", "all.tar.gz", &format!("all --server {}", server.url())] {
        assert_eq!(folder.run(&format!("check {path}")).exits(0), "11 of 11 passed\n");
    }
    assert_eq!(folder.run("check .").exits(0), "33 of 33 passed\n");
    assert_eq!(folder.run("solve all").exits(0).lines().count(), 11);
    assert_eq!(folder.run("solve all.zip").out, folder.run("solve all").out);
    for (input, answer) in PAIRS {
        assert_eq!(folder.run(&format!("check all/{input}")).exits(0), "1 of 1 passed\n");
        assert_eq!(
            folder.run(&format!("check all/{answer} all/{input}")).exits(0),
            "1 of 1 passed\n"
        );
    }
    assert_eq!(folder.run("check all/input all/output").exits(0), "1 of 1 passed\n");
}

#[test]
fn every_json_layout_is_found() {
    let tests = json!([{"input": SAMPLE_1, "output": "11\n"}, {"input": INFEASIBLE, "output": -1}]);
    let lists = json!({"input": [SAMPLE_1], "output": ["11"]});
    let apps = json!({"inputs": [SAMPLE_1, ["1 1", "0", "2 1"]], "outputs": ["11", ["2"]]});
    for (name, data) in [
        ("apps.json", apps.clone()),
        ("wrapped.json", json!({"question": "…", "input_output": apps.to_string()})),
        (
            ".cph/.a.prob",
            json!({"name": "F", "input": {"type": "stdin"}, "output": {"type": "stdout"}, "tests": tests}),
        ),
        (
            "contests.json",
            json!({"public_tests": lists, "private_tests": lists, "generated_tests": {"input": [], "output": []}}),
        ),
        (
            "r1.json",
            json!({"input_format": "n m", "official_tests": [tests[0]], "examples": [tests[1]]}),
        ),
        ("list.json", tests.clone()),
    ] {
        let pretty = Folder::with(&[(name, &format!("{data:#}"))]);
        assert_eq!(pretty.run("check .").exits(0), "2 of 2 passed\n", "{name}");
        let lines = Folder::with(&[("set.jsonl", &format!("{data}\n{data}\n"))]);
        assert_eq!(lines.run("check set.jsonl").exits(0), "4 of 4 passed\n", "{name}");
    }
}

#[test]
fn whatever_is_not_confirmed_is_named_and_fails() {
    let twice = SAMPLE_1.repeat(2);
    let cut = json!({"inputs": ["3 1\r\n1 2 ..."], "outputs": ["5"]}).to_string();
    let cases: [(&[(&str, &str)], &str); 11] = [
        (&[("1.in", SAMPLE_1), ("1.out", "12")], "mismatch: bad/1.in: line 1: expected 12, got 11"),
        (&[("1.in", "1 1\n0\n0.15 1"), ("1.out", "0.2")], "expected 0.2, got 0.15"),
        (&[("1.in", SAMPLE_1)], "bad/1.in: line 1: no expected answer"),
        (&[("mine.txt", SAMPLE_1)], "bad/mine.txt: line 1: no expected answer"),
        (&[("1.out", "11")], "bad/1.out: no input"),
        (&[("1.in", &twice), ("1.out", "11")], "line 8: no expected answer"),
        (&[("1.in", SAMPLE_1), ("1.out", "11 11")], "more expected answers"),
        (&[("1.in", SAMPLE_1), ("1.out", "eleven")], "not a number"),
        (&[("set.json", &cut)], "inputs[0]: line 2: the case is cut off"),
        (&[("1.zip", "not a zip")], "bad/1.zip: cannot be read"),
        (&[("notes.md", "")], "bad: no case was found"),
    ];
    for (files, report) in cases {
        let folder =
            Folder::with(&[("good/1.in", "1 1\n0\n0.3333333333 1"), ("good/1.out", "0.333333")]);
        files.iter().for_each(|(name, content)| folder.write(&format!("bad/{name}"), content));
        let run = folder.run("check bad good");
        assert_has(run.exits(1), report);
        assert!(!run.out.contains("good") && !run.out.contains("\n0 of"), "{run:?}");
    }
}

/// A case and its answer in one of the ways to store them, known or not. `#` is its number.
fn stored(way: usize, case: &str, answer: &str) -> Vec<(String, String)> {
    const NAMES: [(&str, &str); 14] = [
        ("#.in", "#.out"),
        ("T#.INP", "t#.Out"),
        ("m.in.#a", "m.out.#a"),
        ("#.stdin", "#.stdout"),
        ("I.#", "O.#"),
        ("#", "#.a"),
        ("#.in", "#.sol"),
        ("#/input.txt", "#/expected_output.txt"),
        ("input/#.txt", "output/#.txt"),
        ("input#.txt", "output#.txt"),
        ("#.question", "#.reply"),
        ("eingabe#.txt", "ausgabe#.txt"),
        ("#.md", "#.html"),
        (".hidden#", "answers#.csv"),
    ];
    let test = json!({"input": case, "output": answer});
    let singles = [
        ("#.json", json!({"tests": [test]}).to_string()),
        ("#.jsonl", json!({"public_test_cases": json!([test]).to_string()}).to_string()),
        ("#.prob", json!({"inputs": [case], "outputs": [answer]}).to_string()),
        ("#.txt", format!("Input\nCopy\n{case}Output\nCopy\n{answer}")),
        ("#.json", json!({"question": case, "reply": answer}).to_string()),
        ("#.csv", format!("input,output\n\"{case}\",{answer}")),
    ];
    match way.checked_sub(NAMES.len()) {
        None => vec![(NAMES[way].0.into(), case.into()), (NAMES[way].1.into(), answer.into())],
        Some(way) => vec![(singles[way].0.into(), singles[way].1.clone())],
    }
}

#[test]
fn one_wrong_answer_anywhere_fails_the_run() {
    const KNOWN_WAYS: [usize; 14] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 15, 16, 17];
    for seed in 0..300 {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(seed);
        let (count, has_wrong) = (random.random_range(1..8), seed % 4 > 0);
        let (folder, wrong) = (Folder::new(), has_wrong.then(|| random.random_range(0..count)));
        for number in 0..count {
            let is_wrong = wrong == Some(number);
            let way = if is_wrong {
                random.random_range(0..20)
            } else {
                *KNOWN_WAYS.choose(random).unwrap()
            };
            let (case, answer) = (format!("1 1\n0\n{number} 1\n"), number + i32::from(is_wrong));
            let parent = ["", "tests/", "out/", "in/deep/", ".cph/"].choose(random).unwrap();
            let named = |(name, text): (String, _)| {
                (parent.to_string() + &name.replace('#', &number.to_string()), text)
            };
            let files: Vec<_> =
                stored(way, &case, &answer.to_string()).into_iter().map(named).collect();
            match random.random_range(0..6) {
                0 => folder.write(&format!("{number}.zip"), zip(&files)),
                1 => folder.write(&format!("{number}.tgz"), gzip(&tar(&files))),
                2 => files.iter().for_each(|(name, text)| {
                    folder.write(&format!("{name}.gz"), gzip(text.as_bytes()))
                }),
                _ => files.iter().for_each(|(name, text)| folder.write(name, text)),
            }
        }
        let run = folder.run("check .");
        assert_eq!(run.code, i32::from(has_wrong), "seed {seed}: {run:?}");
        assert!(
            has_wrong || run.out == format!("{count} of {count} passed\n"),
            "seed {seed}: {run:?}"
        );
    }
}

#[test]
fn what_json_gives_does_not_depend_on_its_size() {
    let test = r#""input": "1 1\n3\n5 1", "output": 2"#;
    let request = r#"{"problem": {"mice": [3], "holes": [5]}}"#;
    for (document, report) in [
        (format!(r#"{{{test}, "more": ["1 1", "3", PAD "5 1"]}}"#), "1 of 2 passed"),
        (format!(r#"{{{test}, "more": [[1, 1], [3], PAD [5, 1]]}}"#), "1 of 2 passed"),
        (format!(r#"[{{{test}}}, {{"x": [3], PAD "answer": 9}}]"#), "beside lists of numbers"),
        (format!(r#"[{{{test}}}, {{"mice": [{{}}], PAD "a": 1}}]"#), "put the mice and holes"),
        (format!(r#"{{"request": {request}, PAD "expected": 2}}"#), "1 of 1 passed"),
        (r#"{"1 1\n3\n5 1": PAD ["9"]}"#.into(), "expected 9, got 2"),
        (format!(r#"{{"tests": [{{{test}}}, {{oops}}, PAD {{{test}}}]}}"#), "2 of 3 passed"),
        (r#"{"input": "1 1\n3\n5 1", PAD "more": ["1 1\n3\n9 1"]}"#.into(), "0 of 2 passed"),
    ] {
        let [small, large] = [0, 2 << 20].map(|blanks| {
            let folder = Folder::with(&[("t.json", &document.replace("PAD", &" ".repeat(blanks)))]);
            [folder.run("check ."), folder.run("solve .")]
        });
        assert_eq!(small, large, "{document}");
        assert_has(&small[0].out, report);
    }
}

#[test]
fn an_object_with_many_tests_takes_linear_time() {
    let test = |at| format!(r#""in{at}": "1 1\n0\n{at} 1", "out{at}": {at}"#);
    let members: Vec<_> = (0..50_000).map(test).collect();
    let folder = Folder::with(&[("t.json", &format!("{{{}}}", members.join(",")))]);
    let start = std::time::Instant::now();
    assert_eq!(folder.run("check t.json").exits(0), "50000 of 50000 passed\n");
    assert!(start.elapsed() < SOON);
}
