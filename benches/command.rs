//! `mousehole solve` as a whole process: `cargo bench --bench command -- [WORK]...`
//!
//! `COMPARE_WITH` names another binary, which is timed in the same rounds. It must print the same
//! totals, and plans that are as good. The benchmark needs GNU `time`, and 1 GB of room under
//! `target/`.

#[expect(dead_code, reason = "whole processes are not measured in sorts")]
mod common;
#[path = "common/printed.rs"]
mod printed;
#[path = "common/study.rs"]
mod study;

use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use common::{is_chosen, medians, seconds, taking_turns};
use mousehole::internal::{Generator, Shape};
use printed::Printed;
use rand::{RngExt, SeedableRng};

const BINARY: &str = env!("CARGO_BIN_EXE_mousehole");
const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/command");

#[derive(Clone, Copy)]
enum Form {
    Text,
    Json,
    Tables,
    Study,
    Logs,
    /// Two logs of the same events, whose clocks differ.
    ShiftedLogs,
    /// The rows of `Logs` as JSON Lines.
    JsonLogs,
}

const CALIPER: &str = "cases --caliper 1000 --allow-partial";
const VERIFIED_CALIPER: &str = "cases --caliper 1000 --allow-partial --verify";
const STUDY: &str = "--mice mice.csv --holes holes.csv --penalty 0.2sd --matched /dev/null";
const BALANCE: &str =
    "--mice mice.csv --holes holes.csv --penalty 0.2sd --matched /dev/null --balance balance.csv";
const LOGS: &str = "--mice mice.csv --holes holes.csv --max-distance 5s --allow-partial --plan";
const JSON_LOGS: &str =
    "--mice mice.jsonl --holes holes.jsonl --max-distance 5s --allow-partial --plan";
const KNOWN_SHIFT: &str =
    "--mice mice.csv --holes holes.csv --shift 754.321s --max-distance 100ms --allow-partial";
const FOUND_SHIFT: &str =
    "--mice mice.csv --holes holes.csv --shift -1h..1h --max-distance 100ms --allow-partial";

/// A name, the form, the points a side, the cases, the rounds and the arguments.
const WORKS: [(&str, Form, usize, usize, usize, &str); 20] = [
    ("contest", Form::Text, 5000, 1, 101, "cases"),
    ("totals", Form::Text, 5000, 2000, 21, "cases"),
    ("verify", Form::Text, 5000, 1000, 21, "cases --verify"),
    ("plan", Form::Text, 5000, 1000, 21, "cases --plan"),
    ("tiny", Form::Text, 5, 300_000, 21, "cases"),
    ("tiny-verify", Form::Text, 5, 300_000, 21, "cases --verify"),
    ("json", Form::Json, 500, 4000, 21, "cases"),
    ("million", Form::Text, 1_000_000, 1, 11, "cases"),
    ("ten-million", Form::Text, 10_000_000, 1, 7, "cases"),
    ("ten-million-plan", Form::Text, 10_000_000, 1, 7, "cases --plan"),
    ("ten-million-caliper", Form::Text, 10_000_000, 1, 7, CALIPER),
    ("ten-million-verify", Form::Text, 10_000_000, 1, 7, VERIFIED_CALIPER),
    ("tables", Form::Tables, 1_000_000, 1, 5, "--mice mice.csv --holes holes.csv --plan"),
    ("study", Form::Study, 1_000_000, 1, 5, study::ARGUMENTS),
    ("study-matched", Form::Study, 1_000_000, 1, 5, STUDY),
    ("study-balance", Form::Study, 1_000_000, 1, 5, BALANCE),
    ("logs", Form::Logs, 1_000_000, 1, 5, LOGS),
    ("json-logs", Form::JsonLogs, 1_000_000, 1, 5, JSON_LOGS),
    ("known-shift", Form::ShiftedLogs, 1_000_000, 1, 5, KNOWN_SHIFT),
    ("found-shift", Form::ShiftedLogs, 1_000_000, 1, 5, FOUND_SHIFT),
];

fn main() {
    fs::create_dir_all(FOLDER).unwrap();
    let own = fresh_copy(BINARY, "own");
    let other = std::env::var("COMPARE_WITH").ok().map(|other| fresh_copy(&other, "other"));
    println!("| work | ms | peak, MB | other's ms | other's peak | times as fast | output |");
    for (name, form, size, cases, rounds, arguments) in WORKS {
        if !is_chosen(name) {
            continue;
        }
        write_input(form, size, cases).unwrap();
        let time =
            |binary| seconds(|| assert!(solve(&[binary], arguments).status().unwrap().success()));
        let binaries = [Some(&*own), other.as_deref()];
        let mut round = taking_turns(|rival| binaries[rival].map_or(f64::NAN, time));
        let [ours, theirs, ratio] = medians(rounds, || {
            let [ours, theirs] = round();
            [ours * 1e3, theirs * 1e3, theirs / ours]
        });
        let (output, peak) = inspect(&own, arguments);
        print!("| {name} | {ours:.1} | {peak:.1} |");
        if let Some((others, peak)) = other.as_deref().map(|other| inspect(other, arguments)) {
            assert_eq!(output.figures, others.figures, "{name}: the answers differ");
            let is_same = output.hash.finish() == others.hash.finish();
            let verdict = if is_same { "the same" } else { "equally good" };
            print!(" {theirs:.1} | {peak:.1} | {ratio:.2} | {verdict} |");
        }
        println!();
    }
}

/// The same binary peaks up to 2 MB higher or lower, depending on how its file came into the
/// system's cache. So both binaries are run from copies that are made in the same way.
fn fresh_copy(binary: &str, name: &str) -> String {
    let copy = format!("{FOLDER}/{name}-mousehole");
    fs::copy(binary, &copy).unwrap();
    copy
}

fn write_input(form: Form, size: usize, cases: usize) -> std::io::Result<()> {
    let create = |name| File::create(Path::new(FOLDER).join(name)).map(BufWriter::new);
    let (mut generator, mut out) = (Generator::new(0), create("cases")?);
    for case in (0..cases).map(|_| generator.generate(Shape::Uniform, size, size)) {
        match form {
            Form::Text => write!(out, "{case}")?,
            Form::Json => {
                let (mice, holes, capacities) = (case.mice, case.holes, case.capacities);
                let problem =
                    serde_json::json!({"mice": mice, "holes": holes, "capacities": capacities});
                writeln!(out, r#"{{"problem":{problem}}}"#)?
            }
            Form::Tables => {
                for (name, side) in [("mice.csv", case.mice), ("holes.csv", case.holes)] {
                    let mut table = create(name)?;
                    writeln!(table, "name,score")?;
                    for (row, at) in side.iter().enumerate() {
                        writeln!(table, "p{row},0.{:09}", at.abs() % 1_000_000_000)?;
                    }
                    table.flush()?;
                }
            }
            Form::Study => study::write(Path::new(FOLDER), size)?,
            Form::Logs => {
                write_log(create("mice.csv")?, form, events(size, 1))?;
                write_log(create("holes.csv")?, form, events(size, 2))?;
            }
            Form::JsonLogs => {
                write_log(create("mice.jsonl")?, form, events(size, 1))?;
                write_log(create("holes.jsonl")?, form, events(size, 2))?;
            }
            Form::ShiftedLogs => {
                let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(3);
                let seen_later = |time| {
                    random.random_bool(0.9).then(|| time + 754_321 + random.random_range(-50..=50))
                };
                write_log(create("mice.csv")?, form, events(size, 1))?;
                write_log(create("holes.csv")?, form, events(size, 1).filter_map(seen_later))?;
            }
        }
    }
    out.flush()
}

/// Times in milliseconds, about two seconds apart.
fn events(count: usize, seed: u64) -> impl Iterator<Item = i64> {
    let (mut random, mut time) = (rand_pcg::Pcg64Mcg::seed_from_u64(seed), 0);
    (0..count).map(move |_| {
        time += random.random_range(0..4000);
        time
    })
}

/// Writes the events with their ISO times.
fn write_log(
    mut log: impl Write,
    form: Form,
    events: impl Iterator<Item = i64>,
) -> std::io::Result<()> {
    let (start, is_json) =
        (jiff::civil::date(2024, 3, 1).at(0, 0, 0, 0), matches!(form, Form::JsonLogs));
    if !is_json {
        writeln!(log, "id,time,level")?;
    }
    for (event, time) in events.enumerate() {
        let time = start + jiff::SignedDuration::from_millis(time);
        let level = ["info", "warn", "error"][event % 3];
        if is_json {
            writeln!(log, r#"{{"id":"e{event}","time":"{time:.3}Z","level":"{level}"}}"#)?;
        } else {
            writeln!(log, "e{event},{time:.3}Z,{level}")?;
        }
    }
    log.flush()
}

fn solve(program: &[&str], arguments: &str) -> Command {
    let mut command = Command::new(program[0]);
    command.args(&program[1..]).arg("solve").args(arguments.split(' ')).current_dir(FOLDER);
    command.stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// The output, and the peak memory in MB.
fn inspect(binary: &str, arguments: &str) -> (Printed, f64) {
    let mut command = solve(&["time", "-f", "%M", "-o", "peak", binary], arguments);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let printed = Printed::read(BufReader::new(child.stdout.take().unwrap()));
    assert!(child.wait().unwrap().success());
    let peak: f64 =
        fs::read_to_string(Path::new(FOLDER).join("peak")).unwrap().trim().parse().unwrap();
    (printed, peak * 1024.0 / 1e6)
}
