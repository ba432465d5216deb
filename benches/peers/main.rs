//! Other solvers on the same inputs, with their answers compared: `cargo bench --bench peers`
//!
//! It needs `python3`, and installs the Python peers under `target/`.

#[path = "../common/mod.rs"]
mod common;
mod greedy;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{is_chosen, medians, rotation, seconds, sort_seconds};
use mousehole::internal::{Generated, Generator, Shape};
use mousehole::{Options, solve};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");

/// Each Python peer, and the largest size at which it takes only seconds.
const PEERS: [(&str, usize); 4] =
    [("pot", 1_000_000), ("ortools", 5000), ("scipy", 5000), ("caliper", 5000)];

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
        let total = |case: &Generated| figures(case, None).0;
        assert!(cases.iter().all(|case| greedy::total(case) == total(case)));
        let time = |solver: &dyn Fn(&Generated) -> i64| {
            seconds(|| cases.iter().map(solver).max()) / cases.len() as f64
        };
        let report = |name: &str, rounds, limit, peer: &mut dyn FnMut() -> f64| {
            let [millis, ratio] = medians(rounds, || {
                let peer = peer();
                [peer * 1e3, peer / medians(3, || [time(&|case| figures(case, limit).0)])[0]]
            });
            println!("| {size} | {name} | {millis:.3} | {ratio:.1} |");
        };
        report("mousehole", 7, None, &mut || time(&total));
        report("sort_unstable alone", 7, None, &mut || sort_seconds(size));
        report("two-heap greedy", 7, None, &mut || time(&greedy::total));
        for (peer, _) in PEERS.into_iter().filter(|&(_, most)| size <= most) {
            // The mean gap between holes, which leaves about a fifth of the mice out.
            let limit = (peer == "caliper").then_some(2_000_000_000 / size as i64);
            let mut cases = cases.iter().cycle();
            report(peer, if size > 5000 { 1 } else { 3 }, limit, &mut || {
                let (case, file) = (cases.next().unwrap(), scratch.join("case.txt"));
                fs::write(&file, case.to_string()).unwrap();
                let mut command = Command::new(&python);
                command.arg(format!("{FOLDER}/peers.py")).arg(peer).arg(file);
                let printed = output(command.args(limit.map(|limit| limit.to_string())));
                let (answer, seconds) = printed.trim().rsplit_once(' ').unwrap();
                let (total, unplaced) = figures(case, limit);
                assert_eq!(answer, format!("{total} {unplaced}"), "{peer} disagrees");
                seconds.parse().unwrap()
            });
        }
    }
}

/// Our total, and how many mice stay out.
fn figures(case: &Generated, limit: Option<i64>) -> (i64, i64) {
    let problem = limit.map_or(case.problem(), |limit| case.problem().max_distance(limit));
    let solution = solve(&problem, Options::new().allow_partial(true)).unwrap();
    (solution.total_distance, solution.unplaced)
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
