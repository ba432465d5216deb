//! `mousehole stress`, on random cases. `stored.rs` has the rest of `stress --tests`.

mod stored;

use std::ffi::OsString;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use bytesize::ByteSize;
use clap::value_parser;

use super::files::{self, FileFormat, OutputFile};
use super::{engine, signals, sources};
use crate::console::{PROGRESS, Results, ShowProgress, say};
use crate::stress::{self, CORNERS, Counterexample, Finding, Program, Stress};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole stress -- ./solution
  mousehole stress --tests tests.zip -- ./solution
  mousehole stress --timeout 10s --save failing.txt -- python3 solution.py
  mousehole stress --memory 256MiB -- java -Xss256m Main

Exit status: 0 if the program passes, 1 if it fails a case, 2 if it cannot be run.";

const DEFAULT_CASES: u64 = 400;

#[derive(clap::Args)]
#[command(mut_group("sources", |group| group.requires("tests")))]
#[command(mut_arg("answers", |arg| arg.requires("tests")))]
pub(super) struct Flags {
    /// Run every test in this folder, archive or file, in place of random cases; may be given several times
    #[arg(long, value_name = "PATH", conflicts_with_all = ["cases", "seed"])]
    tests: Vec<PathBuf>,
    /// How many random cases to run; corner cases at the contest's limits always follow them
    #[arg(long, value_name = "K", default_value_t = DEFAULT_CASES, value_parser = value_parser!(u64).range(1..))]
    cases: u64,
    /// The random seed; the same seed gives the same cases [default: a new one each time]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// How long the program may take for one case, by the clock
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = time)]
    timeout: Duration,
    /// Fail a case on which the program's memory peaks above this [default: warn above the contest's 256MiB]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<ByteSize>,
    /// Write the first failing case to this file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// How many copies of the program run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// A program that reads one case from standard input and prints its total, or -1
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    sources: sources::Flags,
    #[command(flatten)]
    answers: sources::AnswerFlags,
}

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    let Flags { tests, cases, seed, timeout, memory, save, jobs, mut command, .. } = flags;
    // After `--tests t/*.in -- ./solution`, the second test would be taken for the program.
    let is_like_program = |test: &PathBuf| {
        let program = Path::new(&command[0]);
        program.exists()
            && (program.parent(), program.extension()) == (test.parent(), test.extension())
    };
    ensure!(
        !(command.iter().any(|word| word == "--") && tests.iter().any(is_like_program)),
        "--tests takes one path; give it for each path, or give a folder and --include GLOB"
    );
    let inputs = command.iter().map(PathBuf::from).filter(|it| it.is_file());
    let inputs: Vec<PathBuf> = inputs.chain(tests.iter().cloned()).collect();
    let save = save.map(|path| OutputFile::new("--save", path, FileFormat::CONTEST_TEXT, &inputs));
    let save = save.transpose()?;
    if let Some(path) = save.as_ref().map(|file| &file.path).filter(|path| path.is_file()) {
        let is_case = fs::read(path)?.iter().all(|byte| b"0123456789- \r\n".contains(byte));
        ensure!(is_case, "--save would overwrite {}, which is not a case", path.display());
    }
    let seed = seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000_000);
    let (name, stack) = (command.remove(0), stress::enlarge_stack());
    let program = Program { name, arguments: command, timeout, memory, stack };
    let stress = Stress { program, jobs: engine::jobs(jobs) };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    if !tests.is_empty() {
        let found = stored::read(&tests, &flags.sources, &flags.answers)?;
        return stored::judge(&runtime, &stress, found, save.as_ref());
    }
    match runtime.block_on(find(&stress, seed, cases))? {
        None => Ok(ExitCode::from(signals::INTERRUPTED)),
        Some(Finding::Passed(worst)) => {
            let mut results = Results::new();
            results.write(|out| writeln!(out, "{cases} of {cases} passed, with --seed {seed}"))?;
            results.flush()?;
            say(format_args!("the {CORNERS} corner cases passed too"));
            worst.notes(memory).into_iter().for_each(say);
            Ok(ExitCode::SUCCESS)
        }
        Some(Finding::Failed(failure)) => {
            let count =
                if cases == DEFAULT_CASES { String::new() } else { format!(" --cases {cases}") };
            report(&stress, &failure, &format!("--seed {seed}{count}"), save.as_ref())?;
            Ok(ExitCode::FAILURE)
        }
    }
}

/// Saves and prints the failure. The hints about it go to standard error.
fn report(
    stress: &Stress,
    failure: &Counterexample,
    flags: &str,
    save: Option<&OutputFile>,
) -> Result<()> {
    let saved =
        save.map_or(Ok(()), |file| files::write(&[(file, &|out| write!(out, "{}", failure.case))]));
    let (mut results, is_long) = (Results::new(), stress::is_long(&failure.case));
    // A write error is ignored, since `main` would turn a closed pipe into a pass.
    let _ = results
        .write(|out| {
            stress::report(out, failure, is_long && io::stdout().is_terminal())?;
            writeln!(out, "\nto repeat this run: {flags}")
        })
        .and_then(|()| results.flush());
    stress::hints(stress, failure).into_iter().for_each(say);
    if is_long {
        match save.map(|file| &file.path) {
            None => say("the case is long; --save FILE writes all of it to a file"),
            Some(path) if saved.is_ok() => say(format!("the whole case is in {}", path.display())),
            Some(_) => {}
        }
        say(stress::verdict(failure));
    }
    saved
}

/// `None` if the search is interrupted before it has a result. Dropping the search kills the
/// programs that it has started.
async fn find(stress: &Stress, seed: u64, cases: u64) -> Result<Option<Finding>> {
    let mut interrupt = std::pin::pin!(signals::any_end()?);
    PROGRESS.set_length(cases.saturating_add(CORNERS as u64));
    PROGRESS.set_message("cases");
    let _progress = ShowProgress::new("{human_pos} {msg}");
    let mut outcome = tokio::select! {
        found = stress.search(seed, cases) => found?,
        () = &mut interrupt => return Ok(None),
    };
    if let Finding::Failed(failure) = &mut outcome {
        PROGRESS.set_message("cases; shrinking one that fails");
        tokio::select! {
            shrunk = stress.shrink(failure) => shrunk?,
            () = interrupt => {}
        }
    }
    Ok(Some(outcome))
}

/// A plain `256` would count in bytes, which nobody means.
fn memory(text: &str) -> Result<ByteSize, &'static str> {
    let size = text.parse().ok().filter(|&size| size >= ByteSize::mb(1));
    size.ok_or("expected a size of at least 1MB with its unit, such as 256MiB")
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
