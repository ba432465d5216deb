//! Typed decimals give their exact total through every door, or a note that says otherwise.

use crate::support::*;

/// What each door prints for these positions: contest text, JSON and tables, here and on a server.
fn through_every_door(server: &Server, mice: &[&str], holes: &[&str]) -> Vec<Run> {
    let (n, m) = (mice.len(), holes.len());
    let folder = Folder::with(&[
        ("a.txt", &format!("{n} {m}\n{}\n{} 1\n", mice.join(" "), holes.join(" 1\n"))),
        (
            "a.json",
            &format!(
                r#"{{"realProblem": {{"mice": [{}], "holes": ["{}"]}}}}"#,
                mice.join(","),
                holes.join("\",\"")
            ),
        ),
        ("m.csv", &format!("position\n{}\n", mice.join("\n"))),
        ("h.csv", &format!("position\n{}\n", holes.join("\n"))),
    ]);
    let engines = [String::new(), format!("--server {}", server.url())];
    let run =
        |input| engines.each_ref().map(|it| folder.run(&format!("solve --verify {input} {it}")));
    ["a.txt", "a.json", "--mice m.csv --holes h.csv"].into_iter().flat_map(run).collect()
}

#[test]
fn decimals_that_fit_are_exact_however_often_they_repeat() {
    let server = Server::start("");
    for (mouse, hole, rows, total) in [
        ("1700000000.001", "1700000000.002", 10_000, "10"),
        ("10000.0000000000001", "10000.0000000000004", 1, "0.0000000000003"),
        ("0.30000000000000004", "3e-1", 1000, "0.00000000000004"),
        ("9007199254740993", "9007199254740992.0", 3, "3"),
    ] {
        for run in through_every_door(&server, &vec![mouse; rows], &vec![hole; rows]) {
            assert!(run.exits(0).trim() == total && !run.err.contains("note"), "{run:?}");
        }
    }
}

#[test]
fn doubles_get_a_note_only_if_they_can_show() {
    let server = Server::start("");
    // The tiny hole makes all positions doubles.
    for run in through_every_door(&server, &["1700000000.001"], &["1700000000.002", "1e-30"]) {
        assert_has(&run.err, "may be off by about 3.8e-7");
    }
    let merged = "1 1\n100000000000000000.09\n100000000000000000.14 1";
    assert_has(&Folder::new().pipe("solve --offset 0.05..", merged).err, "may be judged wrongly");
    // In doubles these are 256 apart, which is more than the penalty.
    let case = "1 1\n1700000000000000127\n1700000000000000129 1";
    assert_has(&Folder::new().pipe("solve --penalty 2.01", case).err, "may be off by about 3.8e2");
    for run in through_every_door(&server, &["0.5"], &["0.75", "1e-30"]) {
        assert!(run.exits(0) == "0.25\n" && !run.err.contains("note"), "{run:?}");
    }
}

#[test]
fn one_long_cell_counts_wherever_it_stands_in_a_table() {
    // A double prints the first number, but not the second, and together they have 20 digits.
    let (printed, long) = ("1700000000.1234567", "1700000000.1234567001");
    for row in [0, 1500] {
        let mut mice = vec![printed; 1501];
        mice[row] = long;
        let table = |cells: &[&str]| format!("position\n{}\n", cells.join("\n"));
        let folder = Folder::with(&[("m.csv", &table(&mice)), ("h.csv", &table(&[printed; 1501]))]);
        assert_eq!(folder.run("solve --mice m.csv --holes h.csv").exits(0), "0.0000000001\n");
    }
}
