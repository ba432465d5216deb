//! A line for each case, with its details indented below.

use std::io::{self, Write};

use super::answer::{Answer, Side};
use crate::console::Printable;
use crate::input::case::Case;
use crate::v1::{Error, ErrorCode};

pub(super) fn print(
    out: &mut dyn Write,
    case: &Case,
    answer: &Result<Answer<'_>, Error>,
) -> io::Result<()> {
    let answer = match answer {
        Ok(answer) => answer,
        Err(error) if error.code() == ErrorCode::Infeasible => return writeln!(out, "-1"),
        Err(_) => return writeln!(out, "error"),
    };
    match answer.unplaced {
        0 => writeln!(out, "{}", answer.total)?,
        unplaced => writeln!(out, "{} ({unplaced} unplaced)", answer.total)?,
    }
    let entry = |side: &Side<'_>, index| {
        format!("{} at {}", Printable(&side.name(index)), Printable(&side.position(index)))
    };
    let times = |count| if count == 1 { String::new() } else { format!(" ({count} mice)") };
    if case.shows_plan {
        for step in answer.moves() {
            writeln!(
                out,
                "  mouse {} -> hole {}{}",
                entry(&answer.mice, step.mouse),
                entry(&answer.holes, step.hole),
                times(step.count)
            )?;
        }
        for (mouse, count) in answer.left_out() {
            writeln!(out, "  mouse {} stays out{}", entry(&answer.mice, mouse), times(count))?;
        }
    }
    if case.shows_certificate {
        for (kind, side) in [("mouse", &answer.mice), ("hole", &answer.holes)] {
            for (index, potential) in
                (0..side.len()).filter_map(|index| Some((index, answer.potential(side, index)?)))
            {
                writeln!(out, "  {kind} {} has potential {potential}", entry(side, index))?;
            }
        }
        for (name, crowd) in ["crowd", "longest crowd"].into_iter().zip(answer.crowds) {
            for &mouse in crowd {
                writeln!(out, "  mouse {} is in the {name}", entry(&answer.mice, mouse as usize))?;
            }
        }
    }
    Ok(())
}
