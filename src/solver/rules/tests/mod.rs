//! Every combination of rules against a min-cost flow over the allowed pairs.
//!
//! 1. `cases` draws small problems under each combination of rules, and finds their naive optima.
//! 2. This file solves them along every path, and compares the answers with the optima.
//! 3. `errors` checks what the errors say, and `tampering` that the verifier refuses wrong answers.

mod cases;
mod errors;
mod tampering;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::sides::OwnedSides;
use super::*;
use crate::shapes::{Generator, Shape};
use crate::solver::tests::naive::{self, Optimum};
use crate::solver::tests::with_short_stacks;
use crate::solver::tests::{Case, everything, in_tiny_parts};
use crate::threads::Cores;
use crate::verify;
use cases::*;

/// The verified answer of each sweep that can take the problem. The answer for the total alone
/// comes last.
fn all_paths<T: Coordinate>(problem: &Problem<'_, T>) -> Vec<Result<Solution<T>, SolveError>> {
    let levels = |size: Size| if size.demand() < 100_000 { Sweep::Levels } else { Sweep::Heap };
    let mut answers =
        vec![crate::solve(problem, everything()), in_tiny_parts(problem, everything())];
    if problem.has_rules() {
        answers.extend(solve(problem, everything(), levels, &|| true));
        let heap = || solve(problem, everything(), |_| Sweep::Heap, &|| true);
        answers.extend(heap().into_iter().chain(with_short_stacks(problem, heap).flatten()));
    }
    for solution in answers.iter().flatten() {
        assert_eq!(verify(problem, solution), Ok(()), "{problem:?} {solution:?}");
        let plan = solution.plan.as_ref().unwrap();
        assert!(plan.mice.iter().zip(&plan.holes).is_sorted_by(|a, b| a < b));
    }
    answers.push(crate::solve(problem, Options::new().allow_partial(true)));
    answers
}

/// The figure that the solver makes least.
fn total<T: Coordinate>(solution: &Solution<T>) -> T {
    solution.total_cost.unwrap_or(solution.total_distance)
}

fn served<T>(solution: &Solution<T>) -> Option<usize> {
    Some(solution.plan.as_ref()?.mice.chunk_by(|a, b| a == b).count())
}

/// Compares all but the total with the naive optimum, and returns the total if there is one.
fn compare<T: Coordinate>(
    problem: &Problem<'_, T>,
    answer: Result<Solution<T>, SolveError>,
    (optimum, longest): (Optimum, Option<T>),
) -> Option<Result<T, SolveError>> {
    if optimum.unfilled > 0 {
        let Err(SolveError::Unfilled { unfilled, shortfall, .. }) = answer else {
            panic!("{problem:?}")
        };
        assert_eq!((unfilled, shortfall), (optimum.unfilled, optimum.unserved), "{problem:?}");
        return None;
    } else if optimum.unserved > 0 {
        let Err(SolveError::Crowded { shortfall, .. }) = answer else { panic!("{problem:?}") };
        assert_eq!(shortfall, optimum.unserved, "{problem:?}");
        return None;
    } else if let Some(expected) = optimum.least_placed {
        let Err(SolveError::Capped { least_placed, .. }) = answer else { panic!("{problem:?}") };
        assert_eq!(least_placed, expected, "{problem:?}");
        return None;
    }
    Some(answer.map(|solution| {
        let rules = &problem.rules;
        assert!(
            solution.unplaced == optimum.unplaced || !rules.penalties.is_empty(),
            "{problem:?}"
        );
        assert!(longest.is_none() || solution.longest_distance == longest, "{problem:?}");
        assert!(!rules.one_each_first || served(&solution).is_none_or(|it| it == optimum.served));
        assert_eq!(solution.total_cost.is_some(), rules.has_total_cost());
        total(&solution)
    }))
}

#[test]
fn integers_match_min_cost_flow() {
    let mut outcomes = [0; 3];
    for case in ruled_cases() {
        let (problem, naive) = (case.problem(), case.naive(&case.problem()));
        let expected = i64::try_from(naive.0.total).or(Err(SolveError::Overflow));
        // With costs the distances alone, or a potential, may overflow where the total does not.
        let Ok(summary) = problem.summarize() else { panic!("{problem:?}") };
        let most_walked = i128::from(summary.high - summary.low) * i128::from(summary.size.mice);
        let costs = problem.rules.hole_costs.iter().chain(problem.rules.penalties);
        let dearest = costs.map(|cost| i128::from(cost.abs())).max();
        let answers = all_paths(&problem);
        for (path, answer) in answers.iter().enumerate() {
            let has_prices = path + 1 < answers.len() || problem.rules.max_placed.is_some();
            let in_potentials = if has_prices { 2 } else { 0 };
            let may_overflow = dearest.is_some_and(|cost| {
                most_walked + in_potentials * (cost + most_walked) > i64::MAX.into()
            });
            match compare(&problem, answer.clone(), naive) {
                None => outcomes[0] += 1,
                Some(Err(SolveError::Overflow)) if may_overflow => outcomes[1] += 1,
                Some(total) => {
                    assert_eq!(total, expected, "{problem:?}");
                    outcomes[2] += 1;
                }
            }
        }
    }
    assert!(
        outcomes[2] > 2 * (outcomes[0] + outcomes[1]) && !outcomes.contains(&0),
        "{outcomes:?}"
    );
}

#[test]
fn reals_match_min_cost_flow() {
    for case in ruled_cases() {
        // Integers that doubles hold exactly, scaled by a power of two, have an exact optimum.
        let exact = |value: i64| value.clamp(-9 << 59, 9 << 59) as f64 as i64;
        let case = case.convert(exact, exact);
        let scales = [1.0, 0.5f64.powi(30), 2f64.powi(400), 0.5f64.powi(900), 0.5];
        let scale = scales[case.seed as usize % 5];
        let real = case.convert(|x| x as f64 * scale, |x| x as f64 * scale);
        let (problem, naive) = (real.problem(), case.naive(&real.problem()));
        let answers = all_paths(&problem);
        let size = answers[0].as_ref().map_or(0.0, |solution| size(&problem, solution));
        for total in answers.into_iter().filter_map(|answer| compare(&problem, answer, naive)) {
            let unit = if problem.rules.squared { scale * scale } else { scale };
            let error = (total.unwrap() - naive.0.total as f64 * unit).abs();
            assert!(error <= 1e-12 * size, "{problem:?}");
        }
    }
}

/// The sum of the magnitudes of all that a plan pays.
fn size(problem: &Problem<'_, f64>, solution: &Solution<f64>) -> f64 {
    let plan = solution.plan.as_ref().unwrap();
    let gain = |(&hole, &count): (&i32, &i64)| {
        problem.rules.hole_cost(hole as usize).min(0.0) * count as f64
    };
    total(solution) - 2.0 * plan.holes.iter().zip(&plan.counts).map(gain).sum::<f64>()
}

/// Every path gives a verified answer with the same total, or all find that there is none.
fn assert_real_paths_agree(problem: &Problem<'_, f64>) {
    let answers = all_paths(problem);
    let Ok(first) = &answers[0] else {
        assert!(!matches!(answers[0], Err(SolveError::Invalid(_) | SolveError::Overflow)));
        return assert!(answers.iter().all(|it| *it == answers[0]));
    };
    for answer in &answers {
        let difference = total(answer.as_ref().unwrap()) - total(first);
        assert!(difference.abs() <= 1e-9 * size(problem, first), "{problem:?}");
    }
}

#[test]
fn decimals_that_round_give_verified_answers() {
    for case in ruled_cases() {
        let offset = [0.0, 1e9, -0.7, 0.3, 0.0][case.seed as usize % 5];
        let real = case.convert(|x| x as f64 * 0.1 + offset, |x| x as f64 * 0.1);
        assert_real_paths_agree(&real.problem());
    }
}

#[test]
fn groups_match_min_cost_flow_at_extreme_labels_and_positions() {
    for seed in 0..20_000 {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        let span = *[1, 9, 700_000_000_000_000_000].choose(rng).unwrap();
        let low = *[-4, -4_000_000_000_000_000_000, 4_000_000_000_000_000_000 - span]
            .choose(rng)
            .unwrap();
        let first_label = *[i32::MIN, -1, i32::MAX - 2].choose(rng).unwrap();
        let mut draw = |values: &[i64]| [(); 7].map(|()| *values.choose(rng).unwrap());
        let [mice, holes] = [(); 2].map(|()| draw(&[low, low + span / 3, low + span]));
        let (counts, capacities) = (draw(&[0, 1, 1, 3]), draw(&[0, 1, 1, 1, 2, i64::MAX]));
        let labels = [(); 2].map(|()| draw(&[0, 1, 2]).map(|label| first_label + label as i32));
        let problem = (Problem::new(&mice, &holes).mouse_counts(&counts).capacities(&capacities))
            .groups(&labels[0], &labels[1]);
        let Optimum { total, unplaced, .. } =
            naive::optimum(&problem, |mouse, hole| is_allowed(&problem, mouse, hole));
        let expected = i64::try_from(total).map(|total| (total, unplaced));
        for answer in all_paths(&problem) {
            let figures = answer.map(|s| (s.total_distance, s.unplaced));
            assert_eq!(figures, expected.or(Err(SolveError::Overflow)), "{problem:?}");
        }
    }
}

#[test]
fn large_problems_of_every_shape_are_verified() {
    let rng = &mut Pcg64Mcg::seed_from_u64(9);
    let combinations = [
        LIMIT,
        DOWN,
        GROUPS,
        GROUPS | LONGEST,
        MIN_OFFSET | MAX_OFFSET,
        RELATIVE | MIN_OFFSET,
        HOLE_COSTS,
        HOLE_COSTS | LIMIT,
        LEAST_LOADS | HOLE_COSTS,
        PENALTIES,
        PENALTIES | HOLE_COSTS | UP | GROUPS,
        ONE_EACH | LIMIT,
        ONE_EACH | HOLE_COSTS | MAX_OFFSET,
        SQUARED,
        SQUARED | LIMIT | GROUPS,
        MAX_PLACED,
        MAX_PLACED | HOLE_COSTS | UP,
        LEAST_COUNTS | PENALTIES | LEAST_LOADS,
    ];
    for &shape in <Shape as clap::ValueEnum>::value_variants() {
        for (len, amounts) in [(300, &[1, 3][..]), (1000, &[1, 1, 2, 3, 1_000_000]), (17_000, &[1])]
        {
            let plain = Generator::new(1).generate(shape, len, len);
            let sampled = combinations.iter().filter(|_| len < 10_000 || rng.random_bool(0.3));
            for &chosen in sampled.collect::<Vec<_>>() {
                let mut amount = || *amounts.choose(rng).unwrap();
                let case = Case {
                    counts: plain.mice.iter().map(|_| amount()).collect(),
                    capacities: plain.capacities.iter().map(|places| places * amount()).collect(),
                    mice: plain.mice.clone(),
                    holes: plain.holes.clone(),
                };
                let case = RuledCase::around(case, rng.random(), chosen);
                let mut totals: Vec<_> =
                    all_paths(&case.problem()).iter().flatten().map(total).collect();
                totals.dedup();
                assert!(totals.len() <= 1, "{shape:?} {chosen} {totals:?}");
                let real = case.convert(|x| x as f64 / 7.0, |x| x as f64 / 7.0);
                assert_real_paths_agree(&real.problem());
            }
        }
    }
}

#[test]
fn groups_are_sorted_by_label_and_position_whatever_their_number() {
    let rng = &mut Pcg64Mcg::seed_from_u64(3);
    let spreads = [(1, 1), (2, 1), (3, 1_000_000_000), (100, 1), (3000, 7), (100_000, 40_000)];
    for (groups, stride) in spreads {
        for len in [0, 1, 48, 49, 5000, 70_000] {
            let mice: Vec<i64> = (0..len).map(|_| rng.random_range(-999..999)).collect();
            let mut label = |_| (i64::from(i32::MIN) + stride * rng.random_range(0..groups)) as i32;
            let labels: Vec<i32> = (0..len).map(&mut label).collect();
            let sorted = OwnedSides::sorted(&Problem::new(&mice, &[]).groups(&labels, &[])).mice;
            let mut expected: Vec<u32> = (0..len).collect();
            expected.sort_by_key(|&mouse| (labels[mouse as usize], mice[mouse as usize]));
            assert!(sorted.iter().map(|point| point.origin).eq(expected), "{groups} {len}");
        }
    }
}

#[test]
fn a_long_line_falls_into_sections_under_every_kind_of_window() {
    let case = Generator::new(1).generate(Shape::Uniform, 100_000, 100_000);
    let labels: Vec<i32> = (0..100_000).map(|index| index % 50).collect();
    let problem = case.problem();
    for problem in [
        problem.max_distance(20_000).hole_costs(&case.holes),
        problem.max_distance(2_000_000),
        problem.direction(crate::Direction::Up),
        problem.groups(&labels, &labels).penalties(&[5]),
    ] {
        let mut sorted = OwnedSides::sorted(&problem);
        let sections = cuts::sections(&mut sorted, &problem.rules);
        assert!(sections.iter().all(|it| it.mice.len() + it.holes.len() < 40_000));
    }
}

#[test]
fn the_ends_of_a_relative_limit_are_exact() {
    let places = |mouse: i64, hole: i64, ratio| {
        let (mice, holes) = ([mouse], [hole]);
        crate::solve(&Problem::new(&mice, &holes).max_relative_distance(ratio), Options::new())
            .is_ok()
    };
    for sign in [1, -1] {
        assert!(places(sign * 100, sign * 105, 0.05) && places(sign * 100, sign * 95, 0.05));
        assert!(!places(sign * 100, sign * 106, 0.05) && !places(sign * 99, sign * 104, 0.05));
        assert!(places(sign * 100, sign * 129, 0.29), "0.29 · 100 is below 29 in doubles");
        let far = sign * 4_000_000_000_000_000_000;
        assert!(
            places(far, far - sign * 4_000_000, 1e-12)
                && !places(far, far - sign * 4_000_001, 1e-12)
        );
    }
}

#[test]
fn small_costs_decide_beside_a_far_outlier_and_a_huge_penalty() {
    let (mice, holes) = ([-1e150, 1e9, 1e9], [-1e150, 1e9, 1e9, 1e9]);
    let problem = Problem::new(&mice, &holes).hole_costs(&[0.0, 3e-20, 1e-20, 2e-20]);
    for problem in [problem, problem.penalties(&[1e100])] {
        for solution in all_paths(&problem) {
            assert_eq!(solution.unwrap().total_cost, Some(1e-20 + 2e-20));
        }
    }
}

#[test]
fn a_potential_in_which_huge_distances_cancel_is_accepted() {
    let (mice, holes) = ([0.3, 1e16, 0.8, 1e16], [1e16, 0.6000000000000001]);
    let problem = Problem::new(&mice, &holes).mouse_counts(&[2, 2, 5, 17]).capacities(&[6, 1]);
    assert_real_paths_agree(&problem.groups(&[7, 8, 7, 7], &[7, 8]).one_each_first(true));
}

#[test]
fn squares_are_exact_or_overflow_at_the_ends_of_the_range() {
    const FAR: i64 = 4_000_000_000_000_000_000;
    let cost = |mice: &[i64], holes: &[i64]| {
        let answers = all_paths(&Problem::new(mice, holes).squared(true));
        let mut costs: Vec<_> = answers.into_iter().map(|it| it.map(|it| total(&it))).collect();
        costs.dedup();
        costs
    };
    let holes = [-FAR, -FAR + 1, -FAR + 5, 0, FAR - 9, FAR - 1, FAR];
    assert_eq!(cost(&[-FAR, -FAR, -FAR, FAR, FAR, FAR], &holes), [Ok(1 + 25 + 81 + 1)]);
    assert_eq!(cost(&[-FAR, -FAR, -FAR, -FAR, FAR], &holes), [Err(SolveError::Overflow)]);
    assert_eq!(cost(&[0], &[3_037_000_499, -FAR]), [Ok(3_037_000_499 * 3_037_000_499)]);
    assert_eq!(cost(&[0], &[3_037_000_500, -FAR]), [Err(SolveError::Overflow)]);
    let many = Problem::new(&[-1e150], &[1e150]).capacities(&[i64::MAX]).squared(true);
    let cost =
        |count| crate::solve(&many.mouse_counts(&[count]), everything()).map(|it| total(&it));
    assert_eq!((cost(1), cost(1 << 40)), (Ok(2e150 * 2e150), Err(SolveError::Overflow)));
}

#[test]
fn a_huge_count_hides_no_dearer_mouse_from_max_placed() {
    for cheap in [1.0, 0.3, 1e-20] {
        let (mice, holes) = ([-50.0 * cheap, 0.0], [-48.9 * cheap, cheap]);
        let amounts = [1, 999_999_999_999_999];
        let problem = Problem::new(&mice, &holes).mouse_counts(&amounts).capacities(&amounts);
        for answer in all_paths(&problem.max_placed(1)) {
            assert_eq!(answer.unwrap().total_distance, cheap);
        }
    }
}

#[test]
fn a_cancel_stops_the_long_passes() {
    let case = Generator::new(1).generate(Shape::Uniform, 1000, 1000);
    let (problem, zeros) = (case.problem(), vec![0; 1000]);
    // The cost sweep asks after each part, so its parts are made short.
    for (problem, part) in [
        (problem.minimize_longest(true), usize::MAX),
        (problem.hole_costs(&case.holes), 64),
        (problem.least_loads(&zeros), 64),
        (problem.penalties(&[1000]), 64),
        (problem.max_placed(500), usize::MAX),
        (problem.mouse_counts(&[9; 1000]).one_each_first(true), 64),
    ] {
        // The checks between passes are fewer than `patience`, so only a check inside a pass can
        // stop it.
        let (asked, patience) = (AtomicUsize::new(0), 6);
        let wanted = || asked.fetch_add(1, Relaxed) < patience;
        let options = Options::new().allow_partial(true);
        let solve = || crate::solver::solve_while(&problem, options, &wanted);
        assert_eq!(Cores::new(1).with_parts_of(part).run(solve), None);
        assert_eq!(asked.into_inner(), patience + 1);
    }
}
