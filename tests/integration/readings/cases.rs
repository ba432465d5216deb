//! Writes a problem as contest text or as JSON.

use rand::RngExt;
use serde_json::json;

use super::digits::Spelling;
use super::problem::{Drawn, Entry};
use super::{Random, Written, encode, pick};
use crate::commands::archives::{tar, zip};
use crate::support::gzip;

pub fn write(random: &mut Random, problem: &Drawn) -> Written {
    let spelling = Spelling::draw(random);
    let mut spell = |side: &[Entry]| -> Vec<String> {
        let units = side.iter().map(|entry| problem.offset + i128::from(entry.steps));
        units.map(|units| spelling.spell(random, units, problem.decimals)).collect()
    };
    let (mice, holes) = (spell(&problem.mice), spell(&problem.holes));
    let capacities: Vec<_> = problem.holes.iter().map(|hole| hole.count.to_string()).collect();

    let blank = pick(random, &[" ", " ", "  ", "\t"]);
    let mut text = vec![format!("{}{blank}{}", mice.len(), holes.len())];
    let width = pick(random, &[usize::MAX, usize::MAX, 3, 20]);
    text.extend(mice.chunks(width).map(|mice| mice.join(blank)));
    text.extend(holes.iter().zip(&capacities).map(|(at, places)| format!("{at}{blank}{places}")));

    let (name, lines) = match random.random_range(0..10) {
        0 => ("a.json", vec![json!({"text": text.join("\n")}).to_string()]),
        1 => ("a.json", vec![json!({"tests": [{"input": text.join("\n")}]}).to_string()]),
        2 => ("a.json", vec![format!("{:#}", json!({"name": "a", "input": text}))]),
        3..6 => {
            let is_whole = problem.decimals == 0 && random.random();
            let field = if is_whole { "problem" } else { "realProblem" };
            ("a.json", request(random, field, [&mice, &holes, &capacities]))
        }
        6 => ("a.txt", [vec!["1".into()], text].concat()),
        // On one line, a small `n` could be the number of cases, which is refused.
        7 if mice.len() > 3 => ("a.txt", vec![text.join(blank)]),
        _ => ("a.txt", text),
    };
    let bytes = encode(random, &lines);
    let (name, bytes) = match random.random_range(0..8) {
        0 | 1 => return Written { stdin: bytes, ..Default::default() },
        2 => ("a.zip", zip(&[(name.replace("txt", "in"), bytes)])),
        3 => ("a.tgz", gzip(&tar(&[(name.replace("txt", "in"), bytes)]))),
        _ => (name, bytes),
    };
    Written { files: vec![(name, bytes)], arguments: name.into(), ..Default::default() }
}

fn request(random: &mut Random, field: &str, lists: [&[String]; 3]) -> Vec<String> {
    let (space, is_quoted) = (pick(random, &["", " ", "\n  "]), random.random_bool(0.3));
    let item = |number: &String| {
        // JSON has no bare `+1` or `.5`.
        let needs_quotes = is_quoted || number.starts_with(['+', '.']);
        if needs_quotes { format!("{number:?}") } else { number.clone() }
    };
    let comma = format!(",{space}");
    let list = |numbers: &[String]| numbers.iter().map(item).collect::<Vec<_>>().join(&comma);
    let names = ["mice", "holes", "capacities"];
    let mut members = [0, 1, 2].map(|at| format!("{:?}:{space}[{}]", names[at], list(lists[at])));
    members.rotate_left(random.random_range(0..3));
    let request = format!("{{{space}{field:?}: {{{}}}{space}}}", members.join(&comma));
    let (before, behind) = pick(random, &[("", ""), ("[", "]"), ("{\"requests\": [", "]}")]);
    format!("{before}{request}{behind}").lines().map(String::from).collect()
}
