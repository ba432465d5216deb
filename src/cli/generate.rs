//! `mousehole generate`

use std::fs;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{ValueEnum, value_parser};

use super::files::{self, FileFormat, OutputFile};
use crate::console::{self, PROGRESS, Results, ShowProgress};
use crate::number::MAX_INTEGER;
use crate::shapes::{CONTEST_CAPACITY, CONTEST_SIZE, Generator, Shape};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole generate --shape one-short --mice 5000 --holes 2000
  mousehole generate --shape mixed --mice 4 --holes 3 --range -5..5 --max-capacity 2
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
    /// Keep coordinates from LOW to HIGH, both included [default: -1000000000..1000000000]
    #[arg(long, value_name = "LOW..HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<RangeInclusive<i64>>,
    /// Give no hole more places than this
    #[arg(long, value_name = "C", value_parser = value_parser!(i64).range(1..=1_000_000_000))]
    max_capacity: Option<i64>,
    /// How many cases to write
    #[arg(long, value_name = "K", default_value_t = 1)]
    cases: u64,
    /// The random seed; the same seed gives the same cases on every machine
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write SHAPE-SEED-NUMBER.in and .out pairs into this folder, overwriting nothing
    #[arg(long, short, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub(super) fn run(flags: &Flags) -> Result<ExitCode> {
    let shape = flags.shape.to_possible_value().context("the shape has no name")?;
    let (shape, mut generator) = (shape.get_name(), generator(flags)?);
    if let Some(folder) = &flags.output {
        FileFormat::FOLDER.check_name("--output", folder)?;
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }
    PROGRESS.set_length(flags.cases);
    let _progress = ShowProgress::new("{human_pos} cases");
    let mut results = Results::new();
    let digits = flags.cases.to_string().len().max(3);
    let mut seems_for_contest = flags.mice as usize <= CONTEST_SIZE && flags.max_capacity.is_none();
    for number in 1..=flags.cases {
        let case = generator.generate(flags.shape, flags.mice as usize, flags.holes as usize);
        if seems_for_contest && case.capacities.iter().any(|&places| places > CONTEST_CAPACITY) {
            seems_for_contest = false;
            console::say(format_args!(
                "note: case {number} has a capacity above the contest's {CONTEST_CAPACITY}; \
                 --max-capacity {CONTEST_CAPACITY} keeps to it"
            ));
        }
        if let Some(folder) = &flags.output {
            let total = case.answer().with_context(|| format!("case {number} has no answer"))?;
            let name = |extension| format!("{shape}-{}-{number:0digits$}.{extension}", flags.seed);
            let [input, answer] = ["in", "out"].map(|it| OutputFile::fresh(folder.join(name(it))));
            files::write(&[
                (&input, &|out| write!(out, "{case}")),
                (&answer, &|out| writeln!(out, "{total}")),
            ])?;
        } else {
            results.write(|out| write!(out, "{case}"))?;
        }
        PROGRESS.inc(1);
    }
    results.flush()?;
    Ok(ExitCode::SUCCESS)
}

fn generator(flags: &Flags) -> Result<Generator> {
    let mut generator = Generator::new(flags.seed);
    if let Some(range) = &flags.range {
        let has_own = matches!(flags.shape, Shape::Wide | Shape::Outlier);
        ensure!(!has_own, "--shape wide and outlier have their own range, so they take no --range");
        generator = generator.range(range.clone());
    }
    if let Some(most) = flags.max_capacity {
        let needed = i64::from(flags.mice) - i64::from(flags.shape == Shape::OneShort);
        ensure!(
            flags.shape == Shape::Mixed || i64::from(flags.holes) * most >= needed,
            "{} holes with --max-capacity {most} are too few for {} mice; only --shape mixed allows that",
            flags.holes,
            flags.mice
        );
        generator = generator.max_capacity(most);
    }
    Ok(generator)
}

fn range(text: &str) -> Result<RangeInclusive<i64>> {
    let whole = |word: &str| crate::number::Number::parse(word.trim_start_matches('=')).whole();
    let ends = text.split_once("..").and_then(|(low, high)| whole(low).zip(whole(high)));
    let (low, high) = ends.context("expected two whole numbers, as in -100..100")?;
    ensure!(low <= high, "LOW is above HIGH");
    ensure!(-MAX_INTEGER <= low && high <= MAX_INTEGER, "coordinates must be within ±4e18");
    Ok(low..=high)
}
