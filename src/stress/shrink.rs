//! Proposes smaller versions of a case, roughly with the largest reductions first.

use std::ops::Range;

use crate::shapes::{CONTEST_CAPACITY, CONTEST_REACH, Generated};

/// In a case with more points than this, changes to single numbers are not worth a run each.
const FEW: usize = 24;

/// The cases to try instead of `case`. All stay within the contest's limits, and each is strictly
/// simpler, so that shrinking ends.
pub(super) fn smaller(case: &Generated) -> impl Iterator<Item = Generated> {
    let (mice, holes) = (case.mice.len(), case.holes.len());
    let fewer = cuts(mice.max(holes)).flat_map(move |cut| {
        let (all, none) = (cut.clone(), 0..0);
        [
            without(case, all.clone(), all),
            without(case, none.clone(), cut.clone()),
            without(case, cut, none),
        ]
    });
    let single = (0..mice + 2 * holes).filter(move |_| mice + holes <= FEW);
    let single = single.flat_map(move |index| with_smaller_number(case, index));
    let mut last = None;
    (one_hole(case).into_iter().chain(fewer).chain(moved(case)).chain(single))
        .filter(move |other| is_valid(other) && size(other) < size(case))
        .filter(move |other| last.replace(other.clone()).as_ref() != Some(other))
}

fn is_valid(case: &Generated) -> bool {
    !case.mice.is_empty()
        && !case.holes.is_empty()
        && case.capacities.iter().all(|capacity| (1..=CONTEST_CAPACITY).contains(capacity))
        && case.mice.iter().chain(&case.holes).all(|position| position.abs() <= CONTEST_REACH)
}

fn size(case: &Generated) -> (usize, i64) {
    let numbers = case.mice.iter().chain(&case.holes).chain(&case.capacities);
    (case.mice.len() + case.holes.len(), numbers.map(|number| number.abs()).sum())
}

/// Ever shorter ranges to remove from a list. In a long list, only those at its ends are tried.
fn cuts(length: usize) -> impl Iterator<Item = Range<usize>> {
    let widths =
        std::iter::successors(Some(length.div_ceil(2)), |&width| (width > 1).then_some(width / 2));
    widths.flat_map(move |width| {
        let starts = (0..length).step_by(width).rev();
        let is_tried =
            move |&start: &usize| length <= FEW || start == 0 || start + 2 * width > length;
        starts.filter(is_tried).map(move |start| start..start + width)
    })
}

fn without(case: &Generated, mice: Range<usize>, holes: Range<usize>) -> Generated {
    let cut = |list: &[i64], cut: &Range<usize>| {
        let kept = list.iter().enumerate().filter(|(index, _)| !cut.contains(index));
        kept.map(|(_, &number)| number).collect()
    };
    Generated {
        mice: cut(&case.mice, &mice),
        holes: cut(&case.holes, &holes),
        capacities: cut(&case.capacities, &holes),
    }
}

/// One hole for all mice. Removing the holes one by one would leave too little room on the way.
fn one_hole(case: &Generated) -> Option<Generated> {
    let (holes, capacities) = (vec![*case.holes.first()?], vec![case.mice.len() as i64]);
    Some(Generated { mice: case.mice.clone(), holes, capacities })
}

/// Versions of the case in which all positions, or all capacities, are changed in the same way.
fn moved(case: &Generated) -> Vec<Generated> {
    let mut ranks: Vec<i64> = case.mice.iter().chain(&case.holes).copied().collect();
    ranks.sort_unstable();
    ranks.dedup();
    let changes: [&dyn Fn(i64) -> i64; 7] = [
        &|_| 0,
        &|at| ranks.partition_point(|&other| other < at) as i64,
        &|at| at / 1000,
        &|at| at / 10,
        &|at| at / 2,
        &|at| at - ranks[0],
        &round,
    ];
    let each =
        |list: &[i64], change: &dyn Fn(i64) -> i64| list.iter().copied().map(change).collect();
    let positions = changes.iter().map(|change| Generated {
        mice: each(&case.mice, change),
        holes: each(&case.holes, change),
        ..case.clone()
    });
    let capacities = [1, case.mice.len() as i64].map(|most| Generated {
        capacities: each(&case.capacities, &|capacity| capacity.min(most)),
        ..case.clone()
    });
    positions.chain(capacities).collect()
}

/// Rounds towards zero, keeping only the first digit.
fn round(number: i64) -> i64 {
    number - number % 10i64.pow(number.abs().checked_ilog10().unwrap_or(0))
}

/// Versions of the case with one number changed. `index` counts through the mice, the holes and the
/// capacities.
fn with_smaller_number(case: &Generated, index: usize) -> [Generated; 5] {
    let changes: [fn(i64) -> i64; 5] =
        [|_| 0, |_| 1, |number| round(number / 2), round, |number| round(number - number.signum())];
    changes.map(|change| {
        let mut case = case.clone();
        let mut numbers = case.mice.iter_mut().chain(&mut case.holes).chain(&mut case.capacities);
        if let Some(number) = numbers.nth(index) {
            *number = change(*number);
        }
        case
    })
}
