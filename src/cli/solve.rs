//! `mousehole solve`

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::engine::Engine;
use crate::api;
use crate::console::{self, Results};
use crate::input::case::{Case, Sink};
use crate::input::rules::Rules;
use crate::input::suite::{Purpose, Sources};
use crate::input::table::Tables;
use crate::output::{self, Answer, Details, Format, Printer, plot};
use crate::v1::ErrorCode;
use crate::v1::solve_response::Outcome;

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole solve < case.txt
  mousehole solve --plan --plot plan.svg case.txt
  mousehole solve --server http://127.0.0.1:50051 --verify --format jsonl cases/
  mousehole solve --mice treated.csv --holes controls.csv --caliper 0.05 --allow-partial --plan";

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Files, folders or zip files; standard input if there is none, or for -
    #[arg(value_name = "PATH", conflicts_with = "mice")]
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
    /// [default: text; csv for the plan of two tables]
    #[arg(long)]
    format: Option<Format>,
    /// Draw the first case's plan
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Say on standard error how many are placed, how far they walk, and how many holes are used
    #[arg(long)]
    summary: bool,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    rules: super::rules::Flags,
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    engine: Engine,
}

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    let Flags {
        paths,
        plan,
        certificate,
        verify,
        allow_partial,
        format,
        mut plot,
        summary,
        sources,
        rules,
        tables,
        engine,
    } = flags;
    let rules = Rules::from(rules);
    let summary = summary || rules.minimize_longest;
    let format =
        format.unwrap_or(if tables.are_given() && plan { Format::Csv } else { Format::Text });
    let _progress = Sources::show_progress(&paths, tables.are_given());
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
        match tables.read()? {
            Some(case) => ask(case),
            None => sources.read(&paths, Purpose::Solve, &mut ask),
        }
    };
    let (mut results, mut printer) =
        (Results::new(), Printer::new(format, Details { plan, certificate }));
    let mut is_all_well = true;
    engine.run(read, |case, mut outcome| {
        if verify && let Err(cause) = api::audit(&case.request, &outcome) {
            outcome = Outcome::Error(api::error(
                ErrorCode::Internal,
                format!("the answer fails verification: {cause}"),
            ));
        }
        output::reword(&case, &mut outcome);
        let answer = Answer::new(&case, &outcome);
        results.write(|out| printer.print(out, &case, &outcome, &answer))?;
        let mut complain = |message: &str| {
            results.flush().map(|()| console::say(format_args!("{}: {message}", case.origin)))
        };
        case.notes.iter().try_for_each(|note| complain(&format!("note: {note}")))?;
        match &answer {
            Err(error) if error.code() != ErrorCode::Infeasible => {
                is_all_well = false;
                complain(&error.message)?;
            }
            Err(error) if case.names.is_some() || error.crowd.is_some() => {
                complain(&format!("{}; --allow-partial places the most", error.message))?
            }
            Ok(answer) if summary => complain(&output::summary(answer))?,
            _ => {}
        }
        match (plot.take(), &answer) {
            (Some(path), Ok(answer)) => fs::write(&path, plot::draw(answer))
                .with_context(|| format!("cannot write {}", path.display()))?,
            (Some(_), Err(_)) => {
                is_all_well = false;
                complain("there is no plan to plot")?;
            }
            (None, _) => {}
        }
        Ok(())
    })?;
    results.flush()?;
    Ok(if is_all_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
