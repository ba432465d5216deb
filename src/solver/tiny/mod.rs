//! Solves a tiny problem on the stack, where setting up the passes for a long line would take most
//! of the time. O(mice × places).
//!
//! It takes single mice at integer positions, with no rule but a distance and a direction. Without
//! rules, its answer is the very one that `plain/` gives.
//!
//! 1. `side` sorts each side.
//! 2. `pairs` lays out the places, and pairs mice with them by dynamic programming.
//! 3. `proof` finds the crowd and the potentials.

mod pairs;
mod proof;
mod side;

use super::coordinate::Coordinate;
use super::cpu::accelerated;
use super::problem::{Direction, Options, Problem, Rules};
use super::solution::{Certificate, Plan, Solution};
use super::summary::Summary;
use crate::threads;
use pairs::{NO_HOLE, Pairs, Reach};
use side::{MOST, SPAN, Side};

/// `None` if the problem is not of this kind, or if the answer would be an error.
#[inline]
pub(super) fn solve<T: Coordinate>(
    problem: &Problem<'_, T>,
    summary: &Summary<T>,
    options: Options,
) -> Option<Solution<T>> {
    let (low, high) = (summary.low.as_integer()?, summary.high.as_integer()?);
    let is_tiny = problem.mice.len().max(problem.holes.len()) <= threads::part_len(MOST);
    if !is_tiny || !problem.mouse_counts.is_empty() || high - low >= SPAN as i64 {
        return None;
    }
    let (Rules { mut limits, direction, .. }, has_rules) = (problem.rules, problem.has_rules());
    let limit = limits.max_distance.take().and_then(T::as_integer).unwrap_or(i64::MAX);
    let has_others =
        has_rules && Rules { limits, direction: Direction::Either, ..problem.rules }.has_any();
    // Without rules, `plain/` is as fast for a total, and has its own choice of the mice left out.
    let is_for_plain = summary.size.shortfall() > 0 || !(options.plan || options.certificate);
    if has_others || (is_for_plain && !has_rules) {
        return None;
    }
    let unless = |way| if direction == way { 0.0 } else { limit.min(SPAN as i64) as f64 };
    let reach = Reach { down: unless(Direction::Up), up: unless(Direction::Down) };
    accelerated(
        #[inline(always)]
        || answer(problem, low, reach, has_rules, options),
    )
}

#[inline(always)]
fn answer<T: Coordinate>(
    problem: &Problem<'_, T>,
    low: i64,
    reach: Reach,
    has_rules: bool,
    options: Options,
) -> Option<Solution<T>> {
    let holes = Side::sorted(problem.holes, low);
    // Only the level sweep itself can tell which of two holes at one position it would choose.
    if !has_rules && holes.has_equal_positions() {
        return None;
    }
    let mice = Side::sorted(problem.mice, low);
    let pairs = pairs::places(&mice, &holes, problem.capacities).pair(&mice, &holes, reach);
    let (total_distance, unplaced) =
        (T::from_integer(pairs.total), (mice.len - pairs.placed) as i64);
    if unplaced > 0 && !options.allow_partial {
        return None;
    }
    let mut solution = Solution { total_distance, unplaced, ..Solution::default() };
    solution.longest_distance = has_rules.then(|| T::from_integer(pairs.longest()));
    solution.plan = options.plan.then(|| plan(&pairs));
    if options.certificate {
        let proof = proof::find(&pairs, reach);
        let in_order = |side: &Side, values: &[f64; MOST]| {
            let values: [T; MOST] =
                std::array::from_fn(|origin| T::from_integer(values[side.rank(origin)] as i64));
            values[..side.len].to_vec()
        };
        let (mouse_potentials, hole_potentials) =
            (in_order(&mice, &proof.mice), in_order(&holes, &proof.holes));
        solution.certificate = Some(Certificate { mouse_potentials, hole_potentials });
        solution.crowd =
            entries(&mice, proof.crowd.count_ones() as usize, |rank| proof.crowd >> rank & 1 == 1);
    }
    Some(solution)
}

fn plan(Pairs { mice, holes, hole_of, placed, .. }: &Pairs<'_>) -> Plan {
    let rows = entries(mice, *placed, |rank| hole_of[rank] != NO_HOLE);
    let hole = |&mouse: &i32| holes.origin(hole_of[mice.rank(mouse as usize)].into());
    Plan { holes: rows.iter().map(hole).collect(), counts: vec![1; rows.len()], mice: rows }
}

/// The indices in the problem of the `len` entries whose ranks are chosen, in ascending order.
#[inline(always)]
fn entries(side: &Side, len: usize, is_chosen: impl Fn(usize) -> bool) -> Vec<i32> {
    let (mut entries, mut next) = ([0; MOST + 1], 0);
    for (origin, rank) in (0..).zip(side.ranks()) {
        entries[next] = origin;
        next += usize::from(is_chosen(rank));
    }
    entries[..len].to_vec()
}
