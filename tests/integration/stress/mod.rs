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

#[test]
fn a_right_program_passes() {
    let run = folder().run("stress --timeout 60s --seed 5 --cases 100 -- ./contestant none");
    assert_eq!(run.exits(0), "100 of 100 passed, with --seed 5\n");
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
#[test]
fn no_child_outlives_a_time_out_or_a_signal() {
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
