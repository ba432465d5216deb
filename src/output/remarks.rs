//! What is said about an answer on standard error.

use crate::SolveError;
use crate::input::case::Case;
use crate::model::labels::{PositionKind, Scale};
use crate::model::{Answer, Failure, Value};

/// The instance's notes, and then the summary or the cause of a failure.
pub(crate) fn remarks(
    case: &Case,
    answer: &Result<Answer<'_>, Failure>,
    wants_summary: bool,
) -> Vec<String> {
    let last = match answer {
        Ok(answer) => wants_summary.then(|| summary(answer, false)),
        // In a contest, -1 is an ordinary answer.
        Err(Failure::Unsolved(SolveError::Infeasible { .. })) if case.labels.is_none() => None,
        Err(failure @ Failure::Unsolved(SolveError::Unfilled { .. })) => Some(failure.to_string()),
        Err(failure) if failure.is_infeasible() => {
            Some(format!("{failure}; --allow-partial places the most"))
        }
        Err(Failure::Unreadable(cause)) if is_named_like_a_table(&case.origin.source) => {
            Some(format!(
                "{cause}; to read it as a table, give --table FILE --by COLUMN, or --mice FILE --holes FILE"
            ))
        }
        Err(failure) => Some(failure.to_string()),
    };
    let rounding = answer.as_ref().ok().and_then(|answer| {
        let total = answer.cost.unwrap_or(answer.total).as_real();
        answer.instance.rounding_note(total, answer.unplaced)
    });
    let notes = case.instance.iter().flat_map(|instance| &instance.notes).chain(&rounding);
    notes.map(|note| format!("note: {note}")).chain(last).map(|line| case.about(&line)).collect()
}

fn is_named_like_a_table(path: &str) -> bool {
    let extension = path.trim_end_matches(".gz").rsplit_once('.').unwrap_or_default().1;
    ["csv", "tsv", "tab", "xlsx", "xls", "ods"].iter().any(|it| it.eq_ignore_ascii_case(extension))
}

/// A warning if more rows of mice could each have had a match. The answer must have its plan.
pub(crate) fn unfair_shares(answer: &Answer<'_>) -> Option<String> {
    let mut is_served = vec![false; answer.mice.len()];
    answer.moves().for_each(|step| is_served[step.mouse] = true);
    let served = is_served.iter().filter(|&&is_served| is_served).count();
    // With penalties, the user has said what leaving a row out is worth.
    let may_be_unfair = served < is_served.len() && !answer.instance.has_penalties();
    let most = may_be_unfair.then(|| answer.instance.most_served())??;
    (most > served).then(|| {
        format!(
            "{most} rows of mice could have a match, but this plan serves {served}; \
             --one-each-first serves them all, with as many pairs"
        )
    })
}

/// Sums up the answer in one sentence. The answer must have its plan.
pub(super) fn summary(answer: &Answer<'_>, is_caption: bool) -> String {
    let (mut placed, mut longest) = (0i64, None::<Value>);
    let mut is_used = vec![false; answer.holes.len()];
    for step in answer.moves() {
        let distance = answer.walk(&step);
        if longest.is_none_or(|longest| distance.minus(longest).as_real() > 0.0) {
            longest = Some(distance);
        }
        (placed, is_used[step.hole]) = (placed.saturating_add(step.count), true);
    }
    // With counts, the number of unplaced mice does not tell how many rows have no match at all.
    let mut unmatched = String::new();
    if answer.unplaced > 0 && (0..answer.mice.len()).any(|mouse| answer.mice.amount(mouse) != 1) {
        let none = answer.left_out().filter(|&(mouse, count)| count == answer.mice.amount(mouse));
        let rows = if answer.mice.labels.is_some() { "rows" } else { "entries" };
        unmatched =
            format!("{} of {} mouse {rows} with no match; ", none.count(), answer.mice.len());
    }
    let used = is_used.iter().filter(|&&is_used| is_used).count();
    let unit = unit(answer.instance.scale);
    let distances = longest.map(|longest| {
        let mean = Value::Real(answer.total.as_real() / placed as f64).with_digits(6);
        let longest = if is_caption { longest.brief() } else { longest.rounded(answer.decimals) };
        format!("mean distance {mean}{unit}, longest {longest}{unit}; ")
    });
    format!(
        "{placed} placed, {} unplaced; {unmatched}{}{used} of {} holes used",
        answer.unplaced,
        distances.unwrap_or_default(),
        is_used.len()
    )
}

/// The unit to write after a distance.
pub(super) fn unit(scale: Option<Scale>) -> &'static str {
    match scale.map(|scale| scale.kind) {
        None | Some(PositionKind::Number) => "",
        Some(PositionKind::Date) => " d",
        Some(_) => " s",
    }
}
