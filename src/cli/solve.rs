//! `mousehole solve`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, bail, ensure};

use super::engine::{Engine, Task};
use super::files::{self, FileFormat, OutputFile};
use crate::Options;
use crate::console::{self, Results, Stage};
use crate::input::case::{Case, Sink};
use crate::input::suite::{Purpose, Sources, Unread};
use crate::input::{STANDARD_INPUT, table};
use crate::model::{Answer, Failure, Instance, Outcome, TypedRules};
use crate::output::{self, Format, Printer, balance, matched, plot};

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole solve < case.txt
  mousehole solve --plan --plot plan.svg case.txt
  mousehole solve --server http://127.0.0.1:50051 --verify --format jsonl cases/
  mousehole solve --table study.csv --by treat --logit --caliper 0.2sd --allow-partial --plan
  mousehole solve --mice orders.csv --holes payments.xlsx --position time --max-distance 15m --plan

`mousehole solve --help` lists all flags.";

/// The arguments that `-h` shows. `--help` has all.
const COMMON: &str = "paths plan verify allow_partial format plot summary max_distance direction \
    penalty squared mice holes table by group position ratio matched server";

#[derive(clap::Args)]
#[command(mut_args(|it| {
    let is_common = COMMON.split(' ').any(|id| it.get_id() == id);
    it.hide_short_help(!is_common)
}))]
pub(super) struct Flags {
    /// Files, folders or archives; with no path, or with -, standard input is read
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Say who goes where
    #[arg(long)]
    plan: bool,
    /// Give the potentials that prove the plan optimal
    #[arg(long)]
    certificate: bool,
    /// Check each answer's proof in this process, even if a server solved the case
    #[arg(long)]
    verify: bool,
    /// If not all mice can be placed, place as many as possible at the least total
    #[arg(long)]
    allow_partial: bool,
    /// How to print the answers [default: text; csv for the plan of tables]
    #[arg(long)]
    format: Option<Format>,
    /// Draw the first case's plan in this SVG file
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Say on standard error how many mice are placed, how far they walk, and how many holes are used
    #[arg(long)]
    summary: bool,
    #[command(flatten)]
    sources: super::sources::Flags,
    #[command(flatten)]
    rules: super::rules::Flags,
    #[command(flatten)]
    tables: super::tables::Flags,
    #[command(flatten)]
    amounts: super::amounts::Flags,
    #[command(flatten)]
    engine: Engine,
}

impl Flags {
    /// All files and folders that the command reads.
    fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs: Vec<_> = self.paths.iter().chain(self.tables.paths()).cloned().collect();
        if inputs.is_empty() || inputs.iter().any(|path| path == STANDARD_INPUT) {
            inputs.push("/dev/stdin".into());
        }
        inputs.extend(self.engine.credential_paths().cloned());
        inputs
    }

    /// The files of `--plot`, `--matched` and `--balance`.
    fn outputs(&self) -> Result<Vec<(Extra, OutputFile)>> {
        let mut files: Vec<(Extra, OutputFile)> = Vec::new();
        for (extra, path, format) in [
            (Extra::Plot, &self.plot, FileFormat::SVG),
            (Extra::Matched, &self.tables.matched, FileFormat::CSV),
            (Extra::Balance, &self.tables.balance, FileFormat::CSV),
        ] {
            let Some(path) = path.clone() else { continue };
            let file = OutputFile::new(extra.flag(), path, format, &self.inputs())?;
            if let Some((other, _)) = files.iter().find(|(_, other)| other.collides_with(&file)) {
                bail!("{} would overwrite the file of {}", extra.flag(), other.flag());
            }
            files.push((extra, file));
        }
        Ok(files)
    }
}

/// A file that is written from the first case's plan.
#[derive(Clone, Copy)]
enum Extra {
    Plot,
    Matched,
    Balance,
}

impl Extra {
    fn flag(self) -> &'static str {
        ["--plot", "--matched", "--balance"][self as usize]
    }

    fn write(self, out: &mut dyn Write, case: &Case, answer: &Answer<'_>) -> io::Result<()> {
        match (self, &case.labels) {
            (Self::Plot, _) => out.write_all(plot::draw(answer).as_bytes()),
            (Self::Matched, Some(labels)) => matched::write(out, answer, &labels.sides),
            (Self::Balance, Some(labels)) => balance::write(out, answer, &labels.covariates),
            (_, None) => unreachable!("these flags need tables"),
        }
    }
}

pub(super) fn run(mut flags: Flags) -> Result<ExitCode> {
    let files = flags.outputs()?;
    let Flags { paths, certificate, verify, .. } = flags;
    let amounts = flags.amounts.settings(flags.allow_partial, &mut flags.rules);
    let (ratio, has_own_counts) = (amounts.ratio, amounts.full || amounts.has_weights());
    let allow_partial = flags.allow_partial || ratio.least.is_some();
    let (rules, sources) = (TypedRules::try_from(flags.rules)?, flags.sources.sources()?);
    flags.tables.check(&rules)?;
    super::amounts::check(&amounts, &rules)?;
    let has_unused_holes = flags.tables.unused_holes;
    let (kept, is_strict) = (!flags.tables.keep.is_empty(), flags.tables.strict);
    let plan = flags.plan || kept || has_unused_holes;
    let summary = flags.summary || rules.minimize_longest;
    let is_shuffled = flags.tables.shuffle.is_some();
    let shows_names = plan || certificate || flags.plot.is_some();
    let tables = flags.tables.settings(sources.max_unzipped, &rules, amounts, shows_names);
    let default = if tables.is_some() && plan { Format::Csv } else { Format::Text };
    let format = flags.format.unwrap_or(default);
    ensure!(!kept || format == Format::Csv, "--keep needs --format csv");
    ensure!(!has_unused_holes || format == Format::Csv, "--unused-holes needs --format csv");
    ensure!(
        !is_shuffled || format != Format::Jsonl,
        "--shuffle needs --format text or csv, since jsonl has only the shuffled rows' indices"
    );
    ensure!(
        !has_own_counts || format != Format::Jsonl,
        "weights and --full need --format text or csv, since jsonl has only the solver's whole counts"
    );

    // The warning about unfair shares advises --one-each-first, so it is given only if that flag
    // could be added.
    let watches_shares = allow_partial
        && (ratio.most > 1 && ratio.least.unwrap_or(0) == 0 && rules.max_placed.is_none())
        && !(rules.one_each_first || rules.minimize_longest || rules.squared);

    let _progress = Sources::show_progress(&paths, tables.is_some());
    let has_cost =
        Arc::new(if rules.borrowed().has_total_cost() { true.into() } else { OnceLock::new() });
    let first_has_cost = Arc::clone(&has_cost);
    let read = move |sink: &mut dyn Sink| {
        let sink = &mut NotingCosts(sink, &first_has_cost);
        let Some(tables) = tables else { return sources.read(&paths, Purpose::Solve, sink) };
        let table::Reading { case, reports, doubts } = table::read(&tables)?;
        reports.iter().for_each(console::say);
        doubts.iter().for_each(console::warn);
        ensure!(!is_strict || doubts.is_empty(), "--strict allows no doubt about a table");
        sink.case(Box::new(case)).map(|()| Unread::default())
    };
    let details = Options::new().plan(plan).certificate(certificate).allow_partial(allow_partial);
    let printer = Printer { format, details, has_kept: kept, has_unused_holes, has_cost };
    let has_failed = AtomicBool::new(false);
    let task =
        Arc::new(SolveTask { rules, printer, verify, summary, watches_shares, files, has_failed });
    flags.sources.sum_up(&flags.engine.run(read, &task)?);
    Ok(if task.has_failed.load(Relaxed) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Notes whether the first case has costs.
struct NotingCosts<'a>(&'a mut dyn Sink, &'a OnceLock<bool>);

impl Sink for NotingCosts<'_> {
    fn case(&mut self, case: Box<Case>) -> Result<()> {
        self.1.get_or_init(|| case.instance.as_ref().is_ok_and(Instance::has_costs));
        self.0.case(case)
    }

    fn pause(&mut self) -> Result<()> {
        self.0.pause()
    }
}

struct SolveTask {
    rules: TypedRules,
    printer: Printer,
    verify: bool,
    summary: bool,
    /// Whether to warn of rows that got no match because others got several.
    watches_shares: bool,
    files: Vec<(Extra, OutputFile)>,
    has_failed: AtomicBool,
}

impl SolveTask {
    /// Only the first case gets the files.
    fn has_files(&self, index: u64) -> bool {
        index == 0 && !self.files.is_empty()
    }

    fn write_files(&self, case: &Case, answer: &Answer<'_>) -> Result<()> {
        let write = |(extra, file): &(Extra, _)| {
            files::write(&[(file, &|out| extra.write(out, case, answer))])
        };
        self.files.iter().try_for_each(write)
    }
}

impl Task for SolveTask {
    fn rules(&self) -> &TypedRules {
        &self.rules
    }

    /// Verifying, the summary and the files may need a plan or a certificate that is not printed.
    fn options(&self, index: u64, case: &Case) -> Options {
        let shown = case.options_with(self.printer.details);
        shown
            .plan(
                shown.plan
                    || self.verify
                    || self.summary
                    || self.watches_shares
                    || self.has_files(index),
            )
            .certificate(shown.certificate || self.verify)
    }

    fn report(
        &self,
        index: u64,
        case: &Case,
        outcome: &Outcome,
        out: &mut Results<'_>,
    ) -> Result<()> {
        let options = self.options(index, case);
        let verified = match &case.instance {
            Ok(instance) if self.verify => {
                let _stage = Stage::new("verifying", case.points());
                instance.verify(outcome, options)
            }
            _ => Ok(()),
        };
        let _stage = Stage::new("printing", case.points());
        let answer = match verified {
            Ok(()) => case.answer(outcome, options),
            Err(cause) => Err(Failure::Internal(format!("the answer fails verification: {cause}"))),
        };
        let mut remarks = output::remarks(case, &answer, self.summary);
        if answer.as_ref().is_err_and(|failure| !failure.is_infeasible()) {
            self.has_failed.store(true, Relaxed);
        }
        if let Some(answer) = answer.as_ref().ok().filter(|_| self.watches_shares) {
            output::unfair_shares(answer).into_iter().for_each(console::warn);
        }
        if answer.as_ref().is_ok_and(|answer| answer.cost.is_some()) && !self.printer.shows_cost() {
            remarks.push(case.about("note: the CSV has no column for this case's total cost, because the first case has none; --format jsonl shows it"));
        }
        // Write the files before printing, since the output's reader may close the pipe early.
        let mut written = Ok(());
        match &answer {
            _ if !self.has_files(index) => {}
            Ok(answer) => written = self.write_files(case, answer),
            Err(_) => {
                self.has_failed.store(true, Relaxed);
                let job = match self.files[0].0 {
                    Extra::Plot => "plot".into(),
                    extra => format!("write to {}", extra.flag()),
                };
                remarks.push(case.about(&format!("there is no plan to {job}")));
            }
        }
        let mut printed = out.write(|out| self.printer.print(out, index as i64, case, &answer));
        if !remarks.is_empty() {
            printed = printed.and_then(|()| out.flush());
            // If printing has failed, as after `| head`, only the first case still gets its
            // messages: it may be the only case.
            remarks.iter().filter(|_| printed.is_ok() || index == 0).for_each(console::say);
        }
        written?;
        Ok(printed?)
    }
}
