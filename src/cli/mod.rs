//! The `mousehole` command.
//!
//! 1. This file parses the arguments. `amounts.rs`, `rules.rs`, `sources.rs` and `tables.rs` hold
//!    groups of flags.
//! 2. The command's own file runs it: `solve.rs`, `check.rs`, `stress/`, `generate.rs` or
//!    `serve/`.
//! 3. For `solve` and `check`, `crate::input` reads the cases and `engine/` has them solved.
//! 4. `solve.rs` prints each answer through `crate::output`, and `check.rs` compares it.
//!
//! `signals.rs` listens for Ctrl-C and other signals. `files/` writes every output file.

mod amounts;
mod check;
mod engine;
mod files;
mod generate;
mod rules;
mod serve;
mod signals;
mod solve;
mod sources;
mod spans;
mod stress;
mod tables;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::console;

/// Puts mice on a line into holes of limited capacity at the least total distance
#[derive(Parser)]
#[command(name = "mousehole", version, propagate_version = true, after_help = EXAMPLES)]
enum Command {
    /// Run the gRPC server
    #[command(after_help = serve::EXAMPLES)]
    Serve(serve::Flags),
    /// Solve cases from contest text, JSON, folders, archives or tables
    #[command(after_help = solve::EXAMPLES)]
    Solve(Box<solve::Flags>),
    /// Solve cases that come with expected answers, and report each mismatch
    #[command(after_help = check::EXAMPLES)]
    Check(check::Flags),
    /// Test a program of your own on your tests, or on random cases and shrink one that it fails
    #[command(after_help = stress::EXAMPLES)]
    Stress(stress::Flags),
    /// Write seeded random cases in contest text
    #[command(after_help = generate::EXAMPLES)]
    Generate(generate::Flags),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(mousehole completions bash)")]
    Completions { shell: clap_complete::Shell },
}

const EXAMPLES: &str = "\
Examples:
  mousehole serve
  mousehole solve cases.txt
  mousehole check tests.zip
  mousehole stress -- ./solution
  mousehole generate --shape exact | mousehole solve --plan

Exit status: 0 if every case got an answer, 1 if a case was bad or did not match, 2 if the \
command could not run.";

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    let outcome = match Command::try_parse() {
        Ok(command) => command.run(),
        Err(help)
            if !help.use_stderr()
                || help.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            help.exit()
        }
        Err(error) => Err(anyhow::Error::msg(one_line(&error))),
    };
    match outcome {
        Ok(code) => code,
        // Whoever reads the output has closed it on purpose, as `head` does.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Serve(flags) => serve::run(flags),
            Self::Solve(flags) => solve::run(*flags),
            Self::Check(flags) => check::run(flags),
            Self::Stress(flags) => stress::run(flags),
            Self::Generate(flags) => generate::run(&flags),
            Self::Completions { shell } => {
                // `clap_complete` panics if its writer fails, so it writes to memory first.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "mousehole", &mut script);
                io::stdout().write_all(&script)?;
                Ok(ExitCode::SUCCESS)
            }
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// The cause and the tip of a usage error on one line, without clap's usage summary.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let wanted =
        paragraphs.take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
    wanted
        .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect::<Vec<_>>()
        .join("; ")
}
