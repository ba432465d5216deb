//! The layout with whole cases on one line. With no line ends to go by, the numbers must add up.

use super::draft::{Draft, size};
use super::lines::Line;
use super::{ParsedCase, TextError};
use crate::number::Number;

/// The index of the line's first case: 1 if the number of cases comes before it, or else 0.
pub(super) fn first_case(line: &Line, may_have_count: bool) -> Result<usize, TextError> {
    let values = &line.values[..];
    let counted = may_have_count
        && size(values[0]).is_some_and(|count| count_cases(&values[1..]) == Some(count));
    let cause = match (count_cases(values).is_some(), counted, &line.bad_word) {
        (true, false, _) => return Ok(0),
        (false, true, _) => return Ok(1),
        (true, true, _) => "ambiguous: the first number could be `n` or the number of cases; put `n m` on a line of its own".into(),
        (false, false, Some(word)) => format!("{word:?} is not a number"),
        (false, false, None) => format!(
            "expected `n m`, or whole cases on one line, but its {} numbers are neither",
            values.len()
        ),
    };
    Err(TextError::new(line.number, cause))
}

/// Reads the case at `start`, and moves `start` past it. `first_case` must have checked the line.
pub(super) fn read_case(line: &Line, start: &mut usize) -> Option<Result<ParsedCase, TextError>> {
    let values = &line.values[*start..];
    let values = &values[..case_length(values)?];
    let mut draft = Draft::new(line.number, values[0], values[1])?;
    let (mice, holes) = values[2..].split_at(draft.mice.announced);
    draft.add_mice(line, mice);
    draft.add_holes(line, holes);
    *start += values.len();
    Some(draft.finish())
}

fn count_cases(mut values: &[Number]) -> Option<usize> {
    let mut count = 0;
    while !values.is_empty() {
        values = &values[case_length(values)?..];
        count += 1;
    }
    Some(count)
}

fn case_length(values: &[Number]) -> Option<usize> {
    let &[n, m] = values.first_chunk()?;
    let length = size(m)?.saturating_mul(2).saturating_add(size(n)?).saturating_add(2);
    (length <= values.len()).then_some(length)
}
