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
const PEERS: [(&str, usize); 3] = [("pot", 1_000_000), ("ortools", 5000), ("scipy", 5000)];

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
        let ours =
            |case: &Generated| solve(&case.problem(), Options::new()).unwrap().total_distance;
        assert!(cases.iter().all(|case| greedy::total(case) == ours(case)));
        let time = |solver: &dyn Fn(&Generated) -> i64| {
            seconds(|| cases.iter().map(solver).max()) / cases.len() as f64
        };
        let report = |name: &str, rounds, peer: &mut dyn FnMut() -> f64| {
            let [millis, ratio] = medians(rounds, || {
                let peer = peer();
                [peer * 1e3, peer / medians(3, || [time(&ours)])[0]]
            });
            println!("| {size} | {name} | {millis:.3} | {ratio:.1} |");
        };
        report("mousehole", 7, &mut || time(&ours));
        report("sort_unstable alone", 7, &mut || sort_seconds(size));
        report("two-heap greedy", 7, &mut || time(&greedy::total));
        for (peer, _) in PEERS.into_iter().filter(|&(_, most)| size <= most) {
            let mut cases = cases.iter().cycle();
            report(peer, if size > 5000 { 1 } else { 3 }, &mut || {
                let (case, file) = (cases.next().unwrap(), scratch.join("case.txt"));
                fs::write(&file, case.to_string()).unwrap();
                let printed = output(
                    Command::new(&python).arg(format!("{FOLDER}/peers.py")).arg(peer).arg(file),
                );
                let (total, seconds) = printed.trim().split_once(' ').unwrap();
                assert_eq!(total.parse(), Ok(ours(case)), "{peer} disagrees");
                seconds.parse().unwrap()
            });
        }
    }
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
