//! A failure in words.

use std::io::{self, Write};

use super::Failure;
use super::program::{Kept, Kind};
use crate::console::Printable;
use crate::shapes::Generated;
use crate::{Options, solve};

/// Of the plan, and of each of the program's outputs.
const MOST_LINES: usize = 20;

pub(crate) fn report(out: &mut dyn Write, failure: &Failure) -> io::Result<()> {
    let Failure { number, case, fault } = failure;
    let what = match fault.kind {
        Kind::WrongAnswer => "wrong answer".into(),
        Kind::Crash(status) => format!("crash ({status})"),
        Kind::Timeout(time) => format!("time-out after {}", humantime::format_duration(time)),
    };
    writeln!(out, "case {number}: {what}\n\ninput:\n{case}")?;
    expected(out, case)?;
    show(out, "got", &fault.output)?;
    if !fault.errors.bytes.is_empty() {
        show(out, "standard error", &fault.errors)?;
    }
    Ok(())
}

fn expected(out: &mut dyn Write, case: &Generated) -> io::Result<()> {
    let Ok(solution) = solve(&case.problem(), Options::new().plan(true)) else {
        let places: i64 = case.capacities.iter().sum();
        return writeln!(
            out,
            "expected: -1\n  there are {} mice, and room for {places}",
            case.mice.len()
        );
    };
    writeln!(out, "expected: {}", solution.total_distance)?;
    let moves = solution.plan.iter().flat_map(|plan| plan.mice.iter().zip(&plan.holes));
    let lines = moves.map(|(&mouse, &hole)| {
        let (from, to) = (case.mice[mouse as usize], case.holes[hole as usize]);
        format!("mouse {mouse} at {from} -> hole {hole} at {to}")
    });
    indented(out, lines, false)
}

fn show(out: &mut dyn Write, title: &str, kept: &Kept) -> io::Result<()> {
    let text = String::from_utf8_lossy(&kept.bytes);
    match text.trim().lines().collect::<Vec<_>>()[..] {
        [] if !kept.is_cut => writeln!(out, "{title}: nothing"),
        [line] if !kept.is_cut => writeln!(out, "{title}: {}", Printable(line)),
        ref lines => {
            writeln!(out, "{title}:")?;
            indented(out, lines.iter().map(|line| line.replace('\t', " ")), kept.is_cut)
        }
    }
}

fn indented(
    out: &mut dyn Write,
    mut lines: impl Iterator<Item = String>,
    is_cut: bool,
) -> io::Result<()> {
    for line in lines.by_ref().take(MOST_LINES) {
        writeln!(out, "  {}", Printable(&line))?;
    }
    if is_cut || lines.next().is_some() { writeln!(out, "  ...") } else { Ok(()) }
}
