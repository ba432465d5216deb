//! One problem has one answer, however it is written down.
//!
//! 1. `problem.rs` draws a problem whose exact total is known.
//! 2. `cases.rs` writes it as contest text or JSON, and `tables.rs` as tables. Both spell their
//!    numbers with `digits.rs`.
//! 3. This file solves it, with or without a server and with the readers' sizes forced down or not.

mod cases;
mod digits;
mod problem;
mod tables;

use std::time::{Duration, Instant};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg as Random;

use crate::support::*;
use problem::Drawn;

/// A problem as files and a command.
#[derive(Default)]
struct Written {
    files: Vec<(&'static str, Vec<u8>)>,
    stdin: Vec<u8>,
    arguments: String,
    /// More arguments for the first try, which `truths` replace.
    first_try: String,
    /// What the reader has to guess: each flag, with the value that is true of these files.
    truths: Vec<(&'static str, String)>,
    /// Words that standard error must have, such as the number of rows.
    mentions: Vec<String>,
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    *choices.choose(random).unwrap()
}

/// Encodes and packs a text in one of the ways that every reader takes.
fn encode(random: &mut Random, lines: &[String]) -> Vec<u8> {
    let line_end = pick(random, &["\n", "\n", "\r\n", "\r"]);
    let text = lines.join(line_end) + pick(random, &[line_end, line_end, ""]);
    let marked = format!("\u{feff}{text}");
    let bytes = match random.random_range(0..8) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.into(),
        _ => text.into_bytes(),
    };
    if random.random_bool(0.15) { gzip(&bytes) } else { bytes }
}

/// The sum of the counts in the plan's rows that have no distance. A name may hold commas and line
/// breaks, so the cells are counted from the end.
fn leftovers(plan: &str) -> i64 {
    let count = |line: &str| match line.rsplit(',').collect::<Vec<_>>()[..] {
        [_, _, _, "", count, ..] => count.parse::<i64>().ok(),
        _ => None,
    };
    plan.lines().filter_map(count).sum()
}

/// Returns whether the reader had to ask. It may do so only by naming a flag, and must be exact
/// once it is told.
fn try_seed(seed: u64, server: &Server) -> Result<bool, String> {
    let random = &mut Random::seed_from_u64(seed);
    let is_table = random.random_bool(0.7);
    let problem = Drawn::new(random, is_table);
    let written = if is_table { tables::write } else { cases::write }(random, &problem);
    let folder = Folder::new();
    written.files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    let mut arguments = format!("solve --verify {} {}", written.arguments, problem.flags());
    if random.random_bool(0.25) {
        arguments += &format!(" --server {}", server.url());
    }
    let part_len = pick(random, &[1, 2, 3, 7, 50, usize::MAX, usize::MAX]);
    let solve =
        |more: &str| folder.pipe_in_parts(part_len, &format!("{arguments} {more}"), &written.stdin);

    let mut more = written.first_try.clone();
    let mut run = solve(&more);
    let is_question = |line: &&str| line.starts_with("warning: ") || run.code != 0;
    let questions: String = run.err.lines().filter(is_question).collect();
    let has_asked = written.truths.iter().any(|(flag, _)| {
        questions.contains(flag)
            || questions.contains(&flag.replace("mice-", "").replace("holes-", ""))
    });
    if has_asked {
        let told = written.truths.iter().map(|(flag, value)| format!("{flag} {value} "));
        more = told.collect();
        run = solve(&more);
    }
    let has_all_rows = written.mentions.iter().all(|words| run.err.contains(words));
    let is_quiet = has_asked || questions.is_empty();
    if run.code == 0 && is_quiet && has_all_rows && problem.is_answered_by(&run) {
        if !is_table || random.random_bool(0.9) {
            return Ok(has_asked);
        }
        run = solve(&format!("{more} --unused-holes"));
        if run.code == 0 && problem.leftovers().is_none_or(|all| all == leftovers(&run.out)) {
            return Ok(has_asked);
        }
    }
    let start = |bytes: &[u8]| bytes[..bytes.len().min(400)].escape_ascii().to_string();
    let files = written.files.iter().map(|(name, bytes)| format!("{name}: {}\n", start(bytes)));
    Err(format!(
        "seed {seed}, parts of {part_len}, asked: {has_asked}: {arguments} {more}\n{}-: {}\nexpected {} and {:?}, got {run:?}",
        files.collect::<String>(),
        start(&written.stdin),
        problem.answer(),
        written.mentions,
    ))
}

fn try_seeds(seeds: impl Iterator<Item = u64>) {
    let (server, mut tried, mut asked, mut failed) = (Server::start(""), 0, 0, 0);
    for seed in seeds {
        tried += 1;
        match try_seed(seed, &server) {
            Ok(has_asked) => asked += u32::from(has_asked),
            Err(failure) => {
                println!("{failure}\n");
                failed += 1;
            }
        }
    }
    println!("{tried} problems: {asked} needed a flag, and {failed} failed");
    assert!(failed == 0 && asked < tried / 5);
}

#[test]
fn every_form_gives_the_exact_total_or_asks() {
    try_seeds(0..1000);
}

#[test]
#[ignore = "takes an hour"]
fn long_readings() {
    let (start, first) = (Instant::now(), jiff::Timestamp::now().as_microsecond() as u64);
    try_seeds((first..).take_while(|_| start.elapsed() < Duration::from_secs(3600)));
}
