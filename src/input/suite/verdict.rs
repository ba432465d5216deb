//! Compares the expected answers of a case with its optimum.

use crate::model::{Answer, Failure, Value};
use crate::number::Number;

pub(crate) enum Verdict {
    /// Holds a wrong answer that the test accepts beside the right one, if there is any.
    Passed(Option<String>),
    Mismatch(String),
    NoAnswer,
    Unchecked(String),
}

/// The figure that a test stores, which is -1 if there is no plan, and how many mice stay out.
pub(crate) fn optimum(answer: Result<Answer<'_>, Failure>) -> Result<(Value, i64), Failure> {
    match answer {
        Ok(answer) => Ok((answer.cost.unwrap_or(answer.total), answer.unplaced)),
        Err(failure) if failure.is_infeasible() => Ok((Value::Integer(-1), 0)),
        Err(failure) => Err(failure),
    }
}

impl Verdict {
    pub fn of(accepted: &[String], total: Value, unplaced: i64) -> Self {
        let (mut has_match, mut wrong) = (false, None);
        for expected in accepted {
            match is_match(total, unplaced, expected) {
                Some(true) => has_match = true,
                Some(false) => wrong = Some(expected.clone()),
                None => {
                    let cause = format!("the expected answer {expected:?} is not a number");
                    return Self::Unchecked(cause);
                }
            }
        }
        if has_match {
            Self::Passed(wrong)
        } else if accepted.is_empty() {
            Self::NoAnswer
        } else {
            let expected = accepted.join(" or ");
            let is_counted = expected.contains("unplaced");
            let left_out =
                if is_counted { format!(" ({unplaced} unplaced)") } else { String::new() };
            Self::Mismatch(format!("expected {expected}, got {total}{left_out}"))
        }
    }
}

/// `None` if `expected` is neither a number nor of the form `7 (2 unplaced)`.
pub(crate) fn is_match(total: Value, unplaced: i64, expected: &str) -> Option<bool> {
    let (expected_total, expected_unplaced) = match expected.split_once(" (") {
        Some((total, rest)) => (total, rest.strip_suffix(" unplaced)")?.parse().ok()?),
        None => (expected, unplaced),
    };
    let is_same_total = match (total, Number::parse(expected_total)) {
        (_, Number::Invalid) => return None,
        (Value::Integer(total), number) => number.whole() == Some(total),
        (total, number) => is_close(total.as_real(), number.real(), expected_total),
    };
    Some(is_same_total && unplaced == expected_unplaced)
}

/// Whether the totals agree to 1e-9 relative. If `written` has six or more decimals, it may also
/// have been rounded to its last one.
fn is_close(got: f64, expected: f64, written: &str) -> bool {
    let decimals = written
        .split_once('.')
        .map(|(_, digits)| digits)
        .filter(|digits| digits.len() >= 6 && !digits.contains(['e', 'E']));
    let rounding = decimals.map_or(0.0, |digits| 0.5 * 0.1f64.powf(digits.len() as f64));
    (got - expected).abs() <= 1e-9 * got.abs() + rounding
}
