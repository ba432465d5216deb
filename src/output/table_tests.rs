//! Tables give the same messages and the same output in any parts and on any number of threads.

use std::fs;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Printer, matched, remarks};
use crate::Options;
use crate::input::table::{self, AmountSettings, Files, Ratio, Reading, Settings, SideFlags};
use crate::model::TypedRules;
use crate::threads::Cores;

/// The patterns of cells that can stand in one column. Each N stands for a random digit.
const POSITIONS: [&[&str]; 12] = [
    &["NN", "-N"],
    &["0.NNN", "0.N1", "1e-N"],
    &["N,NNN", "N,NNN", "N.NNN", "N,N"],
    &["NN", "NN", "$N.50", "$NN", "€N"],
    &["N", "0.NNNNNNNNNNNNNNNNNNNN", "17000000000000000NN.N"],
    &["170000000N"],
    &["2024-03-1NT0N:0N:00Z", "2024-03-1N 0N:0N:0N.NN+01:00", "2024-03-1N 10:00-11:00"],
    &["2024-03-1N", "2024-03-1N 1N:00"],
    &["N/N/2024", "0N/0N/2N", "1N/1/2N"],
    &["Feb 2N 0N:00:00", "Mar 1N 0N:00:00"],
    &["1N:0N", "0N:0N:0N.N"],
    &["2024-03-1N 10:00 CET", "2024-03-1N 10:00 CET", "2024-03-1N 10:00 EST"],
];
const NAMES: &[&str] = &["pNNN", "pNNN", " é N ", "=N", "a\nb", "say \"N\"", "x,\ny\n\n# z", "#aN"];
const GROUPS: &[&str] = &["a", "b", "1", "1.0", "2", "c, d"];
const FAULTS: &[&str] = &["", "NA", "#REF!", "Total", "x", "1e200", "2024-02-30", "9:99"];
const LINES: &[&str] = &["", "# a \"comment", ",,", "\"open,1,a,b,1,1", "a,1,a,b,1,1,extra"];

fn table(random: &mut Pcg64Mcg, positions: &[&str], fault_rate: f64) -> Vec<u8> {
    let delimiter = *[",", ",", ";", "\t"].choose(random).unwrap();
    let mut lines = vec![["name", "position", "g", "h", "treat", "count"].join(delimiter)];
    for _ in 0..random.random_range(0..30) {
        let columns = [NAMES, positions, GROUPS, &GROUPS[..2], &["0", "1", "1", "2"], &["1", "N"]];
        let cells = columns.map(|patterns| {
            let patterns = if random.random_bool(fault_rate) { FAULTS } else { patterns };
            let pattern = patterns.choose(random).unwrap();
            let fill =
                |c| if c == 'N' && *pattern != "NA" { random.random_range('1'..='9') } else { c };
            let cell: String = pattern.chars().map(fill).collect();
            let is_quoted = cell.contains([',', '\n']) || random.random_bool(0.1);
            if is_quoted { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
        });
        lines.push(cells.join(delimiter));
        if random.random_bool(4.0 * fault_rate) {
            lines.push(LINES.choose(random).unwrap().replace(',', delimiter));
        }
    }
    let text = lines.join(["\n", "\n", "\r\n"].choose(random).unwrap());
    match random.random_range(0..8) {
        0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        _ => (text + "\n").into(),
    }
}

fn settings(random: &mut Pcg64Mcg, folder: &Path) -> Settings {
    let [mice, holes] = ["mice.csv", "holes.csv"].map(|name| folder.join(name));
    let mut maybe = |chance| random.random_bool(chance);
    let groups = ["g", "h"].into_iter().filter(|_| maybe(0.4));
    let groups: Vec<_> = groups.map(|column| ("--group", column.into())).collect();
    Settings {
        files: if maybe(0.3) {
            Files::One { path: mice, by: "treat".into() }
        } else {
            Files::Two([mice, holes])
        },
        flags: [(); 2].map(|()| SideFlags { groups: groups.clone(), ..SideFlags::default() }),
        keep: vec!["all".into()],
        amounts: AmountSettings {
            ratio: Ratio { least: None, most: if maybe(0.2) { 2 } else { 1 } },
            ..AmountSettings::default()
        },
        logit: maybe(0.05),
        shuffle: maybe(0.2).then_some(1),
        skip_missing: maybe(0.5),
        controls: maybe(0.3).then(|| "0".into()).into_iter().collect(),
        shows_names: true,
        bare_length: maybe(0.5).then_some("--max-distance"),
        has_relative_distance: false,
        ..Settings::default()
    }
}

/// Whether there is an answer, and all that a user would see.
fn everything(settings: &Settings, details: Options) -> (bool, String) {
    let Reading { case, reports, doubts } = table::read(settings).unwrap();
    let case = Box::new(case).under(&TypedRules::default());
    // Solve on one thread: with shorter sections, the solver may choose another optimal plan.
    let solve = || case.instance.as_ref().map_err(Clone::clone).and_then(|it| it.solve(details));
    let outcome = Cores::new(1).run(solve);
    let answer = case.answer(&outcome, details);
    let mut out = [reports, doubts, remarks(&case, &answer, true)].concat().join("\n").into_bytes();
    let printer = Printer::full_csv(details);
    printer.print(&mut out, 0, &case, &answer).unwrap();
    if let (Ok(answer), Some(labels)) = (&answer, &case.labels) {
        matched::write(&mut out, answer, &labels.sides).unwrap();
    }
    (answer.is_ok(), String::from_utf8(out).unwrap())
}

#[test]
fn threads_and_parts_change_nothing() {
    const ROUNDS: usize = 300;
    let (random, folder) = (&mut Pcg64Mcg::seed_from_u64(1), tempfile::tempdir().unwrap());
    let mut answers = 0;
    for _ in 0..ROUNDS {
        let kind = POSITIONS.choose(random).unwrap();
        let fault_rate = *[0.0, 0.0, 0.003, 0.03].choose(random).unwrap();
        for name in ["mice.csv", "holes.csv"] {
            let kind =
                if random.random_bool(0.1) { POSITIONS.choose(random).unwrap() } else { kind };
            let patterns = &kind[..random.random_range(1..=kind.len())];
            fs::write(folder.path().join(name), table(random, patterns, fault_rate)).unwrap();
        }
        let settings = settings(random, folder.path());
        let details = Options::new().plan(true).allow_partial(true).certificate(random.random());
        let whole = everything(&settings, details);
        for (threads, part_len) in [(1, 1), (1, 60), (2, 3), (7, random.random_range(2..12))] {
            let cores = Cores::new(threads).with_parts_of(part_len);
            let in_parts = cores.run(|| everything(&settings, details));
            assert_eq!(in_parts, whole, "{threads} threads, parts of {part_len}");
        }
        answers += usize::from(whole.0);
    }
    assert!((ROUNDS / 4..3 * ROUNDS / 4).contains(&answers), "{answers} have an answer");
}
