//! Errors name a true crowd, and bad rules name their field.

use super::cases::*;
use crate::solver::tests::everything;
use crate::solver::{Shortage, proven_shortage};
use crate::{Coordinate, Crowd, Direction, HoleCrowd, Options, Problem, SolveError, solve};

/// The sum of the amounts from entry `first` to entry `last`, and the sum of what they reach.
fn stretch_and_reach(
    (positions, groups, amount): (&[i64], &[i32], &dyn Fn(usize) -> i64),
    [first, last]: [i32; 2],
    others: impl Iterator<Item = i64>,
    reaches: impl Fn(usize, usize) -> bool,
) -> (i64, i64) {
    let key = |entry: usize| (groups.get(entry), positions[entry]);
    let stretch = key(first as usize)..=key(last as usize);
    assert_eq!(stretch.start().0, stretch.end().0);
    let members: Vec<usize> =
        (0..positions.len()).filter(|&it| stretch.contains(&key(it)) && amount(it) > 0).collect();
    let reached =
        others.enumerate().filter(|&(other, _)| members.iter().any(|&it| reaches(it, other)));
    (members.iter().map(|&it| amount(it)).sum(), reached.map(|(_, amount)| amount).sum())
}

#[test]
fn a_shortage_names_a_true_crowd() {
    for case in ruled_cases().filter(|case| case.problem().has_rules()) {
        let (problem, rules) = (case.problem(), case.problem().rules);
        let options = Options::new().allow_partial(case.seed >> RULE_COUNT & 1 == 1);
        let (optimum, _) = case.naive(&problem.minimize_longest(false));
        let (unfilled, may_leave_out) = (optimum.unfilled, rules.may_leave_out(options));
        let shortfall = if may_leave_out { optimum.unserved } else { optimum.unplaced };
        let too_many = optimum.least_placed.filter(|_| shortfall + unfilled == 0);
        let beyond_max_placed = too_many.map_or(0, |placed| placed - case.max_placed);
        let expected = Shortage { shortfall, unfilled, beyond_max_placed };
        assert_eq!(proven_shortage(&problem, options), Ok(expected), "{problem:?}");
        let allows = |mouse, hole| is_allowed(&problem, mouse, hole);
        let (count, capacity) = (|it| problem.mouse_count(it), |it| problem.capacity(it));
        let required = |it| if may_leave_out { rules.least_count(it) } else { count(it) };
        let found = match solve(&problem, options) {
            Err(SolveError::Crowded { shortfall, crowd, .. }) => {
                let Crowd { first_mouse, last_mouse, mice, places } = crowd;
                let side = (problem.mice, rules.mouse_groups, &required as _);
                let others = (0..case.holes.len()).map(capacity);
                assert_eq!(
                    stretch_and_reach(side, [first_mouse, last_mouse], others, allows),
                    (mice, places)
                );
                assert!(mice > places);
                Shortage { shortfall, ..Shortage::default() }
            }
            Err(SolveError::Unfilled { unfilled, shortfall, crowd, .. }) => {
                let HoleCrowd { first_hole, last_hole, places, mice } = crowd;
                let side = (problem.holes, rules.hole_groups, &(|it| rules.least_load(it)) as _);
                let (others, reaches) =
                    ((0..case.mice.len()).map(count), |hole, mouse| allows(mouse, hole));
                assert_eq!(
                    stretch_and_reach(side, [first_hole, last_hole], others, reaches),
                    (places, mice)
                );
                assert!(places > mice);
                Shortage { shortfall, unfilled, beyond_max_placed: 0 }
            }
            Err(SolveError::Capped { shortfall, .. }) => {
                Shortage { beyond_max_placed: shortfall, ..Shortage::default() }
            }
            _ => Shortage::default(),
        };
        assert_eq!(found, expected, "{problem:?}");
    }
}

#[test]
fn a_shortage_in_words() {
    let words = |problem: Problem<'_, i64>| solve(&problem, Options::new()).unwrap_err();
    let problem = Problem::new(&[10, 11, 12, 50], &[11, 50]).capacities(&[2, 9]);
    let cause = "1 mouse cannot be placed: 3 mice from 10 to 12 can reach only 2 places".into();
    let crowd = Crowd { first_mouse: 0, last_mouse: 2, mice: 3, places: 2 };
    assert_eq!(words(problem.max_distance(5)), SolveError::Crowded { shortfall: 1, crowd, cause });
    assert_eq!(
        words(problem.groups(&[4, 4, 1, 0], &[0, 0])).to_string(),
        "3 mice cannot be placed: 2 mice from 10 to 11 in group 4 can reach no place"
    );
    let real = Problem::new(&[0.5, 0.5], &[2.0]).direction(Direction::Up);
    assert_eq!(
        solve(&real, Options::new()).unwrap_err().to_string(),
        "1 mouse cannot be placed: 2 mice at 0.5 can reach only 1 place"
    );
}

#[test]
fn unmet_least_loads_in_words() {
    let words = |problem: Problem<'_, i64>| solve(&problem, everything()).unwrap_err().to_string();
    let problem =
        Problem::new(&[10, 50], &[9, 12, 50]).capacities(&[5, 5, 5]).least_loads(&[1, 2, 0]);
    assert_eq!(
        words(problem.max_distance(5)),
        "2 places of the least loads cannot be filled: only 1 mouse can reach the 3 places from 9 to 12"
    );
    assert_eq!(
        words(problem.least_loads(&[0, 1, 0]).groups(&[1, 1], &[1, 4, 1])),
        "1 place of the least loads cannot be filled: no mouse can reach the 1 place at 12 in group 4"
    );
    assert_eq!(
        words(problem.least_loads(&[]).least_counts(&[1, 0]).groups(&[4, 1], &[1, 1, 1])),
        "1 mouse of the least counts cannot be placed: 1 mouse at 10 in group 4 can reach no place"
    );
    assert_eq!(
        words(
            problem
                .least_loads(&[1, 0, 0])
                .least_counts(&[0, 1])
                .groups(&[0, 1], &[0, 1, 1])
                .max_placed(1)
        ),
        "the least counts and least loads need 2 placed, which is 1 more than max_placed"
    );
}

fn cause<T: Coordinate>(problem: Problem<'_, T>) -> String {
    match solve(&problem, everything()) {
        Err(SolveError::Invalid(cause)) => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn bad_rules_name_their_field() {
    let pair = Problem::new(&[0, 1], &[2]);
    let roomy = pair.capacities(&[i64::MAX]);
    for (problem, expected) in [
        (pair.max_distance(-1), "max_distance is -1, not a number from 0 up"),
        (pair.groups(&[1, 1], &[]), "hole_groups has length 0, but holes has length 1"),
        (pair.groups(&[], &[1]), "mouse_groups has length 0, but mice has length 2"),
        (pair.groups(&[1; 3], &[1]), "mouse_groups has length 3, but mice has length 2"),
        (pair.min_offset(3).max_offset(2), "min_offset is 3, which is above max_offset, 2"),
        (pair.max_relative_distance(1.5), "max_relative_distance is 1.5, not a number from 0 to 1"),
        (pair.least_loads(&[0, 0]), "least_loads has length 2, but holes has length 1"),
        (pair.least_loads(&[-1]), "least_loads[0] is negative: -1"),
        (pair.least_loads(&[2]), "least_loads[0] is 2, more than the hole's capacity of 1"),
        (roomy.least_loads(&[i64::MAX]), "least_loads add up to more than 1e15 mice"),
        (pair.hole_costs(&[1, 2]), "hole_costs has length 2, but holes has length 1"),
        (pair.penalties(&[1, 2, 3]), "penalties has length 3, but mice has length 2"),
        (pair.penalties(&[1, -2]), "penalties[1] is negative: -2"),
        (pair.penalties(&[1]).min_offset(0), "penalties cannot be combined with min_offset"),
        (pair.max_placed(-1), "max_placed is -1, not a number from 0 up"),
        (pair.least_counts(&[0; 3]), "least_counts has length 3, but mice has length 2"),
        (pair.least_counts(&[0, -1]), "least_counts[1] is negative: -1"),
        (pair.least_counts(&[0, 2]), "least_counts[1] is 2, more than the entry's count of 1"),
        (pair.squared(true).hole_costs(&[0]), "squared cannot be combined with hole_costs"),
        (pair.max_placed(1).squared(true), "max_placed cannot be combined with squared"),
        (
            pair.least_counts(&[0, 0]).max_offset(1),
            "least_counts cannot be combined with max_offset",
        ),
    ] {
        assert_eq!(cause(problem), expected);
    }
    let real = Problem::new(&[0.0], &[1.0]);
    for bad in [f64::NAN, -1e-300, f64::NEG_INFINITY] {
        assert!(cause(real.max_distance(bad)).starts_with("max_distance is"));
        assert!(cause(real.max_relative_distance(bad)).starts_with("max_relative_distance is"));
        assert!(cause(real.penalties(&[bad])).starts_with("penalties[0] is"));
    }
    for bad in [f64::NAN, -f64::NAN, f64::INFINITY, -1.1e150] {
        assert!(cause(real.hole_costs(&[bad])).starts_with("hole_costs[0] is"));
        assert!(cause(real.penalties(&[bad.abs()])).starts_with("penalties[0] is"));
    }
    assert!(cause(real.min_offset(f64::NAN)).starts_with("min_offset is NaN"));
    assert!(cause(real.max_offset(f64::NAN)).starts_with("max_offset is NaN"));
}

#[test]
fn only_the_listed_rules_do_not_combine() {
    let has_both_sides = |case: RuledCase<i64>| case.mice.len().min(case.holes.len()) > 1;
    let seed = (0..).find(|&seed| has_both_sides(RuledCase::random(seed, 0))).unwrap();
    for rules in combinations() {
        let answer = solve(&RuledCase::random(seed, rules).problem(), everything());
        let is_refused =
            matches!(answer, Err(SolveError::Invalid(cause)) if cause.contains("combined"));
        assert_eq!(is_refused, !is_supported(rules), "{rules:b}");
    }
}

#[test]
fn nothing_wraps_at_the_ends_of_the_range() {
    let cost = |problem: Problem<'_, i64>, options| {
        solve(&problem, options).map(|it| it.total_cost.unwrap())
    };
    let (total, one) = (Options::new(), Problem::new(&[0], &[1]));
    assert_eq!(cost(one.hole_costs(&[i64::MAX - 1]), everything()), Ok(i64::MAX));
    assert_eq!(cost(one.hole_costs(&[i64::MAX]), total), Err(SolveError::Overflow));
    assert_eq!(cost(one.hole_costs(&[i64::MIN]), everything()), Ok(i64::MIN + 1));
    let two = Problem::new(&[0, 0], &[0, 0]);
    assert_eq!(cost(two.hole_costs(&[i64::MIN, -1]), total), Err(SolveError::Overflow));
    assert_eq!(
        cost(two.capacities(&[0, 0]).penalties(&[i64::MAX]), total),
        Err(SolveError::Overflow)
    );
    // The cheap hole's price is the difference of the two costs.
    let apart = two.hole_costs(&[i64::MIN, i64::MAX]);
    assert_eq!(
        (cost(apart, total), cost(apart, everything())),
        (Ok(-1), Err(SolveError::Overflow))
    );
}
