//! `mousehole solve`

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};

use super::engine::Engine;
use crate::api;
use crate::console::{self, Results};
use crate::input::case::{Case, Sink};
use crate::input::rules::Rules;
use crate::input::suite::{Purpose, Sources};
use crate::input::table;
use crate::output::{self, Answer, Details, Printer, plot};
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole solve < case.txt
  mousehole solve --plan --plot plan.svg case.txt
  mousehole solve --server http://127.0.0.1:50051 --verify --format jsonl cases/
  mousehole solve --table study.csv --by treat --caliper 0.05 --allow-partial --keep all
  mousehole solve --mice orders.csv --holes payments.xlsx --position time --max-distance 15m --plan";

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Files, folders or archives; standard input if there is none, or for -
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Say who goes where
    #[arg(long)]
    plan: bool,
    /// Give the potentials that prove the plan optimal
    #[arg(long)]
    certificate: bool,
    /// Check each answer's proof here, whoever solved it
    #[arg(long)]
    verify: bool,
    /// If not all mice can be placed, place the most at the least total
    #[arg(long)]
    allow_partial: bool,
    /// [default: text; csv for the plan of tables]
    #[arg(long)]
    format: Option<Format>,
    /// Draw the first case's plan
    #[arg(long, value_name = "FILE.svg", value_parser = PathBufValueParser::new().try_map(svg))]
    plot: Option<PathBuf>,
    /// Say on standard error how many are placed, how far they walk, and how many holes are used
    #[arg(long)]
    summary: bool,
    #[command(flatten)]
    sources: super::sources::Flags,
    #[command(flatten)]
    rules: super::rules::Flags,
    #[command(flatten)]
    tables: super::tables::Flags,
    #[command(flatten)]
    engine: Engine,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A line for each case: the total, -1 if infeasible, or `error`
    Text,
    /// A SolveResponse in protobuf JSON for each case
    Jsonl,
    /// A row for each case, or for each move of its plan
    Csv,
}

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    let Flags { paths, certificate, verify, allow_partial, mut plot, .. } = flags;
    let (rules, sources) = (Rules::from(flags.rules), Sources::from(flags.sources));
    let kept = !flags.tables.keep.is_empty();
    let tables = flags.tables.settings(sources.max_unzipped);
    let (plan, summary) = (flags.plan || kept, flags.summary || rules.minimize_longest);
    let default = if tables.is_some() && plan { Format::Csv } else { Format::Text };
    let format = flags.format.unwrap_or(default);
    ensure!(!kept || format == Format::Csv, "--keep needs --format csv");

    let _progress = Sources::show_progress(&paths, tables.is_some());
    let mut plots_next = plot.is_some();
    let read = move |sink: &mut Sink<'_>| {
        let mut ask = |mut case: Case| {
            case.shows_plan |= plan;
            case.shows_certificate |= certificate;
            let request = Arc::make_mut(&mut case.request);
            request.want_plan |= std::mem::take(&mut plots_next) || plan || verify || summary;
            request.want_certificate |= certificate || verify;
            request.allow_partial |= allow_partial;
            rules.apply(&mut case);
            sink(case)
        };
        let Some(tables) = tables else { return sources.read(&paths, Purpose::Solve, &mut ask) };
        let (case, reading) = table::read(&tables)?;
        reading.iter().for_each(console::say);
        ask(case)
    };
    let mut printer = Printer::new(format.into(), Details { plan, certificate, kept });
    let (mut results, mut is_all_well) = (Results::new(), true);
    flags.engine.run(read, |case, mut outcome| {
        if verify && let Err(cause) = api::audit(&case.request, &outcome) {
            let cause = format!("the answer fails verification: {cause}");
            outcome = Outcome::Error(api::error(ErrorCode::Internal, cause));
        }
        output::reword(&case, &mut outcome);
        let answer = Answer::new(&case, &outcome);
        let mut remarks = output::remarks(&case, &answer, summary);
        is_all_well &=
            answer.as_ref().err().is_none_or(|error| error.code() == ErrorCode::Infeasible);
        // Before the output, whose reader may leave early.
        let drawn = plot.take().map_or(Ok(true), |path| draw(&path, &answer));
        if let Ok(false) = drawn {
            is_all_well = false;
            remarks.push(case.about("there is no plan to plot"));
        }
        let mut printed = results.write(|out| printer.print(out, &case, &outcome, &answer));
        if !remarks.is_empty() {
            printed = printed.and_then(|()| results.flush());
            remarks.iter().for_each(console::say);
        }
        drawn?;
        Ok(printed?)
    })?;
    results.flush()?;
    Ok(if is_all_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Whether there was a plan to draw.
fn draw(path: &Path, answer: &Result<Answer<'_>, Error>) -> Result<bool> {
    let Ok(answer) = answer else { return Ok(false) };
    fs::write(path, plot::draw(answer))
        .with_context(|| format!("cannot write {}", path.display()))?;
    Ok(true)
}

fn svg(path: PathBuf) -> Result<PathBuf, &'static str> {
    const OTHERS: [&str; 10] =
        ["png", "jpg", "jpeg", "pdf", "gif", "webp", "bmp", "tif", "tiff", "eps"];
    let extension = path.extension().unwrap_or_default();
    let is_other = OTHERS.iter().any(|other| extension.eq_ignore_ascii_case(other));
    if is_other { Err("the plot is SVG, so give a name that ends in .svg") } else { Ok(path) }
}

impl From<Format> for output::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Jsonl => Self::Jsonl,
            Format::Csv => Self::Csv,
        }
    }
}
