//! `mousehole solve` as a whole process: `cargo bench --bench command [contest|million|gigabyte]...`
//!
//! It needs GNU `time`, and 1 GB of room under `target/`.

mod common;

use std::fs::{self, File};
use std::process::{Command, Stdio};

use common::{is_chosen, medians, seconds, sort_seconds};

const BINARY: &str = env!("CARGO_BIN_EXE_mousehole");
const FILE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/cases.txt");

fn main() {
    println!("| input | shape | ms | sorts a case | MB/s | peak, MB |");
    // A case that is one place short is read in full but not solved, which isolates the parser.
    for (name, shape, size, cases, rounds) in [
        ("contest", "uniform", 5000, 1, 101),
        ("million", "uniform", 1_000_000, 1, 7),
        ("gigabyte", "uniform", 5000, 9000, 3),
        ("gigabyte", "one-short", 5000, 9000, 3),
    ] {
        if !is_chosen(name) {
            continue;
        }
        let flags =
            format!("generate --shape {shape} --mice {size} --holes {size} --cases {cases}");
        run(Command::new(BINARY).args(flags.split(' ')).stdout(File::create(FILE).unwrap()));
        let [time, sorts] = medians(rounds, || {
            let time =
                seconds(|| run(Command::new(BINARY).args(["solve", FILE]).stdout(Stdio::null())));
            [time, time / f64::from(cases) / sort_seconds(size)]
        });
        let peak: f64 = run(Command::new("time").args(["-f", "%M", BINARY, "solve", FILE]))
            .trim()
            .parse()
            .unwrap();
        let megabytes = fs::metadata(FILE).unwrap().len() as f64 / 1e6;
        println!(
            "| {name} | {shape} | {:.1} | {sorts:.1} | {:.0} | {:.1} |",
            time * 1e3,
            megabytes / time,
            peak * 1024.0 / 1e6
        );
        fs::remove_file(FILE).unwrap();
    }
}

/// Gives its standard error.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}");
    String::from_utf8(output.stderr).unwrap()
}
