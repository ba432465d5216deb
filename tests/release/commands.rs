//! The standard output and exit status of commands.

use std::fs;

use mousehole::proto::SolveRequest;

use crate::inputs::request;
use crate::recording::{Server, binary, compare, digest};

const FILES: [(&str, &str); 11] = [
    ("cases.txt", "4 5\n6 2 8 9\n3 6\n2 1\n3 6\n4 7\n4 7\n2 2\n0.1 0.2\n0.15 1\n0.3 1\n"),
    ("short.txt", "3 1\n0 5 9\n4 2\n"),
    ("broken.txt", "2 1\n1 2 3\n4 5\n"),
    ("tests/1.in", "1 1\n3\n5 1\n"),
    ("tests/1.out", "2\n"),
    ("wrong/1.in", "1 1\n3\n5 1\n"),
    ("wrong/1.out", "9\n"),
    ("treated.csv", "id,pscore\nann,0.25\n=bob,0.5\n\"c, d\",0.5\neve,0.71\n"),
    ("controls.csv", "id;pscore\nk;0,2\nl;0,45\nm;0,55\n"),
    ("teams.tsv", "name\tposition\tcount\nred\t10\t3\nblue\t20\t2\n"),
    ("buses.csv", "name,position,capacity\nearly,5,2\nmiddle,15,2\nlate,25,9\n"),
];

const SHAPES: &str =
    "uniform exact one-short tight roomy clusters one-side duplicates sorted extreme wide outlier";

fn commands() -> Vec<String> {
    let inputs = [
        "cases.txt",
        "short.txt --allow-partial",
        "small.jsonl",
        "large.jsonl --server URL",
        "--mice treated.csv --holes controls.csv --allow-partial",
        "--mice teams.tsv --holes buses.csv",
    ];
    let mut commands = Vec::new();
    for input in inputs {
        for details in ["", "--plan", "--certificate", "--plan --certificate --verify"] {
            for format in ["", "--format text", "--format csv", "--format jsonl"] {
                commands.push(format!("solve {input} {details} {format}"));
            }
        }
    }
    let others = ["solve short.txt broken.txt", "solve tests", "check tests", "check tests wrong"];
    commands.extend(others.map(String::from));
    for shape in SHAPES.split(' ') {
        commands.push(format!("generate --shape {shape} --mice 3 --holes 2"));
        commands.push(format!("generate --shape {shape} --mice 900 --holes 70 --cases 5 --seed 9"));
    }
    commands
}

#[test]
fn commands_print_as_recorded() {
    let (folder, server) = (tempfile::tempdir().unwrap(), Server::start());
    let write = |name: &str, content: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    };
    FILES.iter().for_each(|(name, content)| write(name, content));
    for (name, size) in [("small.jsonl", 5), ("large.jsonl", 300)] {
        let solvable = |seed| SolveRequest { allow_partial: true, ..request(seed, size) };
        let line = |seed| serde_json::to_string(&solvable(seed)).unwrap() + "\n";
        write(name, &(0..20).map(line).collect::<String>());
    }
    let mut transcript = String::new();
    for command in commands() {
        let words: Vec<_> = command.split_whitespace().collect();
        let arguments = words.iter().map(|word| word.replace("URL", &server.url));
        let output = binary().args(arguments).current_dir(&folder).output().unwrap();
        transcript += &format!("$ {} # {}\n", words.join(" "), output.status.code().unwrap());
        transcript += &match output.stdout.len() {
            ..700 => String::from_utf8(output.stdout).unwrap(),
            _ => digest(&output.stdout) + "\n",
        };
    }
    compare("commands.txt", &transcript);
}
