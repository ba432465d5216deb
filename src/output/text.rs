//! A line for each case, with its details indented below.

use std::io::{self, Write};

use super::parts::print_in_parts;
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
    let (total, unplaced) = (answer.total, answer.amount(answer.unplaced));
    match (answer.cost, answer.unplaced) {
        (None, 0) => writeln!(out, "{total}")?,
        (None, _) => writeln!(out, "{total} ({unplaced} unplaced)")?,
        (Some(cost), 0) => writeln!(out, "{cost} (distance {total})")?,
        (Some(cost), _) => writeln!(out, "{cost} (distance {total}, {unplaced} unplaced)")?,
    }
    if shown.plan {
        print_plan(out, answer)?;
    }
    if shown.certificate {
        print_certificate(out, answer)?;
    }
    Ok(())
}

fn print_plan(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let Answer { mice, holes, .. } = answer;
    print_in_parts(out, answer.move_count(), |rows, text| {
        let mut line = LineBuffer { text, answer };
        for step in answer.moves_fetched_ahead(rows) {
            line.entry("  mouse ", mice, step.mouse).entry(" -> hole ", holes, step.hole);
            line.times(step.count).finish();
        }
    })?;
    let left_out: Vec<_> = answer.left_out().collect();
    print_in_parts(out, left_out.len(), |range, text| {
        let mut line = LineBuffer { text, answer };
        for &(mouse, count) in &left_out[range] {
            line.entry("  mouse ", mice, mouse).words(" stays out").times(count).finish();
        }
    })
}

fn print_certificate(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    for (kind, side) in [("  mouse ", &answer.mice), ("  hole ", &answer.holes)] {
        print_in_parts(out, side.len(), |indices, text| {
            let mut line = LineBuffer { text, answer };
            let with_potential = |index| Some((index, answer.potential(side, index)?));
            for (index, potential) in indices.filter_map(with_potential) {
                line.entry(kind, side, index).words(" has potential ").value(potential).finish();
            }
        })?;
    }
    for (name, crowd) in ["crowd", "longest crowd", "one-each crowd"].into_iter().zip(answer.crowds)
    {
        print_in_parts(out, crowd.len(), |range, text| {
            let mut line = LineBuffer { text, answer };
            for &mouse in &crowd[range] {
                line.entry("  mouse ", &answer.mice, mouse as usize);
                line.words(" is in the ").words(name).finish();
            }
        })?;
    }
    answer.penalty.map_or(Ok(()), |penalty| writeln!(out, "  staying out has penalty {penalty}"))
}

/// Builds lines piece by piece. With `write!`, printing would take most of a large plan's time.
struct LineBuffer<'a> {
    text: &'a mut String,
    answer: &'a Answer<'a>,
}

impl LineBuffer<'_> {
    #[inline(always)]
    fn words(&mut self, words: &str) -> &mut Self {
        self.text.push_str(words);
        self
    }

    fn value(&mut self, value: Value) -> &mut Self {
        value.push_to(self.text, self.answer.decimals);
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
        match self.answer.amount(count) {
            Value::Integer(1) => self,
            count @ Value::Integer(_) => self.words(" (").value(count).words(" mice)"),
            weight => self.words(" (weight ").value(weight).words(")"),
        }
    }

    fn finish(&mut self) {
        self.text.push('\n');
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::Instance;
    use crate::number::{Measures, Numbers};
    use crate::threads::Cores;

    #[test]
    fn the_text_is_the_same_for_any_threads_and_parts() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let shown = Options::new().plan(true).certificate(true).allow_partial(true);
        let mut all = Vec::new();
        for round in 0..60 {
            let [mice, holes] = [(); 2].map(|()| random.random_range(0..300));
            let mut draw = |len, end| (0..len).map(|_| random.random_range(0..end)).collect();
            let mut exact = Measures::split(draw(mice + holes, 999), mice);
            exact.rules.to_mut().limits.max_distance = (round % 2 == 0).then_some(5);
            let numbers = match round % 3 {
                0 => Numbers::Integer(exact),
                1 => Numbers::Fixed(exact, 2),
                _ => Numbers::Real(exact.into_real(2)),
            };
            let instance =
                Instance { mouse_counts: draw(mice, 3), ..Instance::new(numbers, draw(holes, 3)) };
            let outcome = instance.solve(shown);
            let answer = Answer::new(&instance, None, &outcome, shown);
            let mut expected = Vec::new();
            print(&mut expected, shown, &answer).unwrap();
            for threads in [1, 2, 7] {
                let cores = Cores::new(threads).with_parts_of(random.random_range(1..9));
                let mut text = Vec::new();
                cores.run(|| print(&mut text, shown, &answer)).unwrap();
                assert_eq!(text, expected);

                // An output that fills up gets the start of the text, and the error is passed on.
                let mut short = vec![0; random.random_range(0..expected.len())];
                assert!(cores.run(|| print(&mut &mut short[..], shown, &answer)).is_err());
                assert!(expected.starts_with(&short));
            }
            all.extend(expected);
        }
        let all = String::from_utf8(all).unwrap();
        for kind in [" -> hole ", " stays out", " mice)", " has potential ", " is in the crowd"] {
            assert!(all.contains(kind), "{kind}");
        }
    }
}
