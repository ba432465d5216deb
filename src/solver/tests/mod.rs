//! Every path of the solver against a min-cost flow that knows nothing of lines.
//!
//! 1. This file draws a small problem, and solves and verifies it along every path.
//! 2. `naive` finds the optimum with which the answers are compared.

pub(super) mod naive;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::line::{LinePoint, Payload, SmallAmount};
use super::plain::solve_on_line;
use super::*;
use crate::shapes::{Generator, Shape};
use crate::threads::Cores;
use naive::{Optimum, optimum};

const REACH: i64 = 4_000_000_000_000_000_000;

pub(super) struct Case {
    pub mice: Vec<i64>,
    pub holes: Vec<i64>,
    pub capacities: Vec<i64>,
    pub counts: Vec<i64>,
}

impl Case {
    pub fn random(seed: u64) -> Self {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        let most = *[3, 7, 14].choose(rng).unwrap();
        let (n, m) = (rng.random_range(0..=most), rng.random_range(0..=most));
        let layout = rng.random_range(0..7);
        let mut side = |len: usize, sign: i64| -> Vec<i64> {
            let mut point = || match layout {
                0 => rng.random_range(0..3),
                1 => rng.random_range(-20..=20),
                2 => sign * rng.random_range(1..=1000),
                3 => *[-REACH, -REACH + 3, 0, 1, REACH - 2, REACH].choose(rng).unwrap(),
                4 => rng.random_range(0..9) + i64::from(rng.random_bool(0.15)) * 10i64.pow(17),
                5 => *[0, 1, 1 << 31, (1 << 32) - 2, (1 << 32) - 1].choose(rng).unwrap(),
                _ => rng.random_range(-1_000_000_000..=1_000_000_000),
            };
            (0..len).map(|_| point()).collect()
        };
        let (mice, holes) = (side(n, -1), side(m, 1));
        let mut amounts = |len: usize, huge: i64| -> Vec<i64> {
            let menu: &[i64] = match rng.random_range(0..5) {
                0 | 1 => return Vec::new(),
                2 => &[0, 1, 2, 3],
                3 => &[1, 2, 5, 17],
                _ => &[0, 1, 2, huge / 3, huge],
            };
            (0..len).map(|_| *menu.choose(rng).unwrap()).collect()
        };
        let (counts, mut capacities) = (amounts(n, 10i64.pow(13)), amounts(m, i64::MAX));
        if m > 0 && rng.random_bool(0.2) {
            let mut left = if counts.is_empty() { n as i64 } else { counts.iter().sum() };
            capacities = vec![0; m];
            for capacity in &mut capacities[1..] {
                *capacity = rng.random_range(0..=left / 2);
                left -= *capacity;
            }
            capacities[0] = left;
        }
        Self { mice, holes, capacities, counts }
    }

    pub fn on<'a, T: Coordinate>(&'a self, mice: &'a [T], holes: &'a [T]) -> Problem<'a, T> {
        Problem::new(mice, holes).capacities(&self.capacities).mouse_counts(&self.counts)
    }
}

pub(super) fn everything() -> Options {
    Options::new().plan(true).certificate(true).allow_partial(true)
}

/// The answer when all work is cut into parts of a few points. It must be the same, bit for bit,
/// for any number of threads. Starting threads is slow, so only some problems get several.
pub(super) fn in_tiny_parts<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
) -> Result<Solution<T>, SolveError> {
    let (mice, holes) = (problem.mice.len(), problem.holes.len());
    let part_len = 1 + (mice + holes) / 500 + mice % 3;
    let with =
        |threads| Cores::new(threads).with_parts_of(part_len).run(|| solve(problem, options));
    let answer = with(1);
    if (mice + 3 * holes) % 16 == 0 || mice + holes > 100 {
        for threads in [2, 7] {
            // The debug form tells 0.0 from -0.0.
            assert!(format!("{:?}", with(threads)) == format!("{answer:?}"), "{problem:?}");
        }
    }
    answer
}

/// Runs `sweep` with stacks so short that a small problem spills them, as a large one does anyway.
pub(super) fn with_short_stacks<T, R>(
    problem: &Problem<'_, T>,
    sweep: impl Fn() -> R,
) -> Option<R> {
    let is_small = problem.mice.len() + problem.holes.len() < 1000;
    is_small.then(|| Cores::new(1).with_parts_of(3).run(sweep))
}

/// The answers of each option set and of each sweep that can take the problem, all verified.
fn all_paths<T: Coordinate>(problem: &Problem<'_, T>) -> Vec<Result<Solution<T>, SolveError>> {
    let size = problem.summarize().unwrap().size;
    let mut answers = vec![in_tiny_parts(problem, Options::new().allow_partial(true))];
    for (plan, certificate) in [(false, false), (true, false), (false, true), (true, true)] {
        let answer = solve(problem, everything().plan(plan).certificate(certificate));
        if let Ok(solution) = &answer {
            assert_eq!(solution.plan.is_some(), plan);
            assert_eq!(solution.certificate.is_some(), certificate);
        }
        answers.push(answer);
    }
    let heap = || solve_on_line(problem, size, everything(), Sweep::Heap, &|| true);
    answers.extend(heap().into_iter().chain(with_short_stacks(problem, heap).flatten()));
    answers.push(in_tiny_parts(problem, everything()));
    if size.demand() < 1_000_000 {
        answers.extend(solve_on_line(problem, size, everything(), Sweep::Levels, &|| true));
    }
    for solution in answers[4..].iter().flatten() {
        assert_eq!(verify(problem, solution), Ok(()), "{problem:?} {solution:?}");
        let plan = solution.plan.as_ref().unwrap();
        assert!(plan.mice.iter().zip(&plan.holes).is_sorted_by(|a, b| a < b));
    }
    answers
}

#[test]
fn integer_paths_match_min_cost_flow() {
    for seed in 0..20_000 {
        let case = Case::random(seed);
        let problem = case.on(&case.mice, &case.holes);
        let Optimum { total, unplaced, .. } = optimum(&problem, |_, _| true);
        let expected = i64::try_from(total).map(|t| (t, unplaced)).or(Err(SolveError::Overflow));
        for answer in all_paths(&problem) {
            assert_eq!(answer.map(|s| (s.total_distance, s.unplaced)), expected, "{problem:?}");
        }
        let strict = solve(&problem, Options::new()).map(|s| (s.total_distance, s.unplaced));
        let infeasible = Err(SolveError::Infeasible { shortfall: unplaced });
        assert_eq!(strict, if unplaced > 0 { infeasible } else { expected });
    }
}

#[test]
fn real_paths_match_min_cost_flow() {
    for seed in 0..20_000 {
        // Integers that doubles hold exactly, scaled by a power of two, have an exact optimum.
        let mut case = Case::random(seed);
        let offset = if seed % 3 == 0 { 1 << 52 } else { 0 };
        for position in case.mice.iter_mut().chain(&mut case.holes) {
            *position = (*position / 2 + offset) as f64 as i64;
        }
        let scale = [1.0, 0.5f64.powi(30), 2f64.powi(400), 0.5f64.powi(1000)][seed as usize % 4];
        let real = |side: &[i64]| side.iter().map(|&x| x as f64 * scale).collect::<Vec<_>>();
        let Optimum { total, unplaced, .. } =
            optimum(&case.on(&case.mice, &case.holes), |_, _| true);
        let total = total as f64 * scale;
        for answer in all_paths(&case.on(&real(&case.mice), &real(&case.holes))) {
            let solution = answer.unwrap();
            assert!((solution.total_distance - total).abs() <= 1e-12 * total, "seed {seed}");
            assert_eq!(solution.unplaced, unplaced);
        }
    }
}

#[test]
fn decimals_that_round_give_verified_answers() {
    for seed in 0..20_000 {
        let case = Case::random(seed);
        let offset = [0.0, 1e9, -0.7][seed as usize % 3];
        let real = |side: &[i64]| side.iter().map(|&x| x as f64 * 0.1 + offset).collect::<Vec<_>>();
        let answers = all_paths(&case.on(&real(&case.mice), &real(&case.holes)));
        let totals: Vec<f64> = answers.into_iter().map(|a| a.unwrap().total_distance).collect();
        assert!(totals.iter().all(|total| (total - totals[0]).abs() <= 1e-9 * totals[0]));
    }
}

#[test]
fn paths_agree_on_every_shape_at_every_sort_strategy() {
    for &shape in <Shape as clap::ValueEnum>::value_variants() {
        for (mice, holes) in [(70, 70), (300, 40), (40, 900), (3000, 3000), (40_000, 30_000)] {
            let case = Generator::new(1).generate(shape, mice, holes);
            let totals: Vec<_> = all_paths(&case.problem())
                .into_iter()
                .map(|a| a.map(|s| s.total_distance))
                .collect();
            assert!(totals.iter().all(|total| *total == totals[0]), "{shape:?} {totals:?}");

            let real = |side: &[i64]| side.iter().map(|&x| x as f64 / 7.0).collect::<Vec<_>>();
            let (mice, holes) = (real(&case.mice), real(&case.holes));
            let answers = all_paths(&Problem::new(&mice, &holes).capacities(&case.capacities));
            assert!(answers.iter().all(Result::is_ok));
        }
    }
}

#[test]
fn sections_break_ties_as_the_whole_line_does() {
    for seed in 0..3000 {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        let (span, most) = (*[3, 20, 200].choose(rng).unwrap(), *[2, 3, 50].choose(rng).unwrap());
        let mut draw =
            |bound| -> Vec<i64> { (0..41).map(|_| rng.random_range(0..bound)).collect() };
        let (mice, holes, capacities) = (draw(span), draw(span), draw(2 + seed as i64 % 5 * most));
        let counts = if seed % 2 == 0 { Vec::new() } else { draw(most) };
        let problem = Problem::new(&mice, &holes).capacities(&capacities).mouse_counts(&counts);
        let in_sections = Cores::new(1).with_parts_of(2).run(|| solve(&problem, everything()));
        assert_eq!(in_sections, solve(&problem, everything()), "{problem:?}");
    }
}

#[test]
fn coordinates_on_many_scales_are_sorted() {
    let rng = &mut Pcg64Mcg::seed_from_u64(5);
    let points: Vec<f64> = (0..6000).map(|_| 10f64.powf(rng.random_range(-320.0..150.0))).collect();
    let problem = Problem::new(&points[..2000], &points[2000..]);
    let line =
        line::build(&problem, problem.summarize().unwrap().size, LinePoint::<_, SmallAmount>::new);
    assert!(line.is_sorted_by_key(|point| (point.position, point.payload.origin())));
    assert!(all_paths(&problem).iter().all(Result::is_ok));
}

#[test]
fn a_price_is_what_one_more_place_saves() {
    for seed in 0..3000 {
        let mut case = Case::random(seed);
        let solve = |case: &Case| {
            solve(&case.on(&case.mice, &case.holes), Options::new().certificate(true))
        };
        let (Ok(before), Some(0..1000)) = (solve(&case), case.capacities.first()) else { continue };
        case.capacities[0] += 1;
        let saved = before.total_distance - solve(&case).unwrap().total_distance;
        assert_eq!(saved, -before.certificate.unwrap().hole_potentials[0], "seed {seed}");
    }
}

#[test]
fn an_unwanted_solve_gives_up() {
    let problem = Problem::new(&[1, 2], &[3, 4, 5]);
    assert_eq!(solve_while(&problem, everything(), &|| false), None);
}

#[test]
fn portable_code_gives_the_same_answers() {
    for &shape in <Shape as clap::ValueEnum>::value_variants() {
        let case = Generator::new(2).generate(shape, 20_000, 9000);
        let accelerated = all_paths(&case.problem());
        cpu::PORTABLE_ONLY.set(true);
        let portable = all_paths(&case.problem());
        cpu::PORTABLE_ONLY.set(false);
        assert!(accelerated == portable, "{shape:?}");
    }
}

#[test]
fn invalid_input_names_its_field_and_index() {
    fn cause<T: Coordinate>(problem: Problem<'_, T>) -> String {
        match solve(&problem, everything()) {
            Err(SolveError::Invalid(cause)) => cause,
            other => panic!("{other:?}"),
        }
    }
    let pair = Problem::new(&[0, 1], &[2, 3]);
    assert_eq!(
        cause(pair.capacities(&[1])),
        "capacities has length 1, but holes has length 2; to give all the same value, repeat it 2 times"
    );
    assert_eq!(cause(pair.capacities(&[1, -1])), "capacities[1] is negative: -1");
    assert!(cause(pair.mouse_counts(&[i64::MIN, 1])).starts_with("mouse_counts[0] is negative"));
    assert!(cause(pair.mouse_counts(&[i64::MAX, i64::MAX])).contains("more than 1e15"));
    assert!(cause(pair.mouse_counts(&[10i64.pow(15), 1])).contains("more than 1e15"));
    for bad in [REACH + 1, -REACH - 1, i64::MIN, i64::MAX] {
        assert!(cause(Problem::new(&[0, bad], &[1])).starts_with("mice[1] is"));
        assert!(cause(Problem::new(&[], &[bad])).starts_with("holes[0] is"));
    }
    for bad in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1.1e150] {
        assert!(cause(Problem::new(&[bad, 0.0], &[1.0])).starts_with("mice[0] is"));
        assert!(cause(Problem::new(&[0.0], &[1.0, bad])).starts_with("holes[1] is"));
    }
}

#[test]
fn a_tiny_problem_gets_the_answer_of_the_long_way() {
    for seed in 0..100_000 {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        let span = *[2, 5, 12, 1000, (1 << 44) - 1].choose(rng).unwrap();
        let (low, lens) = (
            *[-3, -REACH, REACH - span].choose(rng).unwrap(),
            [(); 2].map(|()| rng.random_range(0..=8)),
        );
        let ends = |rng: &mut Pcg64Mcg| *[0, span, rng.random_range(0..=span)].choose(rng).unwrap();
        let [mice, holes]: [Vec<_>; 2] = lens.map(|len| {
            (0..len)
                .map(|_| low + if seed % 9 == 0 { ends(rng) } else { rng.random_range(0..=span) })
                .collect()
        });
        let capacities = holes.iter().map(|_| *[0, 1, 1, 1, 2, 3, i64::MAX].choose(rng).unwrap());
        let capacities: Vec<_> = capacities.filter(|_| seed % 4 != 0).collect();
        let plain = Problem::new(&mice, &holes).capacities(&capacities);
        let direction = *[Direction::Either, Direction::Up, Direction::Down].choose(rng).unwrap();
        let limit = *[0, span / 9, span / 3, span, i64::MAX].choose(rng).unwrap();
        let summary = plain.summarize().unwrap();
        let long = plain::solve(&plain, &summary, everything(), &|| true).unwrap();
        assert_eq!(solve(&plain, everything()), long, "{plain:?}");
        let ruled = plain.max_distance(limit).direction(direction);
        let short = tiny::solve(&ruled, &summary, everything()).unwrap();
        let long =
            rules::solve(&ruled, everything(), Sweep::fastest_for, &|| true).unwrap().unwrap();
        let figures = |it: &Solution<i64>| (it.total_distance, it.unplaced, it.crowd.clone());
        assert_eq!(
            (figures(&short), verify(&ruled, &short)),
            (figures(&long), Ok(())),
            "{ruled:?}"
        );
    }
}
