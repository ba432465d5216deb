//! Contest text to problems: `n m`, the n mice, then m pairs `position capacity`.
//!
//! 1. `blocks.rs` buffers the bytes.
//! 2. `lines.rs` turns them into lines of numbers. `plain_runs.rs` is its fast path for large
//!    cases.
//! 3. `usual_layout.rs` or `one_line_layout.rs` tells which numbers are sizes, mice and holes.
//! 4. `draft.rs` collects them, with a `side.rs` each for mice and holes, into a `ParsedCase`.
//!
//! `Cases`, in this file, chooses the layout and drives the stages. `size_limits.rs` bounds text
//! that comes out of an archive or a gzip file.
//!
//! Line ends are taken as evidence, so that a missing or extra number is an error and never an
//! answer from shifted numbers.

mod blocks;
mod draft;
mod lines;
mod one_line_layout;
mod plain_runs;
mod side;
mod size_limits;
#[cfg(test)]
mod tests;
mod usual_layout;

use std::io::BufRead;

#[cfg(feature = "cli")]
pub(crate) use size_limits::{CASE_POINTS, SizeLimit, SizeLimits};

use crate::number::Numbers;
use lines::Lines;
use usual_layout::Derailed;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ParsedCase {
    /// The number of the line with the case's `n m`.
    pub line: u64,
    pub numbers: Numbers,
    pub capacities: Vec<i64>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub(crate) struct TextError {
    pub line: u64,
    pub cause: String,
    /// The text is well formed, but a value is not allowed.
    pub is_out_of_range: bool,
    /// The case before this fault may have been misread, so the fault is reported in its stead.
    pub replaces_last: bool,
}

impl TextError {
    fn new(line: u64, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into(), is_out_of_range: false, replaces_last: false }
    }
}

/// Reads text that must hold exactly one case.
pub(crate) fn parse_one(text: &str) -> Result<ParsedCase, TextError> {
    let mut cases = Cases::new(text.as_bytes());
    let case = cases.next().unwrap_or_else(|| Err(TextError::new(1, "there is no case")))?;
    match cases.next().transpose()? {
        None => Ok(case),
        Some(next) => {
            Err(TextError::new(next.line, "a second case starts here; a request holds one"))
        }
    }
}

#[derive(Clone, Copy)]
enum NextCase {
    First,
    Usual,
    /// The next case starts at this index among the numbers of the current line.
    OneLine(usize),
    Done,
}

/// The cases of a text, in order. Reading goes on after an error if the next case can be found.
///
/// A case is confirmed only by what follows it: see [`TextError::replaces_last`].
pub(crate) struct Cases<R> {
    lines: Lines<R>,
    next_case: NextCase,
    /// The line where the last case starts, if that case had no fault.
    last_line: Option<u64>,
    /// The line with the number of cases, and that number.
    announced: Option<(u64, usize)>,
    found: usize,
}

impl<R: BufRead> Cases<R> {
    pub fn new(reader: R) -> Self {
        Self {
            lines: Lines::new(reader),
            next_case: NextCase::First,
            last_line: None,
            announced: None,
            found: 0,
        }
    }

    /// For a user's file, which may have been pasted from a judge's page.
    #[cfg(feature = "cli")]
    pub fn of_file(reader: R, limits: SizeLimits) -> Self {
        let mut cases = Self::new(reader);
        (cases.lines.current.may_be_pasted, cases.lines.limits) = (true, limits);
        cases
    }

    /// Whether nothing but blanks has arrived after the last case so far.
    #[cfg(feature = "cli")]
    pub fn is_drained(&self) -> bool {
        self.lines.is_drained
    }

    fn choose_layout(&mut self) -> Result<NextCase, TextError> {
        if !self.lines.advance()? {
            return Err(TextError::new(1, "there is no case"));
        }
        if let [only] = self.lines.current.values[..]
            && let Some(count) = draft::size(only)
        {
            self.announced = Some((self.lines.current.number, count));
            if !self.lines.advance()? {
                return Ok(NextCase::Usual);
            }
        }
        if self.lines.current.values.len() > 2 {
            return one_line_layout::first_case(&self.lines.current, self.announced.is_none())
                .map(NextCase::OneLine);
        }
        self.lines.put_back();
        Ok(NextCase::Usual)
    }

    fn read(&mut self) -> Result<Option<Result<ParsedCase, TextError>>, Derailed> {
        let after_last_case = |error| Derailed { error, had_started: false };
        let on_own_line = |error| Derailed { error, had_started: true };
        loop {
            match &mut self.next_case {
                NextCase::First => self.next_case = self.choose_layout().map_err(on_own_line)?,
                NextCase::Usual if self.lines.advance().map_err(after_last_case)? => {
                    return usual_layout::read_case(&mut self.lines).map(Some);
                }
                NextCase::OneLine(start) => {
                    if let Some(case) = one_line_layout::read_case(&self.lines.current, start) {
                        return Ok(Some(case));
                    } else if !self.lines.advance().map_err(after_last_case)? {
                        return Ok(None);
                    }
                    *start = one_line_layout::first_case(&self.lines.current, false)
                        .map_err(after_last_case)?;
                }
                NextCase::Usual | NextCase::Done => return Ok(None),
            }
        }
    }

    fn miscount(&mut self) -> Option<Result<ParsedCase, TextError>> {
        let (line, count) = self.announced.take().filter(|&(_, count)| count != self.found)?;
        let cause = format!("the number of cases is given as {count}, but is {}", self.found);
        Some(Err(TextError::new(line, cause)))
    }

    /// Stops reading at a fault, and adds to its message what that means for the other cases.
    fn stop(&mut self, Derailed { error, had_started }: Derailed) -> TextError {
        let mut error = self.explain_commas(error);
        if !had_started && let Some(line) = self.last_line {
            error.replaces_last = true;
            error.cause = format!(
                "the case at line {line} has more or fewer lines than its `n m` says, or what follows it is broken: {}",
                error.cause
            );
        }
        (self.next_case, self.announced) = (NextCase::Done, None);
        // Reading on to see whether anything follows could block a program that awaits its answer.
        if !self.lines.ended {
            error.cause += "; nothing after it is read";
        }
        error
    }

    fn explain_commas(&mut self, mut error: TextError) -> TextError {
        if std::mem::take(&mut self.lines.current.has_seen_comma) {
            error.cause += "; put spaces between numbers, not commas, and a point before decimals";
        }
        error
    }
}

impl<R: BufRead> Iterator for Cases<R> {
    type Item = Result<ParsedCase, TextError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.read() {
            Ok(Some(case)) => {
                self.found += 1;
                self.last_line = case.as_ref().ok().map(|case| case.line);
                Some(case.map_err(|error| self.explain_commas(error)))
            }
            Ok(None) => {
                self.next_case = NextCase::Done;
                self.miscount()
            }
            Err(derailed) => Some(Err(self.stop(derailed))),
        }
    }
}
