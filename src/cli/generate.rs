//! `mousehole generate`

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ValueEnum, value_parser};

use crate::console::{PROGRESS, Results, ShowProgress};
use crate::shapes::{Generator, Shape};
use crate::{Options, SolveError, solve};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole generate --shape one-short --mice 5000 --holes 2000
  mousehole generate --shape clusters --cases 100 --seed 7 --output cases";

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The kind of case
    #[arg(long, default_value = "uniform")]
    shape: Shape,
    /// Mice in each case
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u32).range(..=100_000_000))]
    mice: u32,
    /// Holes in each case
    #[arg(long, value_name = "M", default_value_t = 10, value_parser = value_parser!(u32).range(..=100_000_000))]
    holes: u32,
    /// How many cases
    #[arg(long, value_name = "K", default_value_t = 1)]
    cases: u64,
    /// The same seed gives the same cases on every machine
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write SHAPE-SEED-NUMBER.in and .out pairs into this folder, overwriting nothing
    #[arg(long, short, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub(super) fn run(flags: &Flags) -> Result<ExitCode> {
    PROGRESS.set_length(flags.cases);
    let _progress = ShowProgress::new("{human_pos} cases");
    let (mut generator, mut results) = (Generator::new(flags.seed), Results::new());
    let shape = flags.shape.to_possible_value().context("the shape has no name")?;
    let digits = flags.cases.to_string().len().max(3);
    for number in 1..=flags.cases {
        let case = generator.generate(flags.shape, flags.mice as usize, flags.holes as usize);
        if let Some(folder) = &flags.output {
            let total = match solve(&case.problem(), Options::new()) {
                Err(SolveError::Infeasible { .. }) => -1,
                solved => {
                    solved.with_context(|| format!("case {number} has no answer"))?.total_distance
                }
            };
            let stem =
                folder.join(format!("{}-{}-{number:0digits$}", shape.get_name(), flags.seed));
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot create {}", folder.display()))?;
            create(&stem.with_extension("in"), |out| write!(out, "{case}"))?;
            create(&stem.with_extension("out"), |out| writeln!(out, "{total}"))?;
        } else {
            results.write(|out| write!(out, "{case}"))?;
        }
        PROGRESS.inc(1);
    }
    results.flush()?;
    Ok(ExitCode::SUCCESS)
}

fn create(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let written = File::create_new(path)
        .map(BufWriter::new)
        .and_then(|mut out| write(&mut out).and_then(|()| out.flush()));
    written.with_context(|| format!("cannot write {}", path.display()))
}
