//! A line for each case, with its details indented below.

use std::io::{self, Write};

use crate::Options;
use crate::console::Printable;
use crate::model::{Answer, Failure, Side, Value};

pub(super) fn print(
    out: &mut dyn Write,
    shown: Options,
    answer: &Result<Answer<'_>, Failure>,
) -> io::Result<()> {
    let answer = match answer {
        Ok(answer) => answer,
        Err(failure) => {
            return writeln!(out, "{}", if failure.is_infeasible() { "-1" } else { "error" });
        }
    };
    let total = answer.total;
    match (answer.cost, answer.unplaced) {
        (None, 0) => writeln!(out, "{total}")?,
        (None, unplaced) => writeln!(out, "{total} ({unplaced} unplaced)")?,
        (Some(cost), 0) => writeln!(out, "{cost} (distance {total})")?,
        (Some(cost), unplaced) => writeln!(out, "{cost} (distance {total}, {unplaced} unplaced)")?,
    }
    let mut line = LineBuffer { text: String::new(), answer };
    if shown.plan {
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
    if shown.certificate {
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
        for (name, crowd) in
            ["crowd", "longest crowd", "one-each crowd"].into_iter().zip(answer.crowds)
        {
            for &mouse in crowd {
                line.entry("  mouse ", &answer.mice, mouse as usize);
                line.words(" is in the ").words(name).finish(out)?;
            }
        }
    }
    Ok(())
}

/// Builds a line piece by piece. With `write!`, printing would take most of a large plan's time.
struct LineBuffer<'a> {
    text: String,
    answer: &'a Answer<'a>,
}

impl LineBuffer<'_> {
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
        match side.labels {
            None => self.words(kind).value(Value::Integer(index as i64)),
            Some(labels) => self.words(kind).words(&Printable(&labels.name(index)).to_string()),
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
