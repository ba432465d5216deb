//! `mousehole solve` on contest text and JSON.

use crate::support::*;

const PLAIN: &str = "3 2\n9 0 5\n10 1\n1 2\n";

fn solve(flags: &str, input: &str) -> String {
    Folder::new().pipe(&format!("solve {flags}"), input).exits(0).into()
}

#[test]
fn each_case_gets_one_line_and_a_bad_one_stops_nothing() {
    let folder = Folder::with(&[
        ("a.txt", &[SAMPLE_1, INFEASIBLE, MALFORMED, SAMPLE_2].concat()),
        ("b", SAMPLE_1),
    ]);
    let run = folder.pipe("solve a.txt absent - b", SAMPLE_2);
    assert_eq!(run.exits(1), "11\n-1\nerror\n7000000130\nerror\n7000000130\n11\n");
    assert_has(&run.err, "a.txt: line 12: found 3 numbers");
    assert_has(&run.err, "absent: ");
    assert_eq!(folder.run("solve absent").exits(2), "");
    assert_has(&folder.run("solve").err, "no case");
    assert_eq!(solve("", INFEASIBLE), "-1\n");
}

#[test]
fn utf16_is_read_with_or_without_its_mark() {
    let text = SAMPLE_2.replace('\n', "\r\n").replace('-', "−");
    for text in [format!("\u{feff}{text}"), text] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(Folder::new().pipe("solve", bytes).exits(0), "7000000130\n");
        }
    }
}

#[test]
fn reals_show_no_float_noise() {
    for (case, total) in [
        ("2 2\n0.1 0.2\n0.15 1\n0.3 1", "0.15"),
        ("1 1\n1000000000.1\n1000000000.3 1", "0.2"),
        ("1 2\n0.1\n0.4 1\n1e100 1", "0.3"),
        ("1 1\n1e-7\n4e-7 1", "0.0000003"),
        ("1 1\n1e-30\n3e-30 1", "2e-30"),
        ("1 1\n0.5\n2.5 1", "2"),
        ("1 1\n0\n0.3333333333333333 1", "0.3333333333333333"),
        ("1 2\n0\n0.3333333333333333 1\n1e30 1", "0.333333333333333"),
    ] {
        assert_eq!(solve("--verify", case).trim(), total);
    }
}

#[test]
fn details_are_shown_as_text() {
    let moves = "  mouse 0 at 9 -> hole 0 at 10\n  mouse 1 at 0 -> hole 1 at 1\n  mouse 2 at 5 -> hole 1 at 1\n";
    assert_eq!(solve("--plan", PLAIN), format!("6\n{moves}"));
    assert_eq!(solve("--verify", PLAIN), "6\n");
    assert_has(&solve("--certificate", "2 2\n0 0\n0 1\n10 2"), "  hole 0 at 0 has potential -10\n");
    let crowd =
        r#"{"problem": {"mice": [0], "mouseCounts": [5], "holes": [1], "capacities": [3]}}"#;
    let expected = "3 (2 unplaced)\n  mouse 0 at 0 -> hole 0 at 1 (3 mice)\n  mouse 0 at 0 stays out (2 mice)\n";
    assert_eq!(solve("--plan --allow-partial", crowd), expected);
}

#[test]
fn csv_has_a_row_for_every_case() {
    let cases = [PLAIN, INFEASIBLE].concat();
    let infeasible = "INFEASIBLE: too few places: 1 more needed";
    assert_eq!(
        solve("--format csv", &cases),
        format!("case,total_distance,unplaced,error\n0,6,0,\n1,,,{infeasible}\n")
    );
    let plan = solve("--format csv --plan", &cases);
    let header =
        "case,mouse,hole,mouse_position,hole_position,count,distance,total_distance,unplaced,error";
    assert_eq!(
        plan,
        format!(
            "{header}\n0,0,0,9,10,1,1,6,0,\n0,1,1,0,1,1,1,6,0,\n0,2,1,5,1,1,4,6,0,\n1,,,,,,,,,{infeasible}\n"
        )
    );
    let unused_hole = solve("--format csv --plan --certificate", "1 2\n0\n1 2\n9 1");
    assert!(
        unused_hole.ends_with("\n0,0,0,0,1,1,1,1,0,1,0,\n0,,1,,9,0,,,0,1,0,\n"),
        "{unused_hole}"
    );
    assert_has(&solve("--format csv", r#"{"id": "=1+1", "problem": {}}"#), "\n'=1+1,0,0,\n");
}

#[test]
fn requests_are_read_as_grpcurl_reads_them() {
    let one = r#"{"problem": {"mice": [1], "holes": ["4"]}}"#;
    let pretty = "{\n  \"real_problem\":\n{\n  \"mice\": [0.5],\n  \"holes\": [1]}\n}\n";
    assert_eq!(solve("", &format!("\n{one} {one}\n{pretty}{one}")), "3\n3\n0.5\n3\n");
    assert_eq!(solve("", &format!("[\n{one},\n{one}\n]")), "3\n3\n");
    assert_eq!(solve("", &format!(r#"{{"requests": [{one}, {one}]}}"#)), "3\n3\n");
    let loose = r#"{"id": null, "problem": {"mice": [1.0], "holes": [4], "capacities": null}}"#;
    assert_eq!(solve("", &format!("{loose}\n[{loose}]")), "3\n3\n");
    assert_eq!(
        solve("--format jsonl", r#"{"problem": {}}"#),
        "{\"index\":\"0\",\"solution\":{\"totalDistance\":\"0\"}}\n"
    );
    for (bad, cause) in [
        (r#"{"problem": {"mice": [1], "hols": [4]}}"#, "hols"),
        (r#"{"problem": {"mice": [1], "hols": null}}"#, "hols"),
        (r#"{"problem": {"mice": [1.5], "holes": [4]}}"#, "not a SolveRequest"),
        (r#"{"problem": {"mice": [1.5], "holes": [4]}}"#, "belong in `realProblem`"),
        (r#"{"problem": {"mice": [1, null], "holes": [4]}}"#, "not a number"),
        (r#"{"problem": {"mice": [9007199254740993.5], "holes": [4]}}"#, "not a number"),
        (r#"{"problem": {"mice": [1], "mice": [2], "holes": [4]}}"#, "duplicate field"),
        (r#"{"problem": {"mice": [1]"#, "cut off"),
        (r#"{"problem": oops}"#, "not valid JSON"),
    ] {
        let run = Folder::new().pipe("solve", format!("{one}\n{bad}\n{one}\n"));
        assert_eq!(run.exits(1), "3\nerror\n3\n");
        assert_has(&run.err, "line 2");
        assert_has(&run.err, cause);
    }
}

#[test]
fn no_request_in_a_list_is_passed_over() {
    let list = r#"{"requests": [{"problem": {}}, {"text": "oops"}, {"id": "x"}, {"problm": {}}, {"text": "0 0"}]}"#;
    assert_eq!(Folder::new().pipe("solve", list).exits(1), "0\nerror\nerror\nerror\n0\n");
}
