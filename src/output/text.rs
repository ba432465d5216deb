//! A line for each case, with its details indented below.

use std::io::{self, Write};

use super::answer::{Answer, Side};
use super::value::Value;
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
    let mut line = Line { text: String::new(), answer };
    if case.shows_plan {
        for step in answer.moves_fetched_ahead() {
            line.entry("  mouse ", &answer.mice, step.mouse).entry(
                " -> hole ",
                &answer.holes,
                step.hole,
            );
            line.times(step.count).finish(out)?;
        }
        for (mouse, count) in answer.left_out() {
            line.entry("  mouse ", &answer.mice, mouse)
                .words(" stays out")
                .times(count)
                .finish(out)?;
        }
    }
    if case.shows_certificate {
        for (kind, side) in [("  mouse ", &answer.mice), ("  hole ", &answer.holes)] {
            for (index, potential) in
                (0..side.len()).filter_map(|index| Some((index, answer.potential(side, index)?)))
            {
                line.entry(kind, side, index)
                    .words(" has potential ")
                    .value(potential)
                    .finish(out)?;
            }
        }
        for (name, crowd) in ["crowd", "longest crowd"].into_iter().zip(answer.crowds) {
            for &mouse in crowd {
                line.entry("  mouse ", &answer.mice, mouse as usize);
                line.words(" is in the ").words(name).finish(out)?;
            }
        }
    }
    Ok(())
}

/// A plan has millions of lines, and `write!` would take most of the time.
struct Line<'a> {
    text: String,
    answer: &'a Answer<'a>,
}

impl Line<'_> {
    #[inline(always)]
    fn words(&mut self, words: &str) -> &mut Self {
        self.text.push_str(words);
        self
    }

    fn value(&mut self, value: Value) -> &mut Self {
        value.push_to(&mut self.text, self.answer.decimals);
        self
    }

    #[inline(always)]
    fn entry(&mut self, kind: &str, side: &Side<'_>, index: usize) -> &mut Self {
        match side.entries {
            None => self.words(kind).value(Value::Integer(index as i64)),
            Some(entries) => self.words(kind).words(&Printable(&entries.name(index)).to_string()),
        };
        match side.typed_position(index) {
            None => self.words(" at ").value(side.positions.get(index)),
            Some(typed) => self.words(" at ").words(&Printable(&typed).to_string()),
        }
    }

    fn times(&mut self, count: i64) -> &mut Self {
        if count == 1 {
            self
        } else {
            self.words(" (").value(Value::Integer(count)).words(" mice)")
        }
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.words("\n").text.as_bytes())?;
        self.text.clear();
        Ok(())
    }
}
