//! `mousehole stress` on a program with one mistake at a time.

#[expect(dead_code, reason = "it is named here for the linter, and built on its own")]
mod contestant;

use std::process::Command;
use std::sync::LazyLock;

use crate::support::*;

/// In a folder of its own, as `./contestant`.
fn folder() -> Folder {
    static PROGRAM: LazyLock<String> = LazyLock::new(|| {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/integration/stress/contestant.rs");
        let program = concat!(env!("CARGO_TARGET_TMPDIR"), "/contestant");
        let built =
            Command::new("rustc").args(["--edition=2024", "-O", source, "-o", program]).status();
        assert!(built.unwrap().success());
        program.into()
    });
    let folder = Folder::new();
    std::os::unix::fs::symlink(&*PROGRAM, folder.path("contestant")).unwrap();
    folder
}

/// With `p.sh`, a right program that first runs `prelude` with the case in `$case`.
fn folder_with_script(prelude: &str) -> Folder {
    let solver = env!("CARGO_BIN_EXE_mousehole");
    let script = format!("case=$(cat)\n{prelude}\necho \"$case\" | '{solver}' solve 2>/dev/null\n");
    Folder::with(&[("p.sh", &script)])
}

#[test]
fn a_right_program_passes() {
    let run = folder().run("stress --timeout 60s --seed 5 --cases 100 -- ./contestant none");
    assert_eq!(run.exits(0), "100 of 100 passed, with --seed 5\n");
    for note in ["corner cases passed too", "slowest: ", "s of CPU time", "peak memory: "] {
        assert_has(&run.err, note);
    }
    assert!(!run.err.contains("256 MB"), "{run:?}");
}

#[test]
fn stored_tests_in_an_archive_are_judged_and_the_first_failure_is_saved() {
    let (folder, mut zip) = (folder(), zip::ZipWriter::new(std::io::Cursor::new(Vec::new())));
    let (trap, large) =
        ("2 2\n1 0\n1 1\n-2 1\n", format!("5000 1\n{}\n0 5000\n", "1000000000 ".repeat(5000)));
    for (name, content) in
        [("1.in", &*large), ("2.in", trap), ("2.op", "2\n"), ("3.in", INFEASIBLE)]
    {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut zip, content.as_bytes()).unwrap();
    }
    folder.write("t.zip", zip.finish().unwrap().into_inner());
    assert_has(folder.run("check t.zip --answers op --include 2.in").exits(0), "1 of 1 passed");
    let run = |rest| folder.run(&format!("stress --timeout 60s --tests t.zip --save case {rest}"));
    assert_eq!(run("-- ./contestant none").exits(0), "3 of 3 passed\n");
    assert!(!folder.path("case").exists());
    assert_has(
        run("-- ./contestant greedy").exits(1),
        "2.in: wrong answer: expected 2, got 4\n2 of 3",
    );
    assert_eq!(folder.read("case"), trap);
    assert_has(&run("-- ./contestant 400-mb").err, "over the contest's limit of 256 MB");
    assert_has(run("--memory 300MiB -- ./contestant 400-mb").exits(1), "1.in: too much memory");
}

#[test]
fn even_the_shortest_run_reaches_the_corners() {
    for (mistake, verdict) in [
        ("20-million-places", "the array of places is full"),
        ("128-kib-buffer", "wrong answer"),
        ("zero-is-unreached", "got: -1"),
    ] {
        let run =
            folder().run(&format!("stress --timeout 60s --cases 1 -- ./contestant {mistake}"));
        assert_has(run.exits(1), verdict);
        assert_has(&run.err, "a corner of the contest's limits");
    }
}

#[test]
fn a_script_that_fails_on_the_greatest_sum_of_capacities_is_caught() {
    let has_many = "echo \"$case\" | awk 'NR > 2 { sum += $2 } END { exit sum <= 20000000 }'";
    let folder = folder_with_script(&format!("if {has_many}; then exit 139; fi"));
    assert_has(folder.run("stress --seed 1 --timeout 20s -- sh p.sh").exits(1), "crash");
}

#[test]
fn a_time_out_counts_only_if_it_happens_again_alone() {
    // The first try of each of the first three cases never ends.
    let folder = folder_with_script(
        "mark=$(echo \"$case\" | cksum | tr -d ' ').tried
        if [ ! -e $mark ] && [ $(ls | wc -l) -le 3 ]; then touch $mark; sleep 600; fi",
    );
    let run = folder.run("stress --seed 1 --cases 20 --timeout 3s --jobs 2 -- sh p.sh");
    assert_eq!(run.exits(0), "20 of 20 passed, with --seed 1\n");
    assert_has(&run.err, "timed out at first, and passed when run alone");
}

#[cfg(target_os = "linux")]
#[test]
fn the_second_try_runs_with_no_other_copy() {
    // Each copy of the first round stays for ever. A later one fails if it meets any of them.
    let folder = folder_with_script(
        "for id in $(cat first); do kill -0 $id 2>/dev/null && met=1; done
        if [ ! -e seen ] && [ $(wc -l < first) -lt 4 ]; then echo $$ >> first; exec sleep 600; fi
        touch seen; if [ $met ]; then exit 9; fi",
    );
    folder.write("first", "");
    folder.run("stress --seed 1 --cases 20 --timeout 3s --jobs 4 -- sh p.sh").exits(0);
    assert_eq!(folder.read("first").lines().count(), 4);
}

#[test]
fn a_failure_that_does_not_happen_again_is_reported_as_that() {
    let folder = folder_with_script("if mkdir once 2>/dev/null; then exit 1; fi");
    let run = folder.run("stress --timeout 60s -- sh p.sh");
    assert_has(run.exits(1), "crash");
    assert_has(&run.err, "passed this case on another try");
}

#[test]
fn the_cpu_time_of_a_time_out_includes_what_a_script_has_started() {
    let folder = Folder::with(&[("p.sh", "sh -c 'while :; do :; done'; echo 0")]);
    let run = folder.run("stress --seed 1 --jobs 1 -- sh p.sh");
    assert_has(run.exits(1), "time-out");
    let cpu = run.err.split_once(" s of CPU time").unwrap().0.rsplit(' ').next().unwrap();
    assert!(cpu.parse::<f64>().unwrap() > 0.01, "{run:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_stack_is_the_judges_where_the_system_allows_it() {
    let arguments = "stress --timeout 60s --seed 1 --cases 1 -- ./contestant table-on-stack";
    folder().run_limited("ulimit -Ss 8192", arguments).exits(0);
    let folder = Folder::with(&[("p.sh", "kill -SEGV $$")]);
    let run = folder.run_limited("ulimit -s 8192 && ulimit -c 0", "stress -- sh p.sh");
    assert_has(run.exits(1), "SIGSEGV");
    assert_has(&run.err, "a full stack (8.0 MiB); the judge's stack has 256 MB");
}

#[test]
fn too_much_memory_is_a_warning_or_on_request_a_failure() {
    let run = |flag| {
        folder().run(&format!("stress --timeout 60s --cases 1 {flag} -- ./contestant 400-mb"))
    };
    let warned = run("");
    assert_has(warned.exits(0), "1 of 1 passed");
    for note in ["peak memory: 40", "(n = 5000, m = 1,", "over the contest's limit of 256 MB"] {
        assert_has(&warned.err, note);
    }
    assert_has(run("--memory 300MiB").exits(1), "MiB, over 300.0 MiB)");
}

#[cfg(target_os = "linux")]
#[test]
fn our_own_memory_is_not_held_against_the_program() {
    let run = folder().run("stress --timeout 60s --cases 1 --memory 6MiB -- ./contestant none");
    assert_has(run.exits(0), "1 of 1 passed");
    assert_has(&run.err, "--memory was not checked");
}

#[test]
fn a_pass_over_the_contests_time_is_a_warning() {
    let folder = folder_with_script("if mkdir once 2>/dev/null; then sleep 1.1; fi");
    let run = folder.run("stress --timeout 60s --cases 1 -- sh p.sh");
    assert_has(run.exits(0), "1 of 1 passed");
    assert_has(&run.err, "over the contest's limit of 1 s, but only by the clock");
}

#[test]
fn a_long_case_ends_with_its_verdict_and_where_to_find_it() {
    for (flag, note) in [("", "--save FILE"), ("--save case", "the whole case is in case")] {
        let flags = format!("--timeout 60s --seed 1 --cases 2 {flag}");
        let run = folder().run(&format!("stress {flags} -- ./contestant infinity-9e12"));
        assert!(run.exits(1).split_whitespace().count() > 5000, "a pipe gets the whole case");
        assert_has(&run.err, note);
        let verdict = "case 2: wrong answer: expected 10000000000000, got 9999999999999\n";
        assert!(run.err.ends_with(verdict), "{}", run.err);
    }
}

#[test]
fn a_script_that_the_system_cannot_start_gets_the_reason() {
    use std::os::unix::fs::PermissionsExt;
    for (script, advice) in [
        ("#!/absent/python\nprint(0)\n", "its interpreter `/absent/python` was not found"),
        ("#!/bin/sh\r\necho 0\r\n", "Unix line ends"),
        #[cfg(target_os = "linux")]
        ("print(0)\n", "no `#!` line"),
    ] {
        // Linux does not run a file that any process holds open for writing, as a child that
        // another test is starting might. So the file that is run is written by `cp`.
        let folder = Folder::with(&[("draft", script)]);
        std::fs::set_permissions(folder.path("draft"), PermissionsExt::from_mode(0o755)).unwrap();
        let copied = Command::new("cp").args(["draft", "p"].map(|name| folder.path(name))).status();
        assert!(copied.unwrap().success());
        let run = folder.run("stress -- ./p");
        assert_eq!(run.exits(2), "");
        assert_has(&run.err, advice);
    }
}

#[test]
fn each_mistake_is_caught_and_shrunk() {
    for (mistake, verdict, most_numbers) in [
        ("32-bit", "wrong answer", 7),
        ("greedy", "wrong answer", 8),
        ("no-minus-one", "expected: -1", 6),
        ("infinity-1e9", "got: 1000000000\n", 6),
        ("infinity-9e12", "got: 9999999999999\n", 15_002),
        ("short-array", "index 5000 is out of bounds", 15_002),
    ] {
        let (folder, cases) = (folder(), if most_numbers > 10 { 2 } else { 400 });
        let flags = format!("--timeout 60s --seed 1 --cases {cases} --save case");
        let run = folder.run(&format!("stress {flags} -- ./contestant {mistake}"));
        let (case, ours) = (folder.read("case"), folder.run("solve case").out);
        for part in [verdict, &case, &format!("expected: {ours}"), "--seed 1"] {
            assert_has(run.exits(1), part);
        }
        assert!(case.split_whitespace().count() <= most_numbers, "{mistake}: {case}");
    }
}

#[test]
fn the_seed_repeats_a_run_on_any_number_of_cores() {
    let first = folder().run("stress --timeout 60s -- ./contestant no-minus-one").out;
    let seed = first.split_whitespace().last().unwrap();
    let again = format!("stress --timeout 60s --seed {seed} --jobs 5 -- ./contestant no-minus-one");
    assert_eq!(folder().run(&again).exits(1), first);
}

#[test]
fn an_endless_loop_is_a_time_out_with_little_output() {
    assert_has(
        folder().run("stress --seed 1 -- ./contestant endless").exits(1),
        "time-out after 2s\n\ninput:\n3 1\n",
    );
    let flood = folder().run("stress --timeout 1 -- ./contestant flood");
    assert!(flood.exits(1).contains("  ...\n") && flood.out.len() < 5000);
}

#[test]
fn a_program_that_cannot_be_run_is_no_failing_case() {
    for (command, advice) in [
        ("./absent", "cannot run ./absent"),
        ("contestant", "./contestant?"),
        ("true;true", "cannot run"),
    ] {
        let run = folder().run(&format!("stress -- {command}"));
        assert_eq!(run.exits(2), "");
        assert_has(&run.err, advice);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn no_child_outlives_a_time_out_or_a_signal() {
    // Under `nohup`, our children would ignore a hangup too. They do not inherit a handler.
    let _hangups = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup()).unwrap();
    for (timeout, stop) in
        [("1s", None), ("9m", Some("INT")), ("9m", Some("TERM")), ("9m", Some("HUP"))]
    {
        let (folder, mut command) = (folder(), binary());
        command.args(["stress", "--timeout", timeout, "--", "./contestant", "parent"]);
        let mut stress = command
            .current_dir(folder.path(""))
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap();
        let children = || -> Vec<String> {
            let names = folder.path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
            names.filter_map(|name| Some(name.to_str()?.strip_suffix(".pid")?.into())).collect()
        };
        wait_until(|| !children().is_empty());
        stop.inspect(|name| signal(stress.id(), name));
        assert_eq!(stress.wait().unwrap().code(), Some(if stop.is_some() { 130 } else { 1 }));
        let runs = |id: &String| {
            std::fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|line| !line.is_empty())
        };
        wait_until(|| !children().iter().any(runs));
    }
}
