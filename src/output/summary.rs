//! An answer in one sentence.

use super::answer::Answer;
use super::value::Value;
use crate::input::labels::{Kind, Scale};

/// The answer must have its plan.
pub(super) fn summary(answer: &Answer<'_>) -> String {
    let (mut placed, mut longest) = (0i64, None::<Value>);
    let mut is_used = vec![false; answer.holes.len()];
    for step in answer.moves() {
        let distance = answer.walk(&step);
        if longest.is_none_or(|longest| distance.minus(longest).as_real() > 0.0) {
            longest = Some(distance);
        }
        (placed, is_used[step.hole]) = (placed.saturating_add(step.count), true);
    }
    let used = is_used.iter().filter(|&&is_used| is_used).count();
    let unit = unit(answer.scale);
    let distances = longest.map(|longest| {
        let mean = Value::Real(answer.total.as_real() / placed as f64).with_digits(6);
        format!("mean distance {mean}{unit}, longest {}{unit}; ", longest.rounded(answer.decimals))
    });
    format!(
        "{placed} placed, {} unplaced; {}{used} of {} holes used",
        answer.unplaced,
        distances.unwrap_or_default(),
        is_used.len()
    )
}

/// What follows a distance.
pub(super) fn unit(scale: Option<Scale>) -> &'static str {
    match scale.map(|scale| scale.kind) {
        None | Some(Kind::Number) => "",
        Some(Kind::Date) => " d",
        Some(_) => " s",
    }
}
