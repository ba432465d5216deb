//! What a failure probably means, and what to try next.

use std::path::Path;
use std::process::ExitStatus;

use super::program::{Fault, Program, Run};
use super::usage::CONTEST_MEMORY;
use super::{Counterexample, FailedTest, Stress, shrink};

const COMPILERS: [&str; 9] =
    ["c++", "cc", "clang", "clang++", "g++", "gcc", "javac", "kotlinc", "rustc"];

const STANDARD_STREAMS: &str = "it must read the case from standard input and print the total to \
    standard output; if it opens files, as with freopen, take that out or compile with -DONLINE_JUDGE";

pub(crate) fn hints(stress: &Stress, failure: &Counterexample) -> Vec<String> {
    let Counterexample { case_name, case, fault, run, is_erratic } = failure;
    let origin = case_name
        .corner
        .map(|_| format!("this began as a corner of the contest's limits: {case_name}"));
    let mut hints = Vec::from_iter(origin);
    hints.extend(about_fault(&stress.program, *fault, run, || {
        shrink::smaller(case).next().is_none()
    }));
    // A program that ignores standard input fails every case, so its case shrinks to one mouse and
    // one hole.
    let fails_any = case.mice.len() + case.holes.len() == 2;
    hints.extend(about_streams(&stress.program, *fault, run, fails_any));
    if *is_erratic {
        let advice =
            if stress.jobs > 1 { "; if its copies share a file, give --jobs 1" } else { "" };
        hints.push(format!(
            "the program passed this case on another try, so it depends on more than its input, \
             such as uninitialised memory{advice}"
        ));
    }
    hints
}

/// The hints for the first test that failed.
pub(crate) fn hints_for_test(
    program: &Program,
    FailedTest { test, fault, run }: &FailedTest<'_>,
    has_failed_all: bool,
) -> Vec<String> {
    let mut hints = about_fault(program, *fault, run, || false);
    hints.extend(about_streams(program, *fault, run, has_failed_all));
    hints.iter().map(|hint| format!("{}: {hint}", test.origin)).collect()
}

fn about_fault(
    program: &Program,
    fault: Fault,
    run: &Run,
    is_tiniest: impl Fn() -> bool,
) -> Vec<String> {
    match fault {
        Fault::Timeout(_) => about_time(run, is_tiniest()).into(),
        Fault::Crash(status) => Vec::from_iter(about_stack(program, run, status)),
        Fault::WrongAnswer | Fault::Memory(_) => Vec::new(),
    }
}

fn about_time(run: &Run, is_tiniest: bool) -> [String; 2] {
    let cause = if is_tiniest {
        "this is the tiniest case, so the program has a slow start, or it never ends"
    } else if run.usage.has_waited() {
        "so it waited for part of that time: it sleeps or is blocked, or the machine is busy"
    } else {
        "so it is too slow for this case, or in an endless loop"
    };
    [
        format!("on a second try, alone, it was stopped after {}", run.usage.times()),
        format!("{cause}; a longer --timeout gives it more time"),
    ]
}

fn about_stack(program: &Program, run: &Run, status: ExitStatus) -> Option<String> {
    if String::from_utf8_lossy(&run.errors.bytes).contains("java.lang.StackOverflowError") {
        return Some("Java sets the size of its own stack; `java -Xss256m` enlarges it".into());
    }
    let stack = program.stack.filter(|_| is_segmentation_fault(status))?;
    let cause = format!("SIGSEGV usually means an index out of bounds, or a full stack ({stack})");
    Some(if stack < CONTEST_MEMORY {
        format!(
            "{cause}; the judge's stack has 256 MB, but this system allows no more (`ulimit -Hs`)"
        )
    } else {
        cause
    })
}

#[cfg(unix)]
fn is_segmentation_fault(status: ExitStatus) -> bool {
    use std::os::unix::process::ExitStatusExt;
    let signal = rustix::process::Signal::SEGV.as_raw();
    // A shell passes on its child's signal as an exit status.
    status.signal() == Some(signal) || status.code() == Some(128 + signal)
}

#[cfg(not(unix))]
fn is_segmentation_fault(_: ExitStatus) -> bool {
    false
}

fn about_streams(program: &Program, fault: Fault, run: &Run, fails_any: bool) -> Option<String> {
    let name = Path::new(&program.name).file_name()?.to_string_lossy();
    let ignores_input = !run.has_read_input && fails_any;
    match fault {
        _ if COMPILERS.contains(&&*name) => {
            Some(format!("{name} is a compiler; run it first, and give the program that it makes"))
        }
        Fault::WrongAnswer if run.output.is_blank() => {
            Some(format!("the program printed nothing: {STANDARD_STREAMS}"))
        }
        Fault::WrongAnswer | Fault::Crash(_) if ignores_input => {
            Some(format!("the program does not seem to read its input: {STANDARD_STREAMS}"))
        }
        _ => None,
    }
}
