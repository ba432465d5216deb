//! Other solvers on the same inputs, with their answers compared: `cargo bench --bench peers`
//!
//! It needs `python3`, and installs the Python peers under `target/`.

mod asof;
#[expect(dead_code, reason = "it has no two rivals that take turns")]
#[path = "../common/mod.rs"]
mod common;
mod greedy;
#[path = "../common/study.rs"]
mod study;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{is_chosen, medians, rotation, seconds, sort_seconds};
use mousehole::internal::{Generated, Generator, Shape};
use mousehole::{Coordinate, Options, Problem, solve};
use rand::{RngExt, SeedableRng};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");

/// Each Python peer, and the largest size at which it takes only seconds.
const PEERS: [(&str, usize); 9] = [
    ("pot", 1_000_000),
    ("pot-half", 1_000_000),
    ("pot-w1", 1_000_000),
    ("pot-w2", 1_000_000),
    ("scipy-squares", 5000),
    ("ortools", 5000),
    ("scipy", 5000),
    ("caliper", 5000),
    ("least-loads", 5000),
];

fn main() {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
    let python = scratch.join("bin/python");
    output(Command::new("python3").args(["-m", "venv"]).arg(&scratch));
    output(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "-qr",
        &format!("{FOLDER}/requirements.txt"),
    ]));

    println!("| size | solver | ms | times mousehole |");
    for size in [100, 5000, 1_000_000].into_iter().filter(|size| is_chosen(&size.to_string())) {
        let mut generator = Generator::new(1);
        let cases: Vec<_> =
            (0..rotation(size)).map(|_| generator.generate(Shape::Uniform, size, size)).collect();
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        // The mean gap between holes.
        let gap = 2_000_000_000 / size as i64;
        let mut costs = |most: i64| (0..size).map(|_| random.random_range(0..=most)).collect();
        let (small_costs, large_costs): (Vec<_>, Vec<_>) = (costs(3 * gap), costs(100 * gap));
        let every_third: Vec<_> = (0..size).map(|hole| i64::from(hole % 3 == 0)).collect();

        let time = |solver: &dyn Fn(&Generated) -> f64| {
            seconds(|| cases.iter().map(solver).sum::<f64>()) / cases.len() as f64
        };
        let report = |name: &str, rounds, rule, peer: &mut dyn FnMut() -> f64| {
            let [millis, ratio] = medians(rounds, || {
                let peer = peer();
                [peer * 1e3, peer / medians(3, || [time(&|case| figures(case, rule).0)])[0]]
            });
            println!("| {size} | {name} | {millis:.3} | {ratio:.1} |");
        };
        report("mousehole", 7, Rule::None, &mut || time(&|case| figures(case, Rule::None).0));
        report("sort_unstable alone", 7, Rule::None, &mut || sort_seconds(size));
        for (name, costs) in [
            ("two-heap greedy", &[][..]),
            ("two-heap greedy, costs up to 3 gaps", &small_costs),
            ("two-heap greedy, costs up to 100 gaps", &large_costs),
        ] {
            let (rule, greedy) = (Rule::Costs(costs), |case: &_| greedy::total(case, costs) as f64);
            assert!(cases.iter().all(|case| greedy(case) == figures(case, rule).0), "{name}");
            report(name, 7, rule, &mut || time(&greedy));
        }
        for (peer, _) in PEERS.into_iter().filter(|&(_, most)| size <= most) {
            let rule = match peer {
                // This leaves about a fifth of the mice out.
                "caliper" => Rule::Limit(gap),
                "least-loads" => Rule::LeastLoads(&every_third),
                "pot-half" => Rule::MaxPlaced(size as i64 / 2),
                "pot-w1" | "pot-w2" => Rule::Weights { squared: peer == "pot-w2" },
                "scipy-squares" => Rule::Squared,
                _ => Rule::None,
            };
            let mut cases = cases.iter().cycle();
            report(peer, if size > 5000 { 1 } else { 3 }, rule, &mut || {
                let (case, file) = (cases.next().unwrap(), scratch.join("case.txt"));
                fs::write(&file, case.to_string()).unwrap();
                let mut command = Command::new(&python);
                command.arg(format!("{FOLDER}/peers.py")).arg(peer).arg(file);
                let printed = output(command.arg(gap.to_string()));
                let theirs: Vec<f64> =
                    printed.split_whitespace().map(|it| it.parse().unwrap()).collect();
                let (total, unplaced) = figures(case, rule);
                let rounding =
                    if matches!(rule, Rule::Weights { .. }) { 1e-7 * total } else { 0.0 };
                let agrees = (theirs[0] - total).abs() <= rounding && theirs[1] == unplaced as f64;
                assert!(agrees, "{peer} has {printed}, not {total} {unplaced}");
                theirs[2]
            });
        }
    }
    if is_chosen("tables") {
        asof::compare(&python, &scratch);
    }
}

#[derive(Clone, Copy)]
enum Rule<'a> {
    None,
    Limit(i64),
    Costs(&'a [i64]),
    LeastLoads(&'a [i64]),
    MaxPlaced(i64),
    Squared,
    /// The capacities are the weights of both sides.
    Weights {
        squared: bool,
    },
}

/// Our total, and how many mice stay out.
fn figures(case: &Generated, rule: Rule<'_>) -> (f64, i64) {
    let problem = match rule {
        Rule::None => case.problem(),
        Rule::Limit(limit) => case.problem().max_distance(limit),
        Rule::Costs(costs) => case.problem().hole_costs(costs),
        Rule::LeastLoads(loads) => case.problem().least_loads(loads),
        Rule::MaxPlaced(most) => case.problem().max_placed(most),
        Rule::Squared => case.problem().squared(true),
        Rule::Weights { squared } => {
            let reals = |side: &[i64]| side.iter().map(|&at| at as f64).collect::<Vec<_>>();
            let (mice, holes, weights) = (reals(&case.mice), reals(&case.holes), &case.capacities);
            let problem = Problem::new(&mice, &holes).mouse_counts(weights).capacities(weights);
            return total_and_unplaced(problem.squared(squared));
        }
    };
    let (total, unplaced) = total_and_unplaced(problem);
    (total as f64, unplaced)
}

fn total_and_unplaced<T: Coordinate>(problem: Problem<'_, T>) -> (T, i64) {
    let solution = solve(&problem, Options::new().allow_partial(true)).unwrap();
    (solution.total_cost.unwrap_or(solution.total_distance), solution.unplaced)
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
