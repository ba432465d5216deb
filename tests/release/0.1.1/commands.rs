//! The standard output and exit status of commands. Each plan under a rule is the only optimal one.

use std::fs;

use crate::recording::{Server, binary, compare, digest};

const FILES: &[(&str, &str)] = &[
    ("decimals.txt", "3 3\n1.0 1.25 9\n1.1 1\n1.5 1\n8.5 1\n"),
    ("spread.txt", "3 4\n0 4 9\n-5 1\n4 1\n8 1\n13 1\n"),
    ("digits.txt", "2 2\n0.1234567890123456789 1000\n0.25 1\n1000.5 1\n"),
    (
        "huge.txt",
        "3 1\n-300000000000000000.5 -300000000000000000.5 -300000000000000000.5\n300000000000000000 3\n",
    ),
    (
        "rules.jsonl",
        r#"{"id": "limit", "problem": {"mice": [0, 4, 9], "holes": [-5, 4, 8, 13], "maxDistance": 4}}
{"id": "groups", "realProblem": {"mice": [0.5, 2], "holes": [1, 2.25], "mouseGroups": [1, 2], "holeGroups": [2, 1]}}
{"id": "down", "allowPartial": true, "problem": {"mice": [1, 7], "holes": [3], "direction": "DIRECTION_DOWN"}}
{"id": "text", "text": "1 1\n0.1\n0.3 1", "wantPlan": true}
{"id": "bad", "problem": {"mice": [1], "holes": [1], "direction": 7}}
{"id": "empty"}
"#,
    ),
    (
        "study.csv",
        "patient_id,treat,sex,age,pscore\n101,1,F,54,0.62\n102,1,M,61,0.35\n103,1,M,47,0.91\n\
         104,0,F,58,0.59\n105,0,M,66,0.61\n106,0,M,59,0.40\n107,0,F,41,0.33\n108,0,M,50,0.28\n",
    ),
    ("gaps.csv", "id,arm,score\na,drug,1.5\nb,drug,NA\nc,placebo,2\nd,,3\ne,placebo,0.25\n"),
    (
        "sent.log",
        "# time request\n2024-03-31T00:59:58.250Z a17\n2024-03-31T01:00:03.000Z a18\n\
         2024-03-31T01:07:00.000Z a19\n",
    ),
    ("received.csv", "id,time\nr1,2024-03-31 01:59:59+01:00\nr2,2024-03-31 03:00:04+02:00\n"),
    ("orders.csv", "Orders, spring\n\nname;date;quantity\nA;25.04.2024;2\nB;01.05.2024;1\n"),
    ("ships.csv", "name,date,capacity\nX,\"April 28th, 2024\",unlimited\nY,2 May 2024,1\n"),
    ("arrivals.tsv", "name\ttime\nann\t8:05\nbob\t1:30 PM\n"),
    ("buses.txt", "name   time      seats\nearly  08:00:30  1\nlate   25:10     4\n"),
    ("prices.csv", "label;value\n=a;1.234,5\nb;-2,25\n"),
    ("bare.csv", "1200\n-3\n"),
    ("judge/input/input00.txt", "1 1\n3\n5 1\n"),
    ("judge/output/output00.txt", "2\n"),
    ("judge/01", "2 1\n0 5\n1 1\n"),
    ("judge/01.a", "-1\n"),
    ("judge/real.in", "1 1\n0.1\n0.3 1\n"),
    ("judge/real.ans", "0.200000\n"),
    ("judge/main.cpp", "int main() {}\n"),
    ("lonely/1.in", "1 1\n3\n5 1\n"),
    ("lonely/2.out", "2\n"),
    ("set.json", r#"{"inputs": ["1 1\n3\n5 1\n", "1 1\n0\n4 1\n"], "outputs": ["2\n", "5\n"]}"#),
];

/// Each is solved in every format, with and without the plan.
const PROBLEMS: &[&str] = &[
    "decimals.txt --caliper 0.1",
    "decimals.txt --caliper 0.1 --allow-partial",
    "decimals.txt --max-distance 0.499 --allow-partial --server URL",
    "decimals.txt --direction up --allow-partial --verify",
    "spread.txt --direction down --allow-partial",
    "spread.txt --minimize-longest",
    "spread.txt --max-distance 4.5",
    "digits.txt",
    "digits.txt --caliper 0.5",
    "huge.txt",
    "huge.txt --caliper 1e18",
    "rules.jsonl",
    "rules.jsonl --server URL --caliper 3.5 --allow-partial",
    "--table study.csv --by treat",
    "--table study.csv --by treat --group sex --caliper 0.05 --allow-partial",
    "--table study.csv --by sex=f --position age --name none --ratio 2",
    "--table gaps.csv --by arm=drug",
    "--table gaps.csv --by arm=drug --skip-missing",
    "--mice sent.log --holes received.csv --max-distance 5s --direction up --allow-partial",
    "--mice orders.csv --holes ships.csv",
    "--mice orders.csv --holes ships.csv --max-distance 2d --server URL",
    "--mice arrivals.tsv --holes buses.txt",
    "--mice prices.csv --holes bare.csv",
];

const OTHERS: &[&str] = &[
    "solve --table study.csv --by treat --group sex --caliper 0.05 --allow-partial --keep all",
    "solve --mice prices.csv --holes bare.csv --keep label",
    "solve judge set.json --jobs 1",
    "check judge",
    "check judge --server URL --streams 2",
    "check judge --list-others --exclude real.*",
    "check judge lonely --include 01",
    "check lonely",
    "check set.json",
    "check absent",
    "generate --shape mixed --cases 40 --seed 3",
    "generate --mice 4 --holes 3 --range 0..9 --max-capacity 2",
];

fn commands() -> Vec<String> {
    let mut commands = Vec::new();
    for problem in PROBLEMS {
        for details in ["", "--plan"] {
            for format in ["text", "csv", "jsonl"] {
                commands.push(format!("solve {problem} {details} --format {format}"));
            }
        }
    }
    commands.extend(OTHERS.iter().map(|&command| command.into()));
    commands
}

/// Cuts a line where the wording of an error starts, since that may change.
fn without_wording(line: &str) -> &str {
    let marks = ["\"message\":", "INFEASIBLE:", "INVALID_ARGUMENT:", "PARSE_ERROR:"];
    let cut = marks.iter().filter_map(|mark| Some(line.find(mark)? + mark.len())).min();
    line[..cut.unwrap_or(line.len())].trim_end_matches(':')
}

#[test]
fn commands_print_as_recorded() {
    let (folder, server) = (tempfile::tempdir().unwrap(), Server::start());
    for (name, content) in FILES {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    let mut transcript = String::new();
    for command in commands() {
        let words: Vec<_> = command.split_whitespace().collect();
        let arguments = words.iter().map(|word| word.replace("URL", &server.url));
        let output = binary().args(arguments).current_dir(&folder).output().unwrap();
        transcript += &format!("$ {} # {}\n", words.join(" "), output.status.code().unwrap());
        let printed = match output.stdout.len() {
            ..2000 => String::from_utf8(output.stdout).unwrap(),
            _ => digest(&output.stdout),
        };
        // A CSV cell is quoted or not by the wording in it.
        let printed = printed.replace(",\"IN", ",IN").replace(",\"PARSE", ",PARSE");
        transcript.extend(printed.lines().flat_map(|line| [without_wording(line), "\n"]));
    }
    compare("0.1.1/commands.txt", &transcript);
}
