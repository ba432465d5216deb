//! The solver against sorting its input:
//! `cargo bench --bench solver [SIZE|rules-SIZE|costs-SIZE|aims-SIZE|alternating]...`

#[expect(dead_code, reason = "it has no two rivals that take turns")]
#[path = "../common/mod.rs"]
mod common;
mod rules;

use std::hint::black_box;

use common::{is_chosen, medians, rotation, seconds, sort_seconds};
use mousehole::internal::{Generated, Generator, Shape};
use mousehole::{Coordinate, Options, Problem, SolveError, solve, verify};
use rand::{RngExt, SeedableRng};

const SHAPES: [Shape; 10] = [
    Shape::Uniform,
    Shape::Exact,
    Shape::Tight,
    Shape::Roomy,
    Shape::Clusters,
    Shape::OneSide,
    Shape::Duplicates,
    Shape::Sorted,
    Shape::Wide,
    Shape::Outlier,
];

const SIZES: [usize; 5] = [8, 100, 5000, 1_000_000, 10_000_000];

fn main() {
    for size in SIZES {
        if is_chosen(&size.to_string()) {
            println!(
                "\n{size} a side, in sorts\n| shape | total | plan and certificate | real | counts | total, ns a point | total, speed-up on 2 threads |"
            );
            for shape in SHAPES {
                row(&format!("{shape:?}"), &cases(shape, size));
            }
            row("Lognormal", &lognormal(size));
        }
        for (name, rows) in
            [("rules", rules::windows as fn(usize)), ("costs", rules::costs), ("aims", rules::aims)]
        {
            if is_chosen(&format!("{name}-{size}")) && size >= 5000 {
                println!(
                    "\n{size} a side under {name}, in sorts\n| rule | total | plan and certificate | real | real with both | total, speed-up on 2 threads | unplaced |"
                );
                rows(size);
            }
        }
    }
    if is_chosen("alternating") {
        println!(
            "\nhuge amounts alternating with many small ones, in sorts\n| a side | plan | hole costs | least loads | penalties | one each first |"
        );
        [5000, 1_000_000].into_iter().for_each(alternating);
    }
}

fn cases(shape: Shape, size: usize) -> Vec<Generated> {
    let mut generator = Generator::new(1);
    (0..rotation(size)).map(|_| generator.generate(shape, size, size)).collect()
}

/// Like incomes or waiting times: dense near zero, with a long tail.
fn lognormal(size: usize) -> Vec<Generated> {
    let (mut cases, mut random) =
        (cases(Shape::Uniform, size), rand_pcg::Pcg64Mcg::seed_from_u64(1));
    for position in cases.iter_mut().flat_map(|case| case.mice.iter_mut().chain(&mut case.holes)) {
        let radius = (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
        let normal = radius * random.random_range(0.0..std::f64::consts::TAU).cos();
        *position = (1e6 * normal.exp()) as i64;
    }
    cases
}

fn row(name: &str, cases: &[Generated]) {
    let size = cases[0].mice.len();
    let plain: Vec<_> = cases.iter().map(Generated::problem).collect();
    let reals: Vec<_> = cases
        .iter()
        .map(|case| (to_reals(&case.mice), to_reals(&case.holes), &case.capacities))
        .collect();
    let reals: Vec<_> = reals
        .iter()
        .map(|(mice, holes, capacities)| Problem::new(mice, holes).capacities(capacities))
        .collect();
    let amounts: Vec<_> = cases.iter().map(with_counts).collect();
    let counted: Vec<_> = plain
        .iter()
        .zip(&amounts)
        .map(|(problem, (counts, capacities))| problem.mouse_counts(counts).capacities(capacities))
        .collect();

    // Solving for the total alone takes a faster path, which must agree with the verified solution.
    let proved = solve(&plain[0], Options::new().plan(true).certificate(true)).unwrap();
    verify(&plain[0], &proved).unwrap();
    assert_eq!(solve(&plain[0], Options::new()).unwrap().total_distance, proved.total_distance);

    let [total, details, real, counts, nanos, two_threads] =
        medians(if size > 1_000_000 { 3 } else { 9 }, || {
            let sort = sort_seconds(size);
            let total = time(&plain, Options::new());
            let details = time(&plain, Options::new().plan(true).certificate(true));
            [
                total / sort,
                details / sort,
                time(&reals, Options::new()) / sort,
                time(&counted, Options::new()) / sort,
                total * 1e9 / (2 * size) as f64,
                total / time(&plain, Options::new().threads(2)),
            ]
        });
    println!(
        "| {name} | {total:.2} | {details:.2} | {real:.2} | {counts:.2} | {nanos:.1} | {two_threads:.2} |"
    );
}

fn to_reals(side: &[i64]) -> Vec<f64> {
    side.iter().map(|&at| at as f64 / 1000.0).collect()
}

/// Counts from 1 to 199, and capacities that keep the shape's share of spare room.
fn with_counts(case: &Generated) -> (Vec<i64>, Vec<i64>) {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(case.mice[0] as u64);
    let mut counts = vec![100; case.mice.len()];
    for [one, other] in counts.as_chunks_mut().0 {
        let moved = random.random_range(-99..=99);
        (*one, *other) = (100 + moved, 100 - moved);
    }
    (counts, case.capacities.iter().map(|capacity| capacity * 100).collect())
}

/// Huge amounts beside many small ones. This is the worst case for a sweep that keeps runs on two
/// stacks, which would move all the small runs for each huge amount.
fn alternating(size: usize) {
    let half = size as i64 / 2;
    let amounts: Vec<i64> = (0..2 * half)
        .map(|entry| if entry < half { 1 + entry % 3 } else { 1_000_000_000 })
        .collect();
    let position = |entry: i64, side: i64| {
        if entry < half { entry + side * half } else { 2 * entry + side }
    };
    let [mice, holes] =
        [1, 0].map(|side| (0..2 * half).map(|entry| position(entry, side)).collect::<Vec<_>>());
    let capacities: Vec<i64> = amounts.iter().map(|amount| amount + 1).collect();
    let problem = Problem::new(&mice, &holes).mouse_counts(&amounts).capacities(&capacities);
    let costs: Vec<i64> = (0..2 * half).map(|entry| entry * 7919 % 1000).collect();
    let ones = vec![1; size];
    let short_of_places =
        Problem::new(&holes, &mice).mouse_counts(&capacities).capacities(&amounts);
    let total = Options::new().allow_partial(true);
    let with_costs = problem.hole_costs(&costs);
    verify(&with_costs, &solve(&with_costs, total.plan(true).certificate(true)).unwrap()).unwrap();
    let figures = medians(if size > 5000 { 3 } else { 9 }, || {
        let sort = sort_seconds(size);
        [
            (problem, total.plan(true)),
            (with_costs, total),
            (problem.least_loads(&ones), total),
            (problem.penalties(&costs), total),
            (short_of_places.one_each_first(true), total),
        ]
        .map(|(problem, options)| time(&[problem], options) / sort)
    });
    println!("| {size} | {} |", figures.map(|sorts| format!("{sorts:.1}")).join(" | "));
}

fn time<T: Coordinate>(problems: &[Problem<'_, T>], options: Options) -> f64 {
    // Wide coordinates with counts overflow, which is found only after all the work.
    let is_worked =
        |problem| matches!(black_box(solve(problem, options)), Ok(_) | Err(SolveError::Overflow));
    let solve_all = || assert!(problems.iter().all(is_worked));
    seconds(solve_all) / problems.len() as f64
}
