//! A failure in words.

use std::io::{self, Write};

use super::program::{Fault, Kept, Run};
use super::{Counterexample, FailedTest};
use crate::console::{Printable, cut};
use crate::shapes::Generated;
use crate::{Options, solve};

/// How many lines are shown of the plan, and of each of the program's outputs.
const MOST_LINES: usize = 20;

/// A case with more mice or more holes than this does not fit on a screen with its report.
const MOST_POINTS: usize = 30;

/// How many of its mice, and of its holes, a shortened case shows.
const SHOWN_POINTS: usize = 6;

pub(crate) fn is_long(case: &Generated) -> bool {
    case.mice.len().max(case.holes.len()) > MOST_POINTS
}

pub(crate) fn report(
    out: &mut dyn Write,
    failure: &Counterexample,
    shortens: bool,
) -> io::Result<()> {
    let Counterexample { case, run, .. } = failure;
    writeln!(out, "{}\n\ninput:", heading(failure))?;
    if shortens { shortened(out, case) } else { writeln!(out, "{case}") }?;
    expected(out, case, if shortens { SHOWN_POINTS } else { MOST_LINES })?;
    show(out, "got", &run.output)?;
    if !run.errors.bytes.is_empty() {
        show(out, "standard error", &run.errors)?;
    }
    Ok(())
}

/// The report in one line.
pub(crate) fn verdict(failure: &Counterexample) -> String {
    let (heading, run) = (heading(failure), &failure.run);
    match (failure.fault, run.output.number()) {
        (Fault::WrongAnswer, Some(got)) => {
            format!("{heading}: expected {}, got {got}", run.expected)
        }
        _ => heading,
    }
}

/// One line for a test that failed. `with_errors` adds the program's standard error.
pub(crate) fn report_test(
    out: &mut dyn Write,
    FailedTest { test, fault, run }: &FailedTest<'_>,
    with_errors: bool,
) -> io::Result<()> {
    let mut line = format!("{}: {}", test.origin, in_words(*fault, run));
    if let Fault::WrongAnswer = fault {
        let output = String::from_utf8_lossy(&run.output.bytes);
        let got = if run.output.is_blank() { "nothing".into() } else { cut(output.trim()) };
        line += &format!(": expected {}, got {got}", run.expected);
    }
    line.extend(test.broken_limit.as_ref().map(|_| "; the test is outside the contest's limits"));
    writeln!(out, "{}", Printable(&line))?;
    if with_errors { show(out, "  standard error", &run.errors) } else { Ok(()) }
}

fn heading(Counterexample { case_name, fault, run, .. }: &Counterexample) -> String {
    format!("case {}: {}", case_name.number, in_words(*fault, run))
}

fn in_words(fault: Fault, run: &Run) -> String {
    match fault {
        Fault::WrongAnswer => "wrong answer".into(),
        Fault::Crash(status) => format!("crash ({status})"),
        Fault::Timeout(time) => format!("time-out after {}", humantime::format_duration(time)),
        Fault::Memory(most) => format!("too much memory ({}, over {most})", run.usage.memory),
    }
}

fn shortened(
    out: &mut dyn Write,
    Generated { mice, holes, capacities }: &Generated,
) -> io::Result<()> {
    let start = |items: Vec<String>, separator| {
        let mut shown: Vec<_> = items.iter().take(SHOWN_POINTS).cloned().collect();
        if items.len() > SHOWN_POINTS {
            shown.push(format!("... ({} more)", items.len() - SHOWN_POINTS));
        }
        shown.join(separator)
    };
    let pairs = holes.iter().zip(capacities).map(|(hole, capacity)| format!("{hole} {capacity}"));
    writeln!(out, "{} {}", mice.len(), holes.len())?;
    writeln!(out, "{}", start(mice.iter().map(i64::to_string).collect(), " "))?;
    writeln!(out, "{}\n", start(pairs.collect(), "\n"))
}

fn expected(out: &mut dyn Write, case: &Generated, most_moves: usize) -> io::Result<()> {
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
    indented(out, lines.take(most_moves), case.mice.len() > most_moves)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortened_case_keeps_its_sizes_and_counts_what_is_left_out() {
        let shown = |mice: i64, holes: i64| {
            let capacities = vec![9; holes as usize];
            let case =
                Generated { mice: (0..mice).collect(), holes: (0..holes).collect(), capacities };
            let mut text = Vec::new();
            shortened(&mut text, &case).unwrap();
            String::from_utf8(text).unwrap()
        };
        assert_eq!(shown(5000, 1), "5000 1\n0 1 2 3 4 5 ... (4994 more)\n0 9\n\n");
        assert_eq!(shown(1, 40), "1 40\n0\n0 9\n1 9\n2 9\n3 9\n4 9\n5 9\n... (34 more)\n\n");
    }
}
