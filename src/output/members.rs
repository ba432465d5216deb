//! The members of a matched set, and their weights.
//!
//! A set is one row of the mice with its holes. In a full matching it can also be one hole with its
//! mice. Each mouse has weight 1, and the holes of a set share the number of its mice.

use std::slice;

use crate::model::Move;

pub(super) struct Member<'a> {
    /// 0 for a mouse, and 1 for a hole.
    pub side: usize,
    pub entry: usize,
    pub weight: f64,
    /// The moves of the set that the member takes part in.
    pub moves: &'a [Move],
}

/// The mice of the set that these moves make, and then its holes.
pub(super) fn of(set: &[Move]) -> impl Iterator<Item = Member<'_>> {
    let placed: f64 = set.iter().map(|step| step.count as f64).sum();
    let has_one_mouse = set[0].mouse == set[set.len() - 1].mouse;
    let (mice, holes) = if has_one_mouse { (1, set.len()) } else { (set.len(), 1) };
    let moves_of = move |step, is_alone| if is_alone { set } else { slice::from_ref(step) };
    let mouse = move |step| {
        let moves = moves_of(step, has_one_mouse);
        Member { side: 0, entry: moves[0].mouse, weight: 1.0, moves }
    };
    let hole = move |step| {
        let moves = moves_of(step, !has_one_mouse);
        let weight = if has_one_mouse { moves[0].count as f64 / placed } else { placed };
        Member { side: 1, entry: moves[0].hole, weight, moves }
    };
    set[..mice].iter().map(mouse).chain(set[..holes].iter().map(hole))
}
