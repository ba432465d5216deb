//! What is said about an answer on standard error.

use crate::input::case::Case;
use crate::model::labels::{PositionKind, Scale};
use crate::model::{Answer, Counting, Failure, Instance, Value};
use crate::{Direction, SolveError};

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
        Err(failure) if failure.is_infeasible() => {
            let advice = case.instance.as_ref().map_or("", |instance| advice(instance, failure));
            Some(format!("{failure}{advice}"))
        }
        Err(Failure::Unreadable(cause)) if is_named_like_a_table(&case.origin.source) => {
            Some(format!(
                "{cause}; to read it as a table, give --table FILE --by COLUMN, or --mice FILE --holes FILE"
            ))
        }
        Err(failure) => Some(failure.to_string()),
    };
    let rounding = answer.as_ref().ok().and_then(|answer| {
        let total =
            answer.cost.filter(|_| !answer.instance.is_squared()).unwrap_or(answer.total).as_real();
        answer.instance.rounding_note(total, answer.unplaced)
    });
    let slivers = answer
        .as_ref()
        .ok()
        .and_then(|it| it.instance.weights_note(it.cost.unwrap_or(it.total).as_real()));
    let notes =
        case.instance.iter().flat_map(|instance| &instance.notes).chain(&rounding).chain(&slivers);
    notes.map(|note| format!("note: {note}")).chain(last).map(|line| case.about(&line)).collect()
}

/// What might make an infeasible case feasible.
fn advice(instance: &Instance, failure: &Failure) -> &'static str {
    let rules = instance.rules();
    let is_unfilled = matches!(
        failure,
        Failure::Unsolved(SolveError::Unfilled { .. } | SolveError::Capped { .. })
    );
    match instance.counting {
        Counting::Sets if rules.direction != Direction::Either => "",
        Counting::Sets => {
            "; --full needs a partner for every row, and --allow-partial leaves out the rows that can have none"
        }
        _ if is_unfilled || !rules.least_counts.is_empty() => "",
        _ => "; --allow-partial places the most",
    }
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
    let is_full = answer.instance.counting == Counting::Sets;
    if answer.unplaced > 0
        && !is_full
        && (0..answer.mice.len()).any(|mouse| answer.mice.amount(mouse) != 1)
    {
        let none = answer.left_out().filter(|&(mouse, count)| count == answer.mice.amount(mouse));
        let rows = if answer.mice.labels.is_some() { "rows" } else { "entries" };
        unmatched =
            format!("{} of {} mouse {rows} with no match; ", none.count(), answer.mice.len());
    }
    let used = is_used.iter().filter(|&&is_used| is_used).count();
    let unit = unit(answer.instance.scale);
    let distances = longest.map(|longest| {
        let mean =
            Value::Real(answer.total.as_real() / answer.amount(placed).as_real()).with_digits(6);
        let longest = if is_caption { longest.brief() } else { longest.rounded(answer.decimals) };
        format!("mean distance {mean}{unit}, longest {longest}{unit}; ")
    });
    let placed = if is_full {
        let sets =
            answer.moves().collect::<Vec<_>>().chunk_by(|a, b| answer.are_in_one_set(a, b)).count();
        let noun = if sets == 1 { "set" } else { "sets" };
        format!("{} placed in {sets} {noun}", answer.mice.len() as i64 - answer.unplaced)
    } else {
        format!("{} placed", answer.amount(placed))
    };
    format!(
        "{placed}, {} unplaced; {unmatched}{}{used} of {} holes used",
        answer.amount(answer.unplaced),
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
