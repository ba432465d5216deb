//! Small compressed files that expand to more than the memory, and stay within `--max-unzipped`.

use crate::commands::archives::{tar, zip};
use crate::support::*;

/// 1 GB of memory and two minutes of CPU time.
const CAPS: &str = "ulimit -d 1000000 && ulimit -t 120";

const MIB: usize = 1 << 20;

/// A gzip file of `start`, so many MiB of `filling`, and `end`. Gzip files can be joined, so the
/// filling is compressed only once.
fn expanding(start: impl AsRef<[u8]>, filling: &str, mebibytes: usize, end: &[u8]) -> Vec<u8> {
    let filling = gzip(filling.repeat(MIB / filling.len()).as_bytes());
    [gzip(start.as_ref()), filling.repeat(mebibytes), gzip(end)].concat()
}

/// The output of `check` on the file, once the folder after it is seen to have passed.
#[track_caller]
fn check_capped(name: &str, bytes: &[u8]) -> String {
    let folder = Folder::with(&[("next/1.in", SAMPLE_1), ("next/1.out", "11")]);
    folder.write(name, bytes);
    let run = folder.run_limited(CAPS, &format!("check {name} next"));
    assert!(run.out.len() < 1000, "the report of {name} is long");
    assert_has(run.exits(1), &format!("error: {name}"));
    assert_has(&run.out, "\n1 of 2 passed");
    run.out
}

#[test]
fn a_zip_with_a_huge_token_many_numbers_or_a_huge_string_is_reported() {
    for (name, start, filling, cause) in [
        ("1.in", "1 1\n", "7", "longer than 1 MiB"),
        ("1.in", "", "1 ", "more than 4 million numbers"),
        ("1.json", "{\"input\": \"", "a", "longer than 64 MiB"),
    ] {
        let content = format!("{start}{}", filling.repeat(70 * MIB / filling.len()));
        assert_has(&check_capped("a.zip", &zip(&[(name, content)])), cause);
    }
}

#[test]
fn text_of_any_kind_keeps_to_the_limits() {
    for (name, start, filling, cause) in [
        ("1.in", "1 1\n", "7", "a number or word is longer than 1 MiB"),
        ("1.in", "", "1 ", "more than 4 million numbers"),
        ("1.in", "9 1\nx ", "1 ", "more than 4 million numbers"),
        ("1.in", "1 1\n0\n", "1 ", "more than 4 million numbers"),
        ("1.in", "450000000 1\n", "1 ", "more than 20 million mice and holes"),
        ("1.in", "1 225000000\n0\n", "1 1\n", "more than 20 million mice and holes"),
        ("1.in", "Input\n1 1\n", "1 ", "pasted samples are longer than 64 MiB"),
        ("notes.log", "", "a", "a line is longer than 64 MiB"),
        ("1.json", "{\"input\": \"", "a", "longer than 64 MiB"),
        ("1.json", "{\"", "a", "longer than 64 MiB"),
        ("1.json", "[", " ", "longer than 64 MiB"),
        ("1.json", "{\"inputs\": [", &format!("{:?},", "a".repeat(999)), "longer than 64 MiB"),
        ("1.json", "{\"problem\": {\"mice\": [", "1,", "longer than 64 MiB"),
    ] {
        let archive = zip(&[(format!("{name}.gz"), expanding(start, filling, 900, b""))]);
        assert_has(&check_capped("a.zip", &archive), cause);
    }
}

#[test]
fn json_that_is_short_enough_may_still_hold_too_much() {
    for (start, end, cause) in [
        ("{\"inputs\": [", "1]}", "more than 4 million values"),
        ("{\"inputs\": \"[", "1]\"}", "more than 4 million values"),
        ("{\"problem\": {\"mice\": [", "1]}}", "more than 20 million mice and holes"),
    ] {
        assert_has(&check_capped("a.json.gz", &expanding(start, "1,", 40, end.as_bytes())), cause);
    }
}

#[test]
fn answers_keep_to_the_limits() {
    for (mebibytes, cause) in [(900, "answers are longer than 64 MiB"), (9, "is not a number")] {
        let files = [("1.in", SAMPLE_1.into()), ("1.out.gz", expanding("", "7", mebibytes, b""))];
        assert_has(&check_capped("a.zip", &zip(&files)), cause);
    }
}

#[test]
fn names_keep_to_the_limits() {
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::GNULongName);
    header.set_size(900 * MIB as u64);
    header.set_cksum();
    let long_header = expanding(header.as_bytes(), "a", 900, b"");
    assert_has(&check_capped("a.tgz", &long_header), "header is longer than 1 MiB");
    let long_link = zip(&[(format!("1.in -> {}", "a".repeat(5000)), "")]);
    assert_has(&check_capped("a.zip", &long_link), "name is longer than 4 KiB");
}

#[test]
fn a_tar_file_may_be_larger_than_the_memory() {
    let mut header = tar::Header::new_gnu();
    header.set_path("main.cpp").unwrap();
    header.set_size(300 * MIB as u64);
    header.set_cksum();
    let (folder, tests) = (Folder::new(), tar(&[("1.in", SAMPLE_1), ("1.out", "11")]));
    folder.write("a.tgz", expanding(header.as_bytes(), " ", 300, &tests));
    assert_eq!(folder.run_limited("ulimit -d 250000", "check a.tgz").exits(0), "1 of 1 passed\n");
}

#[test]
fn a_plain_file_has_no_limits() {
    let (folder, case) = (Folder::new(), format!("1 1\n{}3\n5 1\n", "0".repeat(2 * MIB)));
    assert_has(&folder.pipe("solve", gzip(case.as_bytes())).err, "unpack it");
    assert_eq!(folder.pipe("solve", case).exits(0), "2\n");
}
