//! The usual layout: `n m` on a line, the mice on one or more, then a line for each hole.

use std::io::BufRead;

use super::draft::Draft;
use super::lines::Lines;
use super::size_limits::CASE_POINTS;
use super::{ParsedCase, TextError};

/// A fault after which nobody can tell where the next case starts.
pub(super) struct Derailed {
    pub error: TextError,
    /// Whether the case surely started where it was thought to. If not, the `n m` line of the
    /// case before it may be what is wrong.
    pub had_started: bool,
}

/// Reads the case whose `n m` line is current.
pub(super) fn read_case<R: BufRead>(
    lines: &mut Lines<R>,
) -> Result<Result<ParsedCase, TextError>, Derailed> {
    let mut had_started = false;
    let mut draft = read_sizes(lines).map_err(|error| Derailed { error, had_started })?;
    read_mice(lines, &mut draft, &mut had_started)
        .and_then(|()| read_holes(lines, &mut draft))
        .map_err(|error| Derailed { error, had_started })?;
    Ok(draft.finish())
}

#[inline]
fn read_sizes<R>(lines: &Lines<R>) -> Result<Draft, TextError> {
    let line = &lines.current;
    let cause = match (&line.bad_word, &line.values[..]) {
        (Some(word), _) => format!("expected `n m`, but {word:?} is not a number"),
        (None, &[n, m]) => match Draft::new(line.number, n, m) {
            Some(draft) => match lines.limits.check(CASE_POINTS, draft.points()) {
                Ok(()) => return Ok(draft),
                Err(excess) => excess.to_string(),
            },
            None => "expected `n m`, two whole numbers from 0 up".into(),
        },
        (None, values) => format!("expected `n m`, but found {}", numbers(values.len())),
    };
    Err(TextError::new(line.number, cause))
}

fn read_mice<R: BufRead>(
    lines: &mut Lines<R>,
    draft: &mut Draft,
    had_started: &mut bool,
) -> Result<(), TextError> {
    let (mut found, mut last_width, mut last_line) = (0, 0, draft.line);
    let (header, expected) = (draft.line, draft.mice.announced);
    let mismatch = |found| {
        format!("found {} for the mice, but line {header} says n = {expected}", numbers(found))
    };
    while found < expected {
        let more = lines.advance_in_parts(Some(&mut |lines| {
            let line = &mut lines.current;
            draft.add_mice(line, &line.values);
            line.spilled += line.values.drain(..).len();
            let left = (expected - found).saturating_sub(line.spilled);
            lines.take_words(left, &mut draft.mice)
        }));
        let line = &lines.current;
        // Only mice can make a line that is not a pair, so such a line confirms the case's start.
        *had_started |= found == 0 && !line.is_pair() && line.width() > 0;
        if !more? {
            return Err(TextError::new(
                last_line,
                format!("the case is cut off: {}", mismatch(found)),
            ));
        }
        let continues_mice = last_width == 2 || (last_width > 2 && expected - found == 2);
        if line.is_pair() && found > 0 && !continues_mice {
            draft.spoil(last_line, mismatch(found));
            lines.put_back();
            return Ok(());
        }
        draft.add_mice(line, &line.values);
        last_width = line.width();
        found += last_width;
        if last_width == 1 {
            found += lines.take_lines(expected - found, &mut draft.mice)?;
        }
        last_line = lines.current.number;
    }
    if found > expected {
        // The last pair may really have been a hole, and then the holes cannot be counted either.
        if last_width == 2 && (found > 2 || lines.current.bad_word.is_some()) {
            return Err(TextError::new(last_line, mismatch(found)));
        }
        draft.spoil(last_line, mismatch(found));
    }
    Ok(())
}

fn read_holes<R: BufRead>(lines: &mut Lines<R>, draft: &mut Draft) -> Result<(), TextError> {
    let (header, expected) = (draft.line, draft.holes.announced);
    draft.holes.arrived_before = draft.mice.positions.len();
    let mut found = lines.take_lines(expected, &mut draft.holes)?;
    while found < expected {
        if !lines.advance()? {
            let cause = format!(
                "the case is cut off: line {header} says m = {expected}, but it ends after {found} of the holes"
            );
            return Err(TextError::new(lines.current.number, cause));
        }
        let line = &lines.current;
        if found == 0 && line.values.len() == expected.saturating_mul(2) {
            draft.add_holes(line, &line.values);
            break;
        } else if !line.is_pair() {
            let cause = format!(
                "expected `position capacity` for hole {} of the {expected} that line {header} announces, but found {}",
                found + 1,
                line.bad_word
                    .as_ref()
                    .map_or_else(|| numbers(line.values.len()), |word| format!("{word:?}")),
            );
            return Err(TextError::new(line.number, cause));
        }
        draft.add_holes(line, &line.values);
        found += 1;
        found += lines.take_lines(expected - found, &mut draft.holes)?;
    }
    Ok(())
}

fn numbers(count: usize) -> String {
    if count == 1 { "1 number".into() } else { format!("{count} numbers") }
}
