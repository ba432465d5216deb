//! `mousehole stress`

use std::ffi::OsString;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::value_parser;

use super::{engine, signals};
use crate::console::{PROGRESS, Results, ShowProgress};
use crate::stress::{self, Failure, Program, Stress};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole stress -- ./solution
  mousehole stress --timeout 10s --save failing.txt -- python3 solution.py

Exit status: 0 if the program passes, 1 if it fails a case, 2 if it cannot be run.";

const DEFAULT_CASES: u64 = 400;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// How many cases
    #[arg(long, value_name = "K", default_value_t = DEFAULT_CASES, value_parser = value_parser!(u64).range(1..))]
    cases: u64,
    /// The same seed gives the same cases [default: a new one each time]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// How long the program may take for one case
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = time)]
    timeout: Duration,
    /// Write the failing case to this file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// How many copies of the program run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// A program that reads one case from standard input and prints its total, or -1
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

pub(super) fn run(
    Flags { cases, seed, timeout, save, jobs, mut command }: Flags,
) -> Result<ExitCode> {
    if let Some(path) = save.as_ref().filter(|path| path.is_file()) {
        let is_case = fs::read(path)?.iter().all(|byte| b"0123456789- \r\n".contains(byte));
        ensure!(is_case, "--save would overwrite {}, which is not a case", path.display());
    }
    let seed = seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000_000);
    let program = Program { name: command.remove(0), arguments: command, timeout };
    let stress = Stress { program, jobs: engine::jobs(jobs) };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let Some(failure) = runtime.block_on(find(&stress, seed, cases))? else {
        return Ok(ExitCode::from(signals::INTERRUPTED));
    };
    let mut results = Results::new();
    let Some(failure) = failure else {
        results.write(|out| writeln!(out, "{cases} of {cases} passed, with --seed {seed}"))?;
        return Ok(results.flush().map(|()| ExitCode::SUCCESS)?);
    };
    let count = if cases == DEFAULT_CASES { String::new() } else { format!(" --cases {cases}") };
    let saved = save.map_or(Ok(()), |path| {
        fs::write(&path, failure.case.to_string())
            .with_context(|| format!("cannot write {}", path.display()))
    });
    // A reader that leaves early must not turn a failure into a pass.
    let _ = results
        .write(|out| {
            stress::report(out, &failure)?;
            writeln!(out, "\nto repeat this run: --seed {seed}{count}")
        })
        .and_then(|()| results.flush());
    saved.map(|()| ExitCode::FAILURE)
}

/// `None` if it is interrupted before it finds anything. Dropping a run kills its programs.
async fn find(stress: &Stress, seed: u64, cases: u64) -> Result<Option<Option<Failure>>> {
    let mut interrupt = std::pin::pin!(signals::any_end()?);
    PROGRESS.set_length(cases);
    PROGRESS.set_message("cases");
    let _progress = ShowProgress::new("{human_pos} {msg}");
    let mut failure = tokio::select! {
        found = stress.search(seed, cases) => found?,
        () = &mut interrupt => return Ok(None),
    };
    if let Some(failure) = &mut failure {
        PROGRESS.set_message("cases; shrinking one that fails");
        tokio::select! {
            shrunk = stress.shrink(failure) => shrunk?,
            () = interrupt => {}
        }
    }
    Ok(Some(failure))
}

/// A plain number counts in seconds.
fn time(text: &str) -> Result<Duration> {
    let time = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds)?,
        Err(_) => humantime::parse_duration(text)?,
    };
    ensure!(!time.is_zero(), "no program is done in no time");
    Ok(time)
}
