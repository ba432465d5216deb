//! `mousehole check` on each way to store tests.

use std::io::{Cursor, Write};

use serde_json::json;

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

fn zip(files: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn every_layout_is_found_in_folders_and_zip_files() {
    let (folder, server) = (Folder::new(), Server::start(""));
    files().iter().for_each(|(name, content)| folder.write(&format!("all/{name}"), content));
    folder.write("all.zip", zip(&files()));
    for path in ["all", "all.zip", &format!("all --server {}", server.url())] {
        assert_eq!(folder.run(&format!("check {path}")).exits(0), "11 of 11 passed\n");
    }
    assert_eq!(folder.run("check .").exits(0), "22 of 22 passed\n");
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

#[test]
fn a_zip_file_expands_only_so_far() {
    let folder = Folder::new();
    folder.write(
        "bomb.zip",
        zip(&[("1.in", format!("{}{SAMPLE_1}", " ".repeat(3 << 20))), ("1.out", "11".into())]),
    );
    assert_eq!(folder.run("check bomb.zip").exits(0), "1 of 1 passed\n");
    assert_has(folder.run("check bomb.zip --max-unzipped 1MiB").exits(1), "--max-unzipped");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}
